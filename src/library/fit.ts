import { AssayError } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';
import { eachRow } from '../core/table/each-row.js';
import type { Column, Row, Table } from '../core/table/table.js';
import type { DataInMemory } from '../data/memory/table.js';
import type { Experiment } from '../experiment/engine.js';
import type { RunMeasurement } from '../experiment/measured-run.js';
import { isConfig } from '../experiment/overrides.js';
import { varyExperiment } from '../experiment/resolve.js';
import type { Metrics } from '../metrics/metrics.js';
import type { ModelData } from '../model/file/data.js';
import { openModelData } from '../model/file/open.js';
import { withIdTypes } from '../model/predict/as-given.js';
import { callInTurns, inTurns } from '../numeric/steps.js';
import { estimate, type Intervals } from '../runs/compare/intervals.js';
import { diagnosisOf } from './diagnosis.js';
import { type FitOptions, type MemoryPlan, planInMemory, runInMemory } from './memory-run.js';
import { type LoadedModel, loadedModelOf } from './model.js';
import type { RowOf, RowsOrColumns } from './types/columns.js';
import type { Diagnosis } from './types/diagnosis.js';
import type { AllowedFit, CheckedExperiment } from './types/experiment.js';
import type { HeldOutTask } from './types/facts.js';
import type { CrossValidation, FitNotes, FittedModel } from './types/fitted.js';

/** The results as this file builds them. The public signatures say more, from the types of the arguments. */
interface AnyScores {
  metrics: Metrics;
  intervals: Intervals;
  baseline: { name: string; metrics: Metrics } | null;
}
type AnyModel = LoadedModel & FitNotes & Partial<AnyScores>;

const NAME_IN_MESSAGES = '(fitted model)';

const holdsRowsOut = ({ task }: Experiment): boolean => task.modelling?.crossValidation !== undefined;

async function planOf(caller: string, data: DataInMemory, written: object, options: FitOptions): Promise<MemoryPlan> {
  const plan = await planInMemory(caller, data, written, options);
  if (plan.experiment.task.model) return plan;
  throw new AssayError('UNSUPPORTED', `A ${plan.experiment.settings.task} has no model for ${caller} to fit.`, {
    path: ['task'],
    hint: "Use runExperiment, and read its rows with run.table('result').",
  });
}

async function scoresOf({ record, outcome }: RunMeasurement, { signal }: FitOptions): Promise<AnyScores> {
  const { metrics, baseline = null } = record;
  const { intervals } = await callInTurns(estimate, [record, Object.keys(metrics), outcome.heldOut], signal);
  return { metrics, intervals, baseline, ...diagnosisOf(outcome) };
}

/** After prep, a row's number no longer leads to a row of the input, so it is left out. */
function predictionsOf({ outcome }: RunMeasurement, { prep }: Experiment): Table {
  const { rowCount, columns } = outcome.tables.predictions as Table;
  const hasFalseNumbers = prep.length > 0 && outcome.model?.id.length === 0 && columns[0].name === 'row';
  const kept = columns.slice(hasFalseNumbers ? 1 : 0);
  // An id may have the name of another column, such as `fold`. It comes first, and so keeps its name.
  const named = (column: Column, at: number): Column =>
    kept.findIndex(({ name }) => name === column.name) < at ? { ...column, name: `${column.name}_2` } : column;
  return { rowCount, columns: kept.map(named) };
}

async function fittedModelOf(
  { record, model }: RunMeasurement,
  { registry }: Experiment,
  scores?: AnyScores,
): Promise<AnyModel> {
  // Whoever calls `fit` with no split has asked for no metrics, so their absence is no news.
  const findings = record.findings.filter(({ code }) => code !== 'split.nothing-held-out');
  const opened = await openModelData({ ...(model as ModelData), findings }, NAME_IN_MESSAGES, registry);
  return Object.assign(loadedModelOf(opened), { counts: record.counts, params: record.params }, scores);
}

/** The experiment with this type of split, unless it names one. */
function withSplitType(experiment: Experiment, type: string | undefined): Experiment {
  const { split = {} } = experiment.written;
  return isConfig(split) && split.type === undefined ? varyExperiment(experiment, { 'split.type': type }) : experiment;
}

/**
 * Fits a model to rows in memory, and writes no file. It uses all rows, unless the experiment has a `split`.
 *
 * @param data An array of objects, or an object of columns.
 * @example
 * const model = await fit(loans, { task: 'classification', label: 'late', model: { type: 'gbt', maxDepth: 4 } });
 * const [{ prediction, probability }] = await model.predict(applicants);
 */
export function fit<Data extends RowsOrColumns<Data>, const Config, Plugins extends Plugin = never>(
  data: Data,
  experiment: CheckedExperiment<Config, AllowedFit<Config, RowOf<Data>, Plugins>>,
  options?: FitOptions & { plugins?: readonly Plugins[] },
): Promise<FittedModel<RowOf<Data>, Config, Plugins>>;
export async function fit(data: DataInMemory, experiment: object, options: FitOptions = {}): Promise<unknown> {
  const plan = await planOf('fit', data, experiment, options);
  const isSplit = holdsRowsOut(plan.experiment);
  if (isSplit) plan.experiment = withSplitType(plan.experiment, 'none');
  const measured = await runInMemory(plan, options);
  const isMeasured = !isSplit || plan.experiment.settings.split?.type !== 'none';
  return fittedModelOf(measured, plan.experiment, isMeasured ? await scoresOf(measured, options) : undefined);
}

/**
 * Measures a model on rows that it has not seen, and writes no file. It uses five folds, unless the experiment has a `split`.
 *
 * @param data An array of objects, or an object of columns.
 * @example
 * const tried = await crossValidate(loans, { task: 'regression', label: 'amount', model: 'auto' });
 * console.log(tried.metrics.rmse, tried.intervals.rmse.low, tried.intervals.rmse.high);
 */
export function crossValidate<Data extends RowsOrColumns<Data>, const Config, Plugins extends Plugin = never>(
  data: Data,
  experiment: CheckedExperiment<Config, AllowedFit<Config, RowOf<Data>, Plugins, HeldOutTask>>,
  options?: FitOptions & { plugins?: readonly Plugins[] },
): Promise<CrossValidation<RowOf<Data>, Config, Plugins>>;
export async function crossValidate(
  data: DataInMemory,
  experiment: object,
  options: FitOptions = {},
): Promise<unknown> {
  const plan = await planOf('crossValidate', data, experiment, options);
  const { settings, task } = plan.experiment;
  if (!holdsRowsOut(plan.experiment)) {
    throw new AssayError('UNSUPPORTED', `A ${settings.task} holds no rows out, so it cannot be cross-validated.`, {
      path: ['task'],
      hint: 'Use fit. Its model has the metrics.',
    });
  }
  if (settings.split?.type === 'none') {
    throw new AssayError('INVALID_EXPERIMENT', 'With the split "none" there is nothing to measure.', {
      path: ['split'],
      hint: 'Leave the split out, or use fit.',
    });
  }
  plan.experiment = withSplitType(plan.experiment, task.modelling?.crossValidation);
  const measured = await runInMemory(plan, options);
  const scores = await scoresOf(measured, options);
  const model = await fittedModelOf(measured, plan.experiment, scores);
  const { findings, counts, params } = model;
  const folds = measured.record.evaluation?.folds ?? [scores.metrics];
  const table = withIdTypes(predictionsOf(measured, plan.experiment), measured.model as ModelData);
  const predictions: Row[] = [];
  await inTurns(
    eachRow(table, (row) => predictions.push(row)),
    options.signal,
  );
  return {
    ...scores,
    folds,
    predictions,
    findings,
    counts,
    params,
    model,
  } satisfies Record<Exclude<keyof CrossValidation, keyof Diagnosis | 'trainMetrics'>, unknown>;
}
