import { type Context, SILENT, withNotes } from '../../core/context.js';
import { AssayError, atKey } from '../../core/errors.js';
import { validationFitOf } from '../../core/stage/estimator.js';
import { loadPipeline } from '../../core/stage/pipeline.js';
import type { Sampler } from '../../core/stage/sampler.js';
import { type Step, stepConfig } from '../../core/stage/stage.js';
import { findColumn } from '../../core/table/columns.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import {
  completeFeatures,
  describeStep,
  type FittedFeatures,
  featureNames,
  fitFeatures,
  fitPipeline,
} from '../../experiment/pipeline.js';
import type { FeatureRows, Fit, RowSet, ValidationSet } from '../../experiment/row-set.js';
import { featuresOf, isCombined, modelOf } from './columns.js';
import { fitCombiner } from './combine.js';

/** Training rows, and how many of them each class has. */
interface Counted {
  rows: FeatureRows;
  classCounts: number[];
}

async function fitListedFeatures(
  experiment: Experiment,
  rows: RowSet,
  context: Context,
): Promise<FittedFeatures & Counted> {
  const fitted = await fitFeatures(await rows.features(), featuresOf(experiment), context);
  const { rows: classCounts, weights } = await fitted.rows.classTotals();
  if (weights.filter((weight) => weight > 0).length !== 1) return { ...fitted, classCounts };
  const weighed = classCounts.filter((count) => count > 0).length > 1 ? ' with a weight above 0' : '';
  throw new AssayError('TOO_FEW_ROWS', `The training rows${weighed} hold only one class.`, {
    hint: 'Add rows of the rare class, or change the split.',
  });
}

async function resample(real: FeatureRows, sampler: Step<Sampler>, context: Context): Promise<Counted> {
  featureNames(real);
  const rows = await atKey(sampler.path, () => real.resample(sampler, context));
  return { rows, classCounts: (await rows.classTotals()).rows };
}

/** Fits features, sampler and estimator on these rows alone. An estimator that can stop early does so by the validation set. */
export async function fitEstimatorOnRows(
  run: RunContext,
  experiment: Experiment,
  rows: RowSet,
  context: Context,
  validation?: RowSet,
): Promise<Fit> {
  const { registry } = experiment;
  const model = modelOf(experiment);
  const sampler = experiment.sampling as Step<Sampler> | undefined;
  const features = [
    rows.key,
    featuresOf(experiment).map((step) => [stepConfig(step), step.model && stepConfig(step.model)]),
  ];
  const once = <T>(phase: string, key: unknown, work: (inner: Context) => Promise<T>): Promise<T> =>
    run.timed(phase, () => run.shared([phase, features, key], work, context));

  const real = await once('features', 'listed', (inner) => fitListedFeatures(experiment, rows, inner));
  const sampled =
    sampler && (await once('sampling', stepConfig(sampler), (inner) => resample(real.rows, sampler, inner)));

  // The stages that are added for the estimator learn from the real rows, even if the estimator gets resampled ones.
  const mayScale = experiment.features === undefined;
  const needs = [model.stage.accepts, mayScale && model.stage.prefersScaled];
  let ready = await once('features', needs, (inner) => completeFeatures(real, model.stage, mayScale, inner));
  if (sampler && sampled) {
    let encoded = sampled.rows;
    for (const { type, state } of ready.stages.slice(real.stages.length)) {
      encoded = await run.timed('features', () => encoded.transform(registry.saved('feature', type), state));
    }
    ready = { ...ready, rows: encoded, steps: ready.steps.toSpliced(real.steps.length, 0, describeStep(sampler)) };
  }

  const encode = async (others: RowSet): Promise<ValidationSet> => {
    let encoded = await others.features();
    for (const { type, state } of ready.stages)
      encoded = await encoded.transform(registry.saved('feature', type), state);
    return { rows: encoded, isRebalanced: sampler !== undefined };
  };
  const validationSet =
    validation &&
    validationFitOf(model.stage) &&
    (await once('features', ['validation', needs], () => encode(validation)));
  const fitted = await run.timed('fit', () => fitPipeline(ready, model, context, validationSet));
  const { offsetCol } = model.options;
  const offsetColumn = typeof offsetCol === 'string' ? findColumn(run.relation.columns, offsetCol).name : undefined;
  const pipeline = { ...fitted.pipeline, offsetColumn };
  return {
    ...fitted,
    pipeline,
    givesMargins: model.stage.givesMargins ?? false,
    classCounts: { before: real.classCounts, after: (sampled ?? real).classCounts },
    predict: await loadPipeline(pipeline, registry),
  };
}

/** Fits the experiment's model on these rows alone. `experiment` is the run's own, or a variant of it. */
export const fitOnRows = (run: RunContext, experiment: Experiment, rows: RowSet, context: Context): Promise<Fit> =>
  isCombined(experiment)
    ? run.timed('fit', () => fitCombiner(run, experiment, rows, context, fitEstimatorOnRows))
    : fitEstimatorOnRows(run, experiment, rows, context);

/** Fits on an inner fold. It reports nothing, because that would only repeat what the final fit reports. */
export const fitQuietly = (run: RunContext, experiment: Experiment, rows: RowSet, context: Context): Promise<Fit> =>
  fitOnRows(run, experiment, rows, { ...withNotes(context, SILENT), progress: () => {} });
