// Row-wise prep as one prepared statement. The stages ask small queries, whose answers decide their SQL, counts and warnings.
// The statement gives those answers with the rows; while they are answers seen before, the stages need not run again.
import { Journal } from '../../core/context.js';
import { duckName, type Relation } from '../../core/sql.js';
import { type Column, cellAt, type Table, textColumn } from '../../core/table/table.js';
import { SQL_TYPES } from '../../data/duckdb.js';
import { typed } from '../../data/sql/upload.js';
import { idColumnsOf } from '../../data/values/rules.js';
import { fateOfOtherColumns, mentions, optionsText } from '../../prep/column-use.js';
import { runPrep } from '../../prep/run.js';
import type { OpenModel } from '../file/open.js';
import { tableForModel } from '../predict/rows.js';
import type { Parameter, PreparedPrep, Scope } from './prepared-prep.js';
import type { withReplay } from './replay.js';
import { RequestSession } from './request-session.js';

interface Recording {
  scope: Scope;
  sql: string;
  relation: Relation;
  /** The wanted columns that the statement gives, that go around it, and that the rows lack. */
  fetched: string[];
  passed: string[];
  absent: string[];
  /** What the stages said, by the answers that they got. */
  notes: Map<string, Journal>;
}

const SOURCE = 'assay_rows';
const MAX_RECORDINGS = 256;
const MAX_ANSWERS = 64;

/** Whether a column comes out of DuckDB as it went in. */
function survivesSql(column: Column): boolean {
  if (column.kind === 'text') return !column.levels.some((text) => /\p{Cs}/u.test(text));
  const isTime = column.kind !== 'number';
  return !column.values.some((value) => Object.is(value, -0) || (isTime && Math.abs(value % 1) > 0));
}

function rowsOf(column: Column, name: string, rows: readonly number[]): Column {
  if (column.kind === 'text')
    return textColumn(
      name,
      rows.map((row) => cellAt(column, row) as string | null),
    );
  const values = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) values[at] = column.values[rows[at]];
  return { kind: column.kind, name, values };
}

/** A query that gives the columns as `c0`, `c1`… and each row's `position`, from parameters. */
function asParameters(columns: readonly Column[], rowCount: number): { sql: string; parameters: Parameter[] } {
  const positions = Array.from({ length: rowCount }, (_, row) => row);
  const lists: Exclude<Parameter, number>[] = columns.map((column) =>
    column.kind === 'text'
      ? { type: 'VARCHAR', items: positions.map((row) => cellAt(column, row)) }
      : { type: 'DOUBLE', items: [...column.values] },
  );
  lists.push({ type: 'DOUBLE', items: positions });
  // One row needs no unnesting. A text stays in a list, as a bare NULL would have the statement planned again.
  const list = lists.map(({ type }, at) => {
    const one = type === 'DOUBLE' ? `$assay_${at}::DOUBLE` : `($assay_${at}::VARCHAR[])[1]`;
    return `${rowCount === 1 ? one : `unnest($assay_${at}::${type}[])`} AS ${at < columns.length ? `c${at}` : 'position'}`;
  });
  const parameters = lists.map((one) => (rowCount === 1 && one.type === 'DOUBLE' ? (one.items[0] as number) : one));
  return { sql: `SELECT ${list.join(', ')}`, parameters };
}

/** The columns that no stage reads or changes. */
function untouchedColumns({ inputs: [{ name, columns }], steps }: OpenModel): Set<string> {
  const passing = steps.map((step) =>
    step.stage.type === 'extract-number'
      ? { ...step, stage: { ...step.stage, otherColumns: () => 'passed' as const } }
      : step,
  );
  if (fateOfOtherColumns(passing, { name, isFirst: true }) === 'used') return new Set();
  // A stage finds a column whatever its case and punctuation.
  const bare = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  const text = optionsText(steps);
  const [isNamed, letters] = [mentions(text), bare(text)];
  return new Set(columns.map((column) => column.name).filter((one) => !isNamed(one) && !letters.includes(bare(one))));
}

/** Like `withReplay` for rows from memory, but any fault is a bare error: `withReplay` itself explains it. */
export function recordedReplay(database: PreparedPrep, opened: OpenModel): typeof withReplay {
  const [input] = opened.inputs;
  const { timezone, steps } = opened;
  const untouched = untouchedColumns(opened);
  const rules = { timezone, blanks: input.options.blanks, ids: idColumnsOf(opened.id, opened.prep) };
  const recordings = new Map<string, Recording>();

  return async (model, { main, others, asOf }, context, use) => {
    if (!model.score || !Array.isArray(main) || Object.keys(others).length) throw new Error('Not rows of one table.');
    const ids = model.id.length === opened.id.length ? rules.ids : idColumnsOf(model.id, model.prep);
    const table = tableForModel(main, input.columns, context, { ...rules, ids });
    const given = new Map(table.columns.map((column) => [column.name, column]));
    const sent = table.columns.filter((column) => !untouched.has(column.name) || !survivesSql(column));
    const { sql: source, parameters } = asParameters(sent, table.rowCount);
    const values = new Map(sent.map((column, at) => [column.name, typed(column, `c${at}`)]));
    const lacking = input.columns.filter(({ name }) => !given.has(name));
    const key = JSON.stringify([source, [...values], lacking.map(({ name }) => name), model.id, asOf]);
    const session = new RequestSession(database, parameters);

    const record = async (notes: Journal): Promise<Recording> => {
      // An untouched column goes around DuckDB. Its place holds the row's position, by which it is found again.
      const list = input.columns.map(({ name, type }) => {
        const value = given.has(name)
          ? (values.get(name) ?? 'position')
          : `CAST(error('absent') AS ${SQL_TYPES[type]})`;
        return `${value} AS ${duckName(name)}`;
      });
      const { columns } = await session.define(SOURCE, `SELECT ${list.join(', ')} FROM (${source})`);
      const start = { name: SOURCE, columns: columns.map((column, at) => ({ ...input.columns[at], ...column })) };
      const { warn, count } = notes;
      const prep = { session, timezone, warn, count, replay: { asOf } };
      const { relation } = await runPrep(steps, new Map([[input.name, start]]), prep);
      const wanted = [...new Set([...model.body.columns.map(({ name }) => name), ...model.id])];
      if (!wanted.every((name) => relation.columns.some((column) => column.name === name))) throw new Error('Dropped.');
      const absent = model.id.filter((name) => untouched.has(name) && !given.has(name));
      const passed = wanted.filter((name) => untouched.has(name) && given.has(name) && !values.has(name));
      const fetched = wanted.filter((name) => !absent.includes(name) && !passed.includes(name));
      const result = [
        'NULL::VARCHAR AS answer',
        ...[...fetched, ...passed.slice(0, 1)].map((name, at) => `${duckName(name)} AS r${at}`),
      ];
      const sql = [
        `SELECT ${result.join(', ')} FROM ${duckName(relation.name)}`,
        ...session.asked.map(
          (query, at) => `SELECT '${at} ' || assay_asked::VARCHAR AS answer FROM (\n${query}\n) AS assay_asked`,
        ),
      ].join('\nUNION ALL BY NAME ');
      const before = recordings.get(key);
      if (before?.scope === session.scope && before.sql === sql) return before;
      return { scope: session.scope, sql, relation, fetched, passed, absent, notes: new Map() };
    };
    const run = async ({ scope, sql }: Recording): Promise<{ result: Table; rows: number[]; answers: string }> => {
      const { table: result } = await database.fetch(scope, sql, parameters);
      const cells = Array.from({ length: result.rowCount }, (_, row) => cellAt(result.columns[0], row));
      const rows = cells.flatMap((cell, row) => (cell === null ? row : []));
      return { result, rows, answers: JSON.stringify(cells.filter((cell) => cell !== null)) };
    };

    let recording = recordings.get(key);
    // A statement written for other answers may fail on these rows.
    let outcome = recording && (await run(recording).catch(() => undefined));
    let notes = outcome && recording?.notes.get(outcome.answers);
    if (!recording || !outcome || !notes) {
      notes = new Journal();
      const fresh = await record(notes);
      if (fresh !== recording || !outcome) outcome = await run(fresh);
      recording = fresh;
      if (recordings.size >= MAX_RECORDINGS) recordings.clear();
      if (recording.notes.size >= MAX_ANSWERS) recording.notes.clear();
      recordings.set(key, recording);
      recording.notes.set(outcome.answers, notes);
    }
    notes.replayInto(context);

    const { result, rows } = outcome;
    const { fetched, passed, absent, relation } = recording;
    // With no row left, even a column that the rows lack can be read.
    if (rows.length === 0 && absent.length) throw new Error('No rows.');
    const positions = passed.length ? rows.map((row) => cellAt(result.columns[fetched.length + 1], row) as number) : [];
    const columnOf = (name: string): Column =>
      fetched.includes(name)
        ? rowsOf(result.columns[fetched.indexOf(name) + 1], name, rows)
        : rowsOf(given.get(name) as Column, name, positions);
    const collect = (names: readonly string[]): Table => ({ rowCount: rows.length, columns: names.map(columnOf) });
    async function* stream(names: readonly string[]): AsyncIterable<Table> {
      yield collect(names);
    }
    return use({
      session,
      relation: { ...relation, direct: { rowCount: rows.length, names: [...fetched, ...passed], collect, stream } },
      inputRows: table.rowCount,
      known: { rows: rows.length, absent },
      summarised: false,
      files: [],
    });
  };
}
