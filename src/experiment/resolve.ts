import { fingerprint } from '../core/codec.js';
import { AssayError } from '../core/errors.js';
import type { StepConfig } from '../core/stage/declaration.js';
import type { Registry } from '../core/stage/registry.js';
import { type Stage, type Step, stepConfig } from '../core/stage/stage.js';
import type { TaskName } from '../core/task.js';
import { validate } from '../core/validate.js';
import { headlineMetrics } from '../metrics/metrics.js';
import { resolvePrep } from '../prep/run.js';
import { checkMetric } from './check-metric.js';
import type { Experiment, Modelling, TaskCatalog, TaskDescriptor } from './engine.js';
import { withInnerModel, withMembers } from './inner-models.js';
import { type Config, isConfig, withValues } from './overrides.js';
import { commonKeys, modelKeys, type Settings } from './schema.js';
import { checkSplitKind } from './split.js';

/** The keys that an experiment of this task may have. */
export const keysOf = ({ keys, borrowedKeys = [], modelling }: TaskDescriptor): string[] => [
  ...Object.keys({ ...commonKeys, ...(modelling && modelKeys), ...keys }),
  ...borrowedKeys,
];

const invalid = (message: string, path: (string | number)[], hint?: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path, hint });

function checkSettings(settings: Settings, written: Config, descriptor: TaskDescriptor): void {
  const { task, timezone, data } = settings;
  const keys = keysOf(descriptor);
  const harmless = (key: string): boolean =>
    written[key] === undefined || (key === 'sampling' && settings.sampling?.type === 'none');
  const stray = Object.keys(written).find((key) => !keys.includes(key) && !harmless(key));
  if (stray) throw invalid(`"${stray}" has no meaning in a ${task}.`, [stray], 'Remove it, or change the task.');
  if (Object.keys(data).length === 0)
    throw invalid('There is no table.', ['data'], 'Name one, such as "loans: loans.csv".');
  if (timezone !== 'UTC' && !isTimeZone(timezone)) {
    throw invalid(`Unknown time zone "${timezone}".`, ['timezone'], 'Use a name such as Asia/Shanghai or UTC.');
  }
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

function modelStep(config: StepConfig, { modelKinds, estimatorTask: wanted }: Modelling, registry: Registry): Step {
  const suits = (stage: Stage): boolean => !('tasks' in stage) || stage.tasks.some((name) => name === wanted);
  const step = registry.step(modelKinds, config, ['model'], suits);
  if (suits(step.stage)) return withMembers(step, { registry, task: wanted });
  const choices = registry.ofKind('estimator', 'combiner').filter(suits);
  throw invalid(
    `${step.stage.type} cannot do ${wanted}.`,
    ['model', 'type'],
    `Choose from: ${choices.map(({ type }) => type).join(', ')}.`,
  );
}

/** If `model` has no `type`, as after `--set model.maxIter=50`, its options belong to the task's default model. */
function withDefaultModel(config: Config, { tasks }: TaskCatalog): Config {
  const type = tasks[config.task as TaskName]?.modelling?.defaultModel;
  const { model = {} } = config;
  return type && isConfig(model) ? { ...config, model: { type, ...model } } : config;
}

/** Gives `split` as a set of keys, with a type that the task takes. With no `type`, as after `--set split.seed=7`, it is the task's default. */
function withSplitType(config: Config, { tasks }: TaskCatalog): Config {
  const splits = tasks[config.task as TaskName]?.modelling?.splits;
  const given = typeof config.split === 'string' ? { type: config.split } : config.split;
  if (!splits || !isConfig(given)) return config;
  const split = { ...given, type: given.type ?? splits[0] };
  checkSplitKind(split, String(config.task), splits);
  return { ...config, split };
}

/** If the unknown key of a model, a split or the like is one of the experiment's own, the hint says so. */
function withPlaceOfKey(error: unknown, task: TaskDescriptor | undefined): unknown {
  if (!(error instanceof AssayError) || error.path?.length !== 2 || !task?.keys) return error;
  const key = String(error.path[1]);
  if (error.message === `Unknown key "${key}".` && keysOf(task).includes(key))
    error.hint = `"${key}" stands at the top of the experiment.${error.hint?.startsWith('Did') ? ` ${error.hint}` : ''}`;
  return error;
}

type Origin = Pick<Experiment, 'name' | 'folder' | 'registry' | 'catalog' | 'params'>;

function resolve(config: Config, { name, folder, registry, catalog, params }: Origin): Experiment {
  const settings = validate(catalog.schema, withSplitType(withDefaultModel(config, catalog), catalog));
  const task = catalog.tasks[settings.task];
  checkSettings(settings, config, task);
  const { sampling } = settings;
  const { modelling } = task;
  const model = modelling && settings.model && modelStep(settings.model, modelling, registry);
  checkMetric({ settings, model, params, registry });
  return {
    name: settings.name ?? name,
    folder,
    task,
    settings,
    written: config,
    params,
    registry,
    catalog,
    prep: resolvePrep(settings.prep, registry),
    features:
      modelling &&
      settings.features?.map((step, index) =>
        withInnerModel(registry.step(modelling.featureKinds, step, ['features', index]), registry),
      ),
    sampling: sampling && sampling.type !== 'none' ? registry.step('sampler', sampling, ['sampling']) : undefined,
    model,
  };
}

/** Checks every key and every stage's options. No data is read. */
export function resolveExperiment(config: Config, origin: Origin): Experiment {
  try {
    return resolve(config, origin);
  } catch (error) {
    throw withPlaceOfKey(error, origin.catalog.tasks[config.task as TaskName]);
  }
}

export const varyExperiment = (experiment: Experiment, values: Config): Experiment =>
  resolveExperiment(withValues(experiment.written, values), experiment);

/** The metric that ranks runs and tuning candidates; a query has none. */
export const rankingMetric = ({ metric, task }: Settings): string | undefined => metric ?? headlineMetrics(task)[0];

/** The experiment's keys, with the defaults filled in. Rows from memory are counted, not copied. */
export function resolvedConfig({ name, task, settings, features, sampling, model }: Experiment): Config {
  const sources = Object.entries(settings.data).map(([table, source]) => [
    table,
    'rows' in source && Array.isArray(source.rows) ? { rowsFromMemory: source.rows.length } : source,
  ]);
  const all: Config = {
    name,
    ...settings,
    grid: undefined,
    data: Object.fromEntries(sources),
    features: features?.map(stepConfig),
    sampling: sampling ? stepConfig(sampling) : 'none',
    model: model && stepConfig(model),
  };
  const keys = keysOf(task);
  return Object.fromEntries(Object.entries(all).filter(([key, value]) => value !== undefined && keys.includes(key)));
}

const WITHOUT_EFFECT_ON_THE_MODEL = [
  '$schema',
  'name',
  'description',
  'data',
  'outputs',
  'plugins',
  'checks',
  'accept',
];

const shapesTheModel = (key: string, { task }: Experiment): boolean =>
  !WITHOUT_EFFECT_ON_THE_MODEL.includes(key) && !task.keysWithoutEffect?.includes(key);

const shapingEntries = (experiment: Experiment): [string, unknown][] =>
  Object.entries(resolvedConfig(experiment)).filter(([key]) => shapesTheModel(key, experiment));

export const shapingSettings = (experiment: Experiment): Config =>
  JSON.parse(JSON.stringify(Object.fromEntries(shapingEntries(experiment))));

export const settingsFingerprint = (experiment: Experiment): string =>
  fingerprint(JSON.stringify(shapingEntries(experiment)));

function differences(before: unknown, after: unknown, key: string): string[] {
  if (JSON.stringify(before) === JSON.stringify(after)) return [];
  const [a, b] = [before, after] as (Config | undefined)[];
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object' || a.type !== b.type) return [key];
  return Object.keys({ ...a, ...b }).flatMap((inner) => differences(a[inner], b[inner], `${key}.${inner}`));
}

/** Lists the keys that differ from a stored run's and would change the model. A later `asOf` only updates the data. */
export function changedSettings(stored: Config, experiment: Experiment): string[] {
  const current = resolvedConfig(experiment);
  return Object.keys({ ...current, ...stored })
    .filter((key) => shapesTheModel(key, experiment))
    .flatMap((key) => differences(stored[key], current[key], key))
    .filter((key) => !/^prep\.\d+\.asOf$/.test(key));
}
