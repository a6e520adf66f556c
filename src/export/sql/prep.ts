import { type Notes, raise, SILENT } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { type Dialect, quoteName, quoteValue, type Relation, type SqlSession } from '../../core/sql.js';
import type { PrepStep } from '../../core/stage/stage.js';
import type { ColumnSchema, ColumnType } from '../../core/table/columns.js';
import { openSession } from '../../data/session.js';
import type { ModelData, RowBody } from '../../model/file/data.js';
import { resolvePrep, runPrep } from '../../prep/run.js';
import { tokenize } from '../../prep/user-sql.js';
import { asInstant } from '../../prep/zones/instants.js';
import { builtInStages } from '../../stages/built-in.js';
import { exportFinding } from '../findings.js';
import type { QueryPart } from './query.js';
import { RecordingSession } from './recording-session.js';
import { storedValue } from './stored.js';

export interface PrepOptions {
  dialect: Dialect;
  /** A quoted table name for each of the model's inputs. */
  tables: readonly string[];
  asOf?: string;
}

function sqlType(type: ColumnType, dialect: Dialect): string {
  if (type === 'timestamp' && dialect === 'spark') return 'TIMESTAMP_NTZ';
  return { integer: 'BIGINT', number: 'DOUBLE', text: 'STRING' }[type as string] ?? type.toUpperCase();
}

const sourceName = (input: number): string => `assay_source_${input + 1}`;
const marker = (input: number, column: number): string => `assay column ${input} ${column}.`;

function stepsOf({ prep }: ModelData): PrepStep[] {
  const builtIn = builtInStages.ofKind('prep').map(({ type }) => type);
  const foreign = prep.find(({ type }) => !builtIn.includes(type));
  if (!foreign) return resolvePrep(prep, builtInStages);
  throw new AssayError('UNSUPPORTED', `The prep stage "${foreign.type}" cannot be written as SQL.`, {
    hint: 'It comes from a plug-in. Score with `assay predict --plugin FILE`.',
  });
}

/** `predict` finds the as-of day from the rows. An exported query cannot, so the day must be given. */
function checkDay(steps: readonly PrepStep[], asOf: string | undefined, notes: Notes): void {
  const takesOneDay = ({ stage, options: { time, cutoffs } }: PrepStep): unknown =>
    cutoffs ? asOf !== undefined || !Object.hasOwn(cutoffs, 'table') : 'asOf' in stage.options.shape && time;
  const dated = steps.filter((step) => takesOneDay(step) && !step.trainOnly);
  for (const { stage, options } of dated) {
    const day = asOf ?? options.asOf;
    if (day === undefined) {
      throw new AssayError(
        'INVALID_ARGUMENT',
        `The ${stage.type} stage counts days back from a date, and the SQL must name it.`,
        {
          hint: 'Give it with --as-of, such as --as-of 2011-12-10.',
        },
      );
    }
    const message = `The SQL measures as of ${day} and leaves later rows out. Export it again with --as-of for another day.`;
    raise(notes, exportFinding('export.fixed-date', message));
  }
}

/** Defines empty sources with a marker in each column, so that the plan of a query shows which columns it reads. */
async function defineSources({ inputs }: ModelData, session: SqlSession): Promise<Map<string, Relation>> {
  await session.define('assay_no_rows', 'SELECT 1 AS n WHERE false', { keep: true });
  const sources = new Map<string, Relation>();
  for (const [index, { name, columns }] of inputs.entries()) {
    const list = columns.map(
      (column, at) =>
        `CAST(error('${marker(index, at)}') AS ${sqlType(column.type, 'duckdb')}) AS ${quoteName(column.name, 'duckdb')}`,
    );
    await session.define(sourceName(index), `SELECT ${list.join(', ')} FROM assay_no_rows`);
    sources.set(name, { name: sourceName(index), columns });
  }
  return sources;
}

/** Tells whether predictions depend on a source's column. New rows need not have the others, such as the label. */
async function columnsInUse(
  model: ModelData<RowBody>,
  result: Relation,
  session: SqlSession,
): Promise<(input: number, column: number) => boolean> {
  const names = [...model.id, ...model.body.columns.map(({ name }) => name)];
  const query = `SELECT ${names.map((name) => quoteName(name, 'duckdb')).join(', ')} FROM ${result.name}`;
  const [row] = await session.rows(
    `SELECT json_serialize_plan(${quoteValue(query, 'duckdb')}, optimize := true) AS plan`,
  );
  const plan = String(row.plan);
  const isKnown = plan.startsWith('{"error":false');
  return (input, column) => !isKnown || plan.includes(marker(input, column));
}

function sourceColumn({ name, type, instants }: ColumnSchema, isUsed: boolean, dialect: Dialect): string {
  const quoted = quoteName(name, dialect);
  // A cast to a whole number would round without a warning.
  if (isUsed && type === 'integer') return quoted;
  // A wall-clock time could not say which of two equal hours it means.
  if (isUsed && instants && dialect === 'duckdb') return `${asInstant(quoted, dialect)} AS ${quoted}`;
  const stored = isUsed ? storedValue(quoted, type) : undefined;
  return `${stored ?? `CAST(${isUsed ? quoted : 'NULL'} AS ${sqlType(type, dialect)})`} AS ${quoted}`;
}

/** Leaves out what the stages defined only to count or check. */
function partsLeadingTo(name: string, parts: readonly QueryPart[]): QueryPart[] {
  const needed = new Set([name]);
  for (const part of parts.toReversed()) {
    if (needed.has(part.name)) for (const [read] of part.sql.matchAll(/\bassay_[a-z]+_\d+\b/g)) needed.add(read);
  }
  return parts.filter((part) => needed.has(part.name));
}

/** By default Spark reads double quotes as text. Assay's own sessions change that setting, but exported SQL cannot. */
const withBackticks = (sql: string): string =>
  tokenize(sql, 'spark')
    .map(({ kind, source }) =>
      kind === 'name' && source[0] === '"' ? quoteName(source.slice(1, -1).replaceAll('""', '"'), 'spark') : source,
    )
    .join('');

/** The model's prep as queries for a WITH clause, and the name of the last. */
export async function prepSql(
  model: ModelData<RowBody>,
  { dialect, tables, asOf }: PrepOptions,
  notes: Notes,
): Promise<{ before: QueryPart[]; from: string }> {
  const steps = stepsOf(model);
  checkDay(steps, asOf, notes);
  const { timezone } = model;
  const local = await openSession({ threads: 1, timezone });
  try {
    // Otherwise DuckDB would see that the tables are empty, and plan to read nothing.
    await local.run("SET GLOBAL disabled_optimizers = 'statistics_propagation'");
    await local.lock();
    const sources = await defineSources(model, local);
    const compile = async (session: SqlSession): Promise<Relation> =>
      (await runPrep(steps, sources, { ...SILENT, session, timezone, replay: { asOf } })).relation;
    let recording = new RecordingSession('duckdb', local);
    const result = await compile(recording);
    const isUsed = await columnsInUse(model, result, local);
    if (dialect === 'spark') {
      recording = new RecordingSession(dialect, recording.answers);
      await compile(recording);
    }
    const reads = model.inputs.map(({ columns }, input): QueryPart => {
      const list = columns.map((column, at) => sourceColumn(column, isUsed(input, at), dialect));
      return { name: sourceName(input), sql: `  SELECT\n    ${list.join(',\n    ')}\n  FROM ${tables[input]}` };
    });
    const stages = recording.parts.map(({ name, sql }) => ({
      name,
      sql: `  ${dialect === 'spark' ? withBackticks(sql) : sql}`,
    }));
    return { before: partsLeadingTo(result.name, [...reads, ...stages]), from: result.name };
  } finally {
    await local.close();
  }
}
