import { type Context, SILENT, withNotes } from '../core/context.js';
import { AssayError, atKey, listOf, throwIfAborted } from '../core/errors.js';
import type { LearnedTable, PlannedColumn } from '../core/stage/declaration.js';
import type { Estimator } from '../core/stage/estimator.js';
import type { FeatureStage } from '../core/stage/feature.js';
import type { FittedStage, Pipeline } from '../core/stage/fitted.js';
import { pickFeatures } from '../core/stage/pipeline.js';
import { portable } from '../core/stage/portable.js';
import type { Step } from '../core/stage/stage.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { stepsForEstimator, stepsToNumbers } from '../features/completion.js';
import type { StageOperations } from '../features/stage-operations.js';
import { warnOfChangedValues } from '../features/woe/completion.js';
import { pause } from '../numeric/steps.js';
import { withLimitsOnFeatures } from './monotone.js';
import type { FeatureRows, FittedEstimator, ValidationSet } from './row-set.js';
import { settleScorecard } from './scorecard-bins.js';

export const CROSS_FIT_FOLDS = 5;

/** Feature stages fitted so far, and the training rows as they leave them. */
export interface FittedFeatures<Rows extends FeatureRows = FeatureRows> {
  stages: FittedStage[];
  /** The operations that each of those stages computes. */
  computed: StageOperations[];
  rows: Rows;
  /** One line of text for each stage, for the report. */
  steps: string[];
  learned: LearnedTable[];
}

export interface FittedPipeline {
  pipeline: Pipeline;
  estimator: FittedEstimator;
  steps: string[];
  learned: LearnedTable[];
}

export function describeStep({ stage, given, path }: Step): string {
  const options = Object.entries(given).map(
    ([key, value]) => `${key}: ${Array.isArray(value) ? listOf(value.map(textOf)) : textOf(value)}`,
  );
  if (path.length === 0) return `${stage.type} (added by Assay)`;
  return options.length ? `${stage.type} (${options.join('; ')})` : stage.type;
}

const textOf = (value: unknown): string => (typeof value === 'object' ? JSON.stringify(value) : String(value));

export const plannedColumn = ({ name, type }: ColumnSchema): PlannedColumn => ({
  name,
  kind: type === 'integer' ? 'number' : type === 'boolean' ? 'text' : type,
});

/** Checks feature stages against column names and types alone. */
export async function planFeatures(
  columns: readonly ColumnSchema[],
  steps: readonly Step<FeatureStage>[],
  usesDates = false,
): Promise<readonly PlannedColumn[]> {
  let planned: readonly PlannedColumn[] = columns.map(plannedColumn);
  for (const { stage, options, path } of steps) planned = await atKey(path, () => stage.plan(planned, options));
  if (planned.some(({ kind }) => usesDates || kind === 'number' || kind === 'text')) return planned;
  throw new AssayError('INVALID_EXPERIMENT', 'No column is left to be a feature.', {
    hint: 'Check id, ignore and features. Dates are features only after date-parts, or when a vector-assembler lists them.',
  });
}

/** Transforms each training row with a state that was learned without that row's label. */
async function crossFitted(rows: FeatureRows, step: Step<FeatureStage>, context: Context): Promise<FeatureRows> {
  const quiet = withNotes(context, SILENT);
  const parts: { rows: FeatureRows; state: unknown }[] = [];
  for (const fold of await rows.folds(CROSS_FIT_FOLDS)) {
    // Reading a side of a fold copies its rows.
    await pause(context.signal);
    const state = await fold.train.learn(step, quiet);
    parts.push({ rows: fold.test, state });
  }
  // Under a time split the first period has no earlier rows. It learns from the next period, or from the last if there is a gap.
  return rows.transformByPart(step.stage, parts, await parts[rows.gap ? parts.length - 1 : 0].rows.learn(step, quiet));
}

async function fitStep(before: FittedFeatures, step: Step<FeatureStage>, context: Context): Promise<FittedFeatures> {
  throwIfAborted(context.signal);
  const { stage } = step;
  const kept = await before.rows.keptBy(step, context);
  const state = await kept.learn(step, context);
  return {
    stages: [...before.stages, { type: stage.type, state }],
    computed: [...before.computed, { type: stage.type, operations: portable(stage, 'operations')?.(state) }],
    rows: await (stage.crossFit ? crossFitted(kept, step, context) : kept.transform(stage, state, context)),
    steps: [...before.steps, describeStep(step)],
    learned: [...before.learned, ...(stage.describe?.(state) ?? [])].filter(({ rows }) => rows.length),
  };
}

async function fitSteps<Rows extends FeatureRows>(
  start: FittedFeatures<Rows>,
  steps: readonly Step<FeatureStage>[],
  context: Context,
): Promise<FittedFeatures<Rows>> {
  let fitted: FittedFeatures = start;
  for (const step of steps) fitted = await atKey(step.path, () => fitStep(fitted, step, context));
  // The cast is safe: transforming an engine's rows gives rows of the same engine.
  return fitted as FittedFeatures<Rows>;
}

/** Fits the listed stages, and adds none. */
export const fitListedFeatures = <Rows extends FeatureRows>(
  rows: Rows,
  steps: readonly Step<FeatureStage>[],
  context: Context,
): Promise<FittedFeatures<Rows>> =>
  fitSteps({ stages: [], computed: [], rows, steps: [], learned: [] }, steps, context);

/** Fits the listed stages, then adds those that turn the remaining columns into numbers. The result suits any sampler and estimator. */
export async function fitFeatures<Rows extends FeatureRows>(
  rows: Rows,
  steps: readonly Step<FeatureStage>[],
  context: Context,
): Promise<FittedFeatures<Rows>> {
  const listed = await fitListedFeatures(rows, steps, context);
  return fitSteps(listed, stepsToNumbers(listed.rows.columns), context);
}

/** Adds the stages that this estimator needs. `mayScale` is true when the experiment lists no features. */
export function completeFeatures<Rows extends FeatureRows>(
  fitted: FittedFeatures<Rows>,
  estimator: Estimator,
  mayScale: boolean,
  context: Context,
): Promise<FittedFeatures<Rows>> {
  return fitSteps(fitted, stepsForEstimator(fitted.rows.columns, estimator, mayScale, fitted.computed), context);
}

/** Names the columns that an estimator would get. Throws if there are none, or if one does not hold numbers. */
export function featureNames({ columns }: FeatureRows): string[] {
  const names = columns.map(({ name }) => name);
  pickFeatures({ rowCount: 0, columns }, names);
  if (names.length) return names;
  throw new AssayError('INVALID_DATA', 'No feature varies among the training rows.', { hint: 'Add columns or rows.' });
}

export function refuseWeights({ stage, path }: Step<Estimator>): void {
  if (stage.usesWeights !== false) return;
  throw new AssayError('INVALID_EXPERIMENT', `${stage.type} cannot weigh rows.`, {
    path,
    hint: 'Resample the rows, or choose another model.',
  });
}

/** Fits the estimator to rows that have been through all the stages that it needs. */
export async function fitPipeline(
  { stages, computed, rows, steps, learned }: FittedFeatures,
  model: Step<Estimator>,
  context: Context,
  validation?: ValidationSet,
): Promise<FittedPipeline> {
  const { stage, path } = model;
  const features = featureNames(rows);
  if (rows.isWeighted) refuseWeights(model);
  if (stage.accepts?.onlyWoe) warnOfChangedValues(features, computed, context);
  const estimator = await atKey(path, () =>
    rows.fitEstimator(withLimitsOnFeatures(model, computed, rows.columns), context, validation),
  );
  const { fittedBy } = estimator;
  const pipeline = settleScorecard(
    { stages, features, estimator: { type: stage.type, state: estimator.state } },
    context,
  );
  const names = { features: pipeline.features, classes: rows.classes };
  return {
    pipeline,
    estimator,
    steps: [...steps, `${describeStep(model)}${fittedBy ? `, fitted by ${fittedBy}` : ''}`],
    learned: [...(stage.describe?.(pipeline.estimator.state, names) ?? []), ...learned],
  };
}
