// Runs an experiment on a program's own data, through the same loop and checks as `assay run`, and writes nothing.
import { z } from 'zod';
import { AssayError, atKey, throwIfAborted } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';
import { COLUMN_TYPES } from '../core/table/columns.js';
import { validate } from '../core/validate.js';
import { snapshotOf } from '../data/memory/fields.js';
import type { DataInMemory } from '../data/memory/table.js';
import { withReadingWarnings } from '../data/reading-notes.js';
import { type MemorySource, memoryProvider } from '../engines/memory/engine.js';
import type { Experiment } from '../experiment/engine.js';
import { takeInlinePlugins } from '../experiment/inline-plugins.js';
import { checkAgainstColumns, measureRun, type RunMeasurement } from '../experiment/measured-run.js';
import type { Config } from '../experiment/overrides.js';
import { type PreparedData, prepareData } from '../experiment/prepared-data.js';
import { resolveExperiment } from '../experiment/resolve.js';
import { commonKeys } from '../experiment/schema.js';
import { builtInStages } from '../stages/built-in.js';
import { taskCatalog } from '../tasks/schema.js';
import { createContext, type WorkOptions } from './context.js';
import { importPlugins, openSql, refuseUnavailable } from './host.js';
import { checkExperiment, checkOptions, checkPlugins, copyOfKeys } from './memory-arguments.js';

export interface FitOptions extends WorkOptions {
  /** Stages, checks and metrics of your own. */
  plugins?: readonly Plugin[];
  /** Further tables by name, for prep to read. The first argument is the table `rows`. */
  data?: Readonly<Record<string, DataInMemory>>;
}

export interface MemoryPlan {
  experiment: Experiment;
  sources: Map<string, MemorySource>;
}

const MAIN_TABLE = 'rows';
const typesSchema = z.record(z.string(), z.enum(COLUMN_TYPES)).optional();

/**
 * Checks the keys and the stages' options. `caller` is the public function, for messages.
 * No value is read, but the arguments are copied before the first `await`.
 */
export async function planInMemory(
  caller: string,
  data: DataInMemory,
  written: unknown,
  options: FitOptions,
): Promise<MemoryPlan> {
  checkExperiment(caller, written);
  checkOptions(caller, options);
  const { data: others = {} } = options;
  if (Object.keys(others).some((name) => name.toLowerCase() === MAIN_TABLE)) {
    throw new AssayError('INVALID_ARGUMENT', `"${MAIN_TABLE}" is the name of the first argument's table.`, {
      hint: 'Give the further table another name.',
    });
  }
  refuseUnavailable(written);
  const inline = takeInlinePlugins(written);
  const given = [...(options.plugins ?? []), ...inline.plugins];
  checkPlugins(given);
  const { types, ...keys } = copyOfKeys(inline.config);
  // A label may hold bigints, and an experiment's keys are JSON.
  if (typeof keys.positive === 'bigint') keys.positive = String(keys.positive);
  const sources = new Map<string, MemorySource>([
    [MAIN_TABLE, { data: snapshotOf(data), types: validate(typesSchema, types, ['types']) }],
    ...Object.entries(others).map(([name, rows]): [string, MemorySource] => [name, { data: snapshotOf(rows) }]),
  ]);
  const modules = validate(commonKeys.plugins, keys.plugins, ['plugins']);
  const imported = await atKey(['plugins'], () => importPlugins(modules));
  const registry = builtInStages.with([...given, ...imported]);
  // The engine has the data itself, so the experiment needs only the tables' names.
  const tables = Object.fromEntries([...sources.keys()].map((name) => [name, { rows: [] }]));
  const origin = { name: 'model', folder: '.', registry, catalog: taskCatalog, params: {} };
  const experiment = resolveExperiment({ ...keys, data: tables } as Config, origin);
  const { accept } = experiment.settings;
  if (accept) (await import('./codes.js')).refuseUnknownAccept(accept, [...given, ...imported]);
  return { experiment, sources };
}

/** An error in the first argument is at `rows`, as in `predict`, and not under the experiment's key `data`. */
function withArgumentPath(error: unknown): unknown {
  if (error instanceof AssayError && error.path?.[0] === 'data' && error.path[1] === MAIN_TABLE)
    error.path = error.path.slice(error.path[2] === 'types' ? 2 : 1);
  return error;
}

/** Reads and prepares the data, hands it to `work`, and then closes any database that was opened. */
export async function withPreparedData<T>(
  { experiment, sources }: MemoryPlan,
  options: WorkOptions,
  work: (preparedData: PreparedData, context: ReturnType<typeof createContext>) => Promise<T>,
): Promise<T> {
  const context = createContext(options);
  throwIfAborted(context.signal);
  const preparedData = await prepareData(experiment, memoryProvider(sources, openSql), context).catch((error) =>
    Promise.reject(withArgumentPath(error)),
  );
  preparedData.shared.keeps = experiment.settings.tune !== undefined;
  try {
    return await work(preparedData, context);
  } catch (error) {
    throw withReadingWarnings(error, preparedData.journal.raised);
  } finally {
    await preparedData.engine.close();
  }
}

export const runInMemory = (plan: MemoryPlan, options: WorkOptions): Promise<RunMeasurement> =>
  withPreparedData(plan, options, async (preparedData, context) => {
    const setting = { preparedData, context, savedModel: async () => undefined };
    await checkAgainstColumns(plan.experiment, setting);
    return measureRun(plan.experiment, setting);
  });
