import type { Context } from '../core/context.js';
import { type ColumnSchema, matchColumn } from '../core/table/columns.js';
import type { Column } from '../core/table/table.js';
import type { TableDescription } from '../runs/store/run-files.js';
import type { Experiment, Rows } from './engine.js';
import type { PreparedData } from './prepared-data.js';

/** What a column of a run's table holds, going by the column of the data that it was copied from. */
function holdsOf(name: string, { settings: { label } }: Experiment, { relation }: PreparedData): Column['holds'] {
  const named = (wanted: string): ColumnSchema | undefined => relation.columns.find((column) => column.name === wanted);
  const isOfLabel = label.length === 1 && (name === 'actual' || name === 'prediction');
  const ofLabel = isOfLabel ? matchColumn(relation.columns, label[0]) : undefined;
  if ((named(name) ?? ofLabel)?.type === 'boolean') return 'boolean';
  return named(name)?.bigint ? 'bigint' : undefined;
}

/** Writes the run's own copy of a table, and describes it so that it can be read back. */
export async function keepRunTable(
  { name, rows, path }: { name: string; rows: Rows; path: string },
  experiment: Experiment,
  preparedData: PreparedData,
  context: Context,
): Promise<TableDescription> {
  const { engine } = preparedData;
  const { keepTable } = await import('../data/output/kept-table.js');
  const portion = (await engine.portion?.(name, rows, context)) ?? rows;
  const job = { rows: portion, output: { path }, notes: context, session: engine.session };
  return {
    ...(await keepTable(job, (column) => holdsOf(column, experiment, preparedData))),
    isPartial: portion !== rows,
  };
}
