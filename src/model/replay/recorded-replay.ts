// Runs row-wise prep as one prepared statement.
//
// While they compile, the stages run small queries, whose results decide their SQL, counts and findings. The statement
// gives the results of those queries together with the rows. If they are results that were seen before, the stages
// would do the same again, so they need not run.
import { Journal, type Notes } from '../../core/context.js';
import { duckName, type Relation } from '../../core/sql.js';
import { matchColumn } from '../../core/table/columns.js';
import { type Column, cellAt, type Table } from '../../core/table/table.js';
import { SQL_TYPES } from '../../data/duckdb.js';
import { typed } from '../../data/sql/upload.js';
import { type IdColumn, idColumnsOf } from '../../data/values/rules.js';
import { atOnce } from '../../numeric/steps.js';
import { fateOfOtherColumns, namesColumn } from '../../prep/effects/index.js';
import type { StepEffects } from '../../prep/effects/step-effects.js';
import { runPrep } from '../../prep/run.js';
import type { OpenRowModel } from '../file/open.js';
import { openRows, tableForModel } from '../predict/rows.js';
import { NeedsFullReplay, type Parameter, type PreparedPrep } from './prepared-prep.js';
import type { Replayed, ReplayRequest } from './replay.js';
import { asParameters, rowsOf, survivesSql } from './request-rows.js';
import { RequestSession } from './request-session.js';

/** All that a recording depends on. Requests that differ only in their values have the same shape. */
interface RequestShape {
  /** The query for the request's rows, with every column of the model's input. */
  source: string;
  /** The columns that the caller reads. Each is given by the statement, copied from the request, or absent from it. */
  fetched: string[];
  copied: string[];
  absent: string[];
  asOf?: string;
}

interface Recording {
  sql: string;
  relation: Relation;
  /** Cached findings and counts, keyed by the results of the stages' queries. */
  notes: Map<string, Journal>;
}

interface StatementResult {
  /** Its columns are the results of the stages' queries, then the fetched columns, then each row's position. */
  table: Table;
  /** The rows of `table` that are prepared rows. */
  rows: number[];
  queryResults: string;
}

const SOURCE = 'assay_rows';
const MAX_RECORDINGS = 256;
const MAX_CACHED_NOTES = 64;

export class RecordedReplay {
  private readonly recordings = new Map<string, Recording>();
  private readonly ids: IdColumn[];
  /** The input columns that no stage reads or writes. They need not be sent to DuckDB. */
  private readonly bypassing: Set<string>;
  /** Whether those columns are in prep's result. */
  private readonly arePassed: boolean;

  constructor(
    private readonly database: PreparedPrep,
    private readonly model: OpenRowModel,
    effects: readonly StepEffects[],
  ) {
    const [{ name, columns }] = model.inputs;
    const fate = fateOfOtherColumns(effects, { name, isFirst: true });
    const unnamed = columns.map((column) => column.name).filter((column) => !namesColumn(effects, column));
    this.bypassing = new Set(fate === 'needed' ? [] : unnamed);
    this.arePassed = fate === 'passed';
    this.ids = idColumnsOf(model.id, model.prep);
  }

  /** `id` is the model's ids, then any kept columns that are read as ids are. */
  async replay(
    rows: readonly object[],
    id: readonly string[],
    request: ReplayRequest,
    notes: Notes,
  ): Promise<Replayed> {
    const { inputs, timezone, prep, body } = this.model;
    const [{ columns, options }] = inputs;
    const ids = id.length === this.model.id.length ? this.ids : idColumnsOf(id, prep);
    const table = atOnce(tableForModel(openRows(rows), columns, notes, { timezone, blanks: options.blanks, ids }));
    const given = new Map(table.columns.map((column) => [column.name, column]));
    const sent = table.columns.filter((column) => !this.bypassing.has(column.name) || !survivesSql(column));
    const { sql, parameters } = asParameters(sent, table.rowCount);
    const values = new Map(sent.map((column, at) => [column.name, typed(column, `c${at}`)]));
    // A column that is not sent holds the row's position, by which its value is found afterwards.
    const list = columns.map(({ name, type }) => {
      const value = given.has(name) ? (values.get(name) ?? 'position') : `CAST(error('absent') AS ${SQL_TYPES[type]})`;
      return `${value} AS ${duckName(name)}`;
    });

    const kept = (request.keep ?? []).map((name) => matchColumn(columns, name)?.name ?? name);
    const features = body.columns.map(({ name }) => name);
    const source = `SELECT ${list.join(', ')} FROM (${sql})`;
    const shape: RequestShape = { source, fetched: [], copied: [], absent: [], asOf: request.asOf };
    for (const name of new Set([...features, ...id, ...kept])) {
      if (!this.arePassed || !this.bypassing.has(name) || values.has(name)) shape.fetched.push(name);
      else if (given.has(name)) shape.copied.push(name);
      else if (features.includes(name)) throw new NeedsFullReplay(`The rows lack the feature "${name}".`);
      else shape.absent.push(name);
    }

    const { relation, result } = await this.run(shape, parameters, notes);
    const { fetched, copied, absent } = shape;
    const rowCount = result.rows.length;
    // In a result with no rows, the full replay can read even a column that the request lacks.
    if (rowCount === 0 && absent.length > 0) throw new NeedsFullReplay('Prep leaves no rows.');
    const [, ...fetchedColumns] = result.table.columns;
    const positions = copied.length
      ? result.rows.map((row) => cellAt(fetchedColumns[fetched.length], row) as number)
      : [];
    const columnOf = (name: string): Column =>
      fetched.includes(name)
        ? rowsOf(fetchedColumns[fetched.indexOf(name)], name, result.rows)
        : rowsOf(given.get(name) as Column, name, positions);
    const collect = (names: readonly string[]): Table => ({ rowCount, columns: names.map(columnOf) });
    async function* stream(names: readonly string[]): AsyncIterable<Table> {
      yield collect(names);
    }
    return {
      // It holds no tables: every column that the caller reads is in `direct`.
      session: this.database.session,
      relation: { ...relation, direct: { rowCount, names: [...fetched, ...copied], collect, stream } },
      inputRows: table.rowCount,
      known: { rows: rowCount, absent },
      summarised: false,
      files: [],
    };
  }

  /** Uses the last recording for this shape if it still holds, and otherwise makes a new one. */
  private async run(
    shape: RequestShape,
    parameters: readonly Parameter[],
    notes: Notes,
  ): Promise<{ relation: Relation; result: StatementResult }> {
    const key = JSON.stringify(shape);
    let recording = this.recordings.get(key);
    let result = recording && (await this.fetch(recording, parameters).catch(ignoreStale));
    let journal = result && recording?.notes.get(result.queryResults);
    if (!recording || !result || !journal) {
      journal = new Journal();
      const fresh = await this.record(shape, parameters, journal);
      if (fresh.sql !== recording?.sql || !result) [recording, result] = [fresh, await this.fetch(fresh, parameters)];
      if (this.recordings.size >= MAX_RECORDINGS) this.recordings.clear();
      if (recording.notes.size >= MAX_CACHED_NOTES) recording.notes.clear();
      this.recordings.set(key, recording);
      recording.notes.set(result.queryResults, journal);
    }
    journal.replayInto(notes);
    return { relation: recording.relation, result };
  }

  /** Runs the stages on the request's rows, and joins their result and their queries into one statement. */
  private async record(
    shape: RequestShape,
    parameters: readonly Parameter[],
    { warn, count }: Notes,
  ): Promise<Recording> {
    const { inputs, steps, timezone } = this.model;
    const { source, fetched, copied, asOf } = shape;
    const session = new RequestSession(this.database, parameters);
    const { columns } = await session.define(SOURCE, source);
    const start = { name: SOURCE, columns: columns.map((column, at) => ({ ...inputs[0].columns[at], ...column })) };
    const context = { session, timezone, warn, count, replay: { asOf } };
    const { relation } = await runPrep(steps, new Map([[inputs[0].name, start]]), context);
    const lost = [...fetched, ...copied].find((name) => !relation.columns.some((column) => column.name === name));
    if (lost !== undefined) throw new NeedsFullReplay(`The result of prep has no column "${lost}".`);
    const list = [...fetched, ...copied.slice(0, 1)].map((name, at) => `${duckName(name)} AS r${at}`);
    const sql = [
      session.expand(`SELECT ${['NULL::VARCHAR AS answer', ...list].join(', ')} FROM ${duckName(relation.name)}`),
      ...session.queries.map(
        (query, at) => `SELECT '${at} ' || assay_asked::VARCHAR AS answer FROM (\n${query}\n) AS assay_asked`,
      ),
    ].join('\nUNION ALL BY NAME ');
    return { sql, relation, notes: new Map() };
  }

  private async fetch({ sql }: Recording, parameters: readonly Parameter[]): Promise<StatementResult> {
    const { table } = await this.database.fetch(sql, parameters);
    const answers = Array.from({ length: table.rowCount }, (_, row) => cellAt(table.columns[0], row));
    const rows = answers.flatMap((answer, row) => (answer === null ? row : []));
    return { table, rows, queryResults: JSON.stringify(answers.filter((answer) => answer !== null)) };
  }
}

/** A statement that was recorded for other rows may fail on these, as when their dates are in another format. */
function ignoreStale(error: unknown): undefined {
  if (error instanceof NeedsFullReplay) return undefined;
  throw error;
}
