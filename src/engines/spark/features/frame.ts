import { type Notes, SILENT } from '../../../core/context.js';
import { loadOperations } from '../../../core/local/operations.js';
import { countedPipelinesIn, countingOnce } from '../../../core/stage/blend.js';
import type { FittedStage, Pipeline } from '../../../core/stage/fitted.js';
import type { ColumnOperation } from '../../../core/stage/operations.js';
import { pickFeatures } from '../../../core/stage/pipeline.js';
import type { Registry } from '../../../core/stage/registry.js';
import type { ColumnSchema } from '../../../core/table/columns.js';
import { type Column, type NumberColumn, type Table, textColumn } from '../../../core/table/table.js';
import { plannedColumn } from '../../../experiment/pipeline.js';
import { featureOperations } from '../../../export/operations.js';
import { compileColumns, type FeatureSqlColumn, type TermTally, typedColumns } from '../../../export/sql/features.js';
import { Query } from '../../../export/sql/query.js';
import { quoted, type SparkSession } from '../session.js';

/** Rows in the cluster, on their way through the feature stages. */
export interface Frame {
  session: SparkSession;
  registry: Registry;
  /** A view. */
  table: string;
  columns: readonly FeatureSqlColumn[];
  /** The same columns with no rows. Local operations run on it, to track the columns' kinds and categories. */
  empty: Table;
  /** Further columns of the view, such as the label, which stages pass on unchanged. */
  carried: readonly string[];
  /** Each `sql` is a column that is true in the rows to be counted. */
  tallies: readonly TermTally[];
}

/** A column of a frame as both engines see it. */
export type FrameColumn = Column & FeatureSqlColumn;

export const columnsOf = ({ columns, empty }: Frame): FrameColumn[] =>
  empty.columns.map((column, at) => ({ ...columns[at], ...column }));

export function featuresOf(frame: Frame, names: readonly string[]): (NumberColumn & FeatureSqlColumn)[] {
  return pickFeatures({ rowCount: 0, columns: columnsOf(frame) }, names).columns as (NumberColumn & FeatureSqlColumn)[];
}

function emptyColumn(schema: ColumnSchema): Column {
  const { name, kind } = plannedColumn(schema);
  return kind === 'text' ? textColumn(name, []) : { kind, name, values: new Float64Array() };
}

type Parts = Pick<Frame, 'columns' | 'tallies'> & { carried: Record<string, string> };

/** Turns a query into a view with simple column names. */
async function settle(
  frame: Pick<Frame, 'session' | 'registry' | 'empty'>,
  query: Query,
  parts: Parts,
): Promise<Frame> {
  const items = Object.entries(parts.carried).map(([name, sql]) => `${sql} AS ${name}`);
  const named = (sql: string, name: string): string => {
    items.push(`${sql} AS ${name}`);
    return name;
  };
  const columns = parts.columns.map((column, at) => ({
    ...column,
    sql: named(column.sql, `f${at}`),
    digits: column.digits && named(column.digits, `d${at}`),
  }));
  const tallies = parts.tallies.map((tally, at) => ({ ...tally, sql: named(tally.sql, `tally${at}`) }));
  const table = await frame.session.view(query.select(items, []));
  return { ...frame, table, columns, tallies, carried: Object.keys(parts.carried) };
}

/** Opens a frame on `from`. `carried` maps the name of each further column to its SQL expression. */
export function openFrame(
  { session, registry }: Pick<Frame, 'session' | 'registry'>,
  from: string,
  schema: readonly ColumnSchema[],
  carried: Record<string, string>,
): Promise<Frame> {
  const query = new Query('spark', from);
  const read = query.step('read', [...schema.map(({ name }) => quoted(name)), ...Object.values(carried)]);
  return settle({ session, registry, empty: { rowCount: 0, columns: schema.map(emptyColumn) } }, query, {
    columns: typedColumns(schema, read.slice(0, schema.length), query),
    carried: Object.fromEntries(Object.keys(carried).map((name, at) => [name, read[schema.length + at]])),
    tallies: [],
  });
}

export const filterFrame = async (frame: Frame, condition: string): Promise<Frame> => ({
  ...frame,
  table: await frame.session.view(`SELECT * FROM ${frame.table} WHERE ${condition}`),
});

/** Starts a query on a frame, and gives the frame's parts under that query's names. */
export function queryOf(frame: Frame): Parts & { query: Query } {
  const { columns, tallies, carried } = frame;
  const query = new Query('spark', frame.table);
  const held = [
    ...columns.flatMap(({ sql, digits }) => (digits ? [sql, digits] : sql)),
    ...tallies.map(({ sql }) => sql),
    ...carried,
  ];
  const read = new Map(query.step('read', held).map((name, at) => [held[at], name]));
  const renamed = (name: string): string => read.get(name) as string;
  return {
    query,
    columns: columns.map((column) => ({
      ...column,
      sql: renamed(column.sql),
      digits: column.digits && renamed(column.digits),
    })),
    tallies: tallies.map((tally) => ({ ...tally, sql: renamed(tally.sql) })),
    carried: Object.fromEntries(carried.map((name) => [name, renamed(name)])),
  };
}

/** `type` names a step in the counts of what its operations change. */
export async function applyOperations(
  frame: Frame,
  steps: readonly { type: string; operations: readonly ColumnOperation[] }[],
): Promise<Frame> {
  if (steps.length === 0) return frame;
  const { query, ...parts } = queryOf(frame);
  let { empty } = frame;
  for (const { type, operations } of steps) {
    const { columns, tallies } = compileColumns(operations, type, parts.columns, query);
    parts.tallies = [...parts.tallies, ...tallies];
    parts.columns = columns;
    empty = loadOperations(operations, type)(empty, SILENT);
  }
  return settle({ ...frame, empty }, query, parts);
}

export const applyStages = (frame: Frame, stages: readonly FittedStage[]): Promise<Frame> =>
  applyOperations(
    frame,
    stages.map((stage) => ({ type: stage.type, operations: featureOperations(stage, frame.registry) })),
  );

/** Reports what the stages so far have filled in, clipped or not recognised. */
export async function countChanges(frame: Frame, notes: Notes): Promise<void> {
  const { session, table, tallies } = frame;
  const counts = await session.totals(
    table,
    tallies.map(({ sql }) => `count_if(${sql})`),
  );
  for (const [at, { sql: _, ...entry }] of tallies.entries()) notes.count({ ...entry, count: counts[at] });
}

/** Counts what a pipeline's stages change in a frame that has been through none. */
export async function countChangesBy(pipeline: Pipeline, frame: Frame, notes: Notes): Promise<void> {
  const notesAt = countingOnce(notes);
  for (const [at, { stages }] of countedPipelinesIn(pipeline).entries())
    await countChanges(await applyStages(frame, stages), notesAt(at));
}
