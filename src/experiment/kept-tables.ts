import type { Context } from '../core/context.js';
import { matchColumn } from '../core/table/columns.js';
import type { TableDescription } from '../runs/store/run-files.js';
import type { Experiment, Rows } from './engine.js';
import type { PreparedData } from './prepared-data.js';

/** The names under which a boolean column of the data may appear in a run's tables. */
function booleansOf({ settings }: Experiment, { relation: { columns } }: PreparedData): Set<string> {
  const names = columns.filter(({ type }) => type === 'boolean').map(({ name }) => name);
  const label = settings.label.length === 1 ? matchColumn(columns, settings.label[0]) : undefined;
  const ofLabel = label?.type === 'boolean' ? ['actual', 'prediction'] : [];
  // A forecast puts `_id` after an id that is named like one of its own columns.
  const renamed = names.map((name) => `${name}_id`).filter((name) => !matchColumn(columns, name));
  return new Set([...names, ...ofLabel, ...renamed]);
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
  return { ...(await keepTable(job, booleansOf(experiment, preparedData))), isPartial: portion !== rows };
}
