// Reads a stored run's rows again, if its files are as they were.
import { dirname, resolve } from 'node:path';
import { type Context, SILENT, withNotes } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import type { Plugin } from '../../core/stage/stage.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import { localProvider } from '../../engines/local/engine.js';
import { loadLocally } from '../../engines/local/rows.js';
import { experimentFromConfig } from '../../experiment/file.js';
import type { LabelledData } from '../../experiment/labelled.js';
import { runContextOf } from '../../experiment/measured-run.js';
import { planExperiment } from '../../experiment/plan.js';
import { prepareData } from '../../experiment/prepared-data.js';
import type { StoredRun } from '../../runs/store/record.js';
import { taskCatalog } from '../../tasks/schema.js';
import { supervisedColumns } from '../../tasks/supervised/columns.js';
import { withFilesRead } from '../rerun.js';

/** Some rows, or a clause that says why they cannot be had. */
export type Found<T> = { rows: T; lack?: undefined } | { rows?: undefined; lack: string };

export interface Rereading {
  plugins?: readonly Plugin[];
  context: Context;
}

/** The keys that decide which rows a run has, and how they are split. */
export const ROW_KEYS = [
  'task',
  'data',
  'prep',
  'timezone',
  'label',
  'id',
  'ignore',
  'protected',
  'weight',
  'positive',
  'split',
  'seed',
];

export const pick = (config: Record<string, unknown>, keys: readonly string[]): Record<string, unknown> =>
  Object.fromEntries(Object.entries(config).filter(([key, value]) => keys.includes(key) && value !== undefined));

/** A store is not asked again: that may take long, and its rows have probably changed. */
export function whyNotFiles({ sources, engine }: StoredRun): string | undefined {
  if (engine === 'spark') return 'its data was read by Spark';
  const other = sources.find(({ generated, files, place }) => !generated && (files.length === 0 || place));
  return other && `its table "${other.name}" was not a local file`;
}

export const CHANGED = 'its data has changed since';

/** A file that is gone, or a plug-in that is missing, only means that the rows cannot be had. */
export function asLack(error: unknown): { lack: string } {
  if (!(error instanceof AssayError) || error.code === 'ABORTED') throw error;
  return { lack: `its data cannot be read again (${error.message.replace(/\.$/, '')})` };
}

/** Hands the run's labelled rows to `use`. Their evaluated columns are those of `columns` that the data has. */
export async function withSourceRows<T>(
  run: StoredRun,
  columns: readonly string[],
  { plugins, context: outer }: Rereading,
  use: (data: LabelledData, all: readonly ColumnSchema[]) => Promise<Found<T>>,
): Promise<Found<T>> {
  const lack = whyNotFiles(run);
  if (lack) return { lack };
  const context = withNotes(outer, SILENT);
  const config = pick(run.origin?.written ?? withFilesRead(run), ROW_KEYS);
  const folder = resolve(dirname(dirname(run.folder)), run.origin?.folder ?? '.');
  try {
    const text = experimentFromConfig(config);
    const [experiment] = (await planExperiment({ ...text, folder }, { plugins }, taskCatalog)).variants;
    const prepared = await prepareData(experiment, localProvider, context);
    try {
      if (prepared.fingerprint !== run.fingerprints.data) return { lack: CHANGED };
      const seeded = { ...context, seed: experiment.settings.seed };
      const by = columns.filter((name) => matchColumn(prepared.relation.columns, name));
      const settings = { ...experiment.settings, evaluate: { by } };
      const reading = runContextOf({ ...experiment, settings }, prepared, async () => undefined, seeded);
      return await use(await loadLocally(reading, supervisedColumns(reading)), prepared.relation.columns);
    } finally {
      await prepared.engine.close();
    }
  } catch (error) {
    return asLack(error);
  }
}
