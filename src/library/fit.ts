import type { Count } from '../core/counts.js';
import { AssayError } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { type Row, type Table, toRows } from '../core/table/table.js';
import type { DataInMemory } from '../data/memory/table.js';
import type { Experiment } from '../experiment/engine.js';
import type { RunMeasurement } from '../experiment/measured-run.js';
import { varyExperiment } from '../experiment/resolve.js';
import type { Metrics } from '../metrics/metrics.js';
import type { ModelData } from '../model/file/data.js';
import { openModelData } from '../model/file/open.js';
import { yieldTurn } from '../numeric/turns.js';
import { estimate, type Intervals } from '../runs/compare/intervals.js';
import { type FitOptions, type MemoryPlan, planInMemory, runInMemory } from './memory-run.js';
import { type LoadedModel, loadedModelOf } from './model.js';

/** How well a model did. */
export interface Scores {
  /** Measured on held-out rows. With folds, each is the mean over the folds. */
  metrics: Metrics;
  /** The 95% interval of each metric. It is null where there is too little data to tell. */
  intervals: Intervals;
  /** The same metrics for a model that learns nothing, such as one that always predicts the majority class. */
  baseline: { name: string; metrics: Metrics } | null;
}

/** What a fit tells besides its model. */
export interface FitNotes {
  /** What the checks found, such as a likely leak. Look at these before you trust the model. */
  readonly findings: readonly Finding[];
  /** Rows that were left out, and values that were changed. */
  readonly counts: readonly Count[];
  /** The options that the fit chose itself, such as by tuning. */
  readonly params: Readonly<Record<string, unknown>>;
}

export interface FittedModel extends LoadedModel, FitNotes, Partial<Scores> {}

export interface CrossValidation extends Scores, FitNotes {
  /** The metrics of each fold. */
  folds: Metrics[];
  /** The prediction for each held-out row, by a model that did not see it, in the order of the input. */
  predictions: Row[];
  /** The model that `assay run` would save. With folds, it is fitted on all rows. */
  model: FittedModel;
}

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

async function scoresOf({ record, outcome }: RunMeasurement): Promise<Scores> {
  const { metrics, baseline = null } = record;
  await yieldTurn();
  return { metrics, intervals: estimate(record, Object.keys(metrics), outcome.heldOut).intervals, baseline };
}

async function fittedModelOf(
  { record, model }: RunMeasurement,
  { registry }: Experiment,
  scores?: Scores,
): Promise<FittedModel> {
  // Whoever calls `fit` with no split has asked for no metrics, so their absence is no news.
  const findings = record.findings.filter(({ code }) => code !== 'split.nothing-held-out');
  const opened = await openModelData({ ...(model as ModelData), findings }, NAME_IN_MESSAGES, registry);
  return Object.assign(loadedModelOf(opened), { counts: record.counts, params: record.params }, scores);
}

/** Fits a model to rows in memory, and writes no file. It uses all rows, unless the experiment has a `split`. */
export async function fit(data: DataInMemory, experiment: object, options: FitOptions = {}): Promise<FittedModel> {
  const plan = await planOf('fit', data, experiment, options);
  const { split } = plan.experiment.settings;
  const isSplit = holdsRowsOut(plan.experiment);
  if (isSplit && !split) plan.experiment = varyExperiment(plan.experiment, { split: 'none' });
  const measured = await runInMemory(plan, options);
  const isMeasured = !isSplit || (split !== undefined && split.type !== 'none');
  return fittedModelOf(measured, plan.experiment, isMeasured ? await scoresOf(measured) : undefined);
}

/** Measures a model on rows that it has not seen, and writes no file. It uses five folds, unless the experiment has a `split`. */
export async function crossValidate(
  data: DataInMemory,
  experiment: object,
  options: FitOptions = {},
): Promise<CrossValidation> {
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
  if (!settings.split) plan.experiment = varyExperiment(plan.experiment, { split: task.modelling?.crossValidation });
  const measured = await runInMemory(plan, options);
  const scores = await scoresOf(measured);
  const model = await fittedModelOf(measured, plan.experiment, scores);
  const { findings, counts, params } = model;
  const folds = measured.record.evaluation?.folds ?? [scores.metrics];
  return {
    ...scores,
    folds,
    predictions: toRows(measured.outcome.tables.predictions as Table),
    findings,
    counts,
    params,
    model,
  };
}
