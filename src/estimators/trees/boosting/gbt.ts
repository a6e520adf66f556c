import { z } from 'zod';
import { commonFinding } from '../../../core/common-findings.js';
import { type Context, raise } from '../../../core/context.js';
import { AssayError, counted } from '../../../core/errors.js';
import { defineEstimator } from '../../../core/stage/estimator.js';
import type { TuningRanges } from '../../../core/stage/ranges.js';
import type { TrainingSet } from '../../../core/stage/training-set.js';
import { estimatorFinding } from '../../findings.js';
import { type TreeTrainingRows, trainingRows } from '../binning/training-data.js';
import { ensembleTraits } from '../ensemble.js';
import { suitsSmooth } from '../gam/smooth.js';
import { chooseLoss, lossOptions } from '../losses/choice.js';
import { lossOf } from '../losses/index.js';
import { directionsOf } from '../monotone.js';
import {
  commonOptions,
  featureSubsetStrategy,
  featuresPerSplit,
  maxDepth,
  minInstancesPerNode,
  subsamplingRate,
} from '../options.js';
import { leafSizesOf } from '../row-counts.js';
import type { Ensemble } from '../state.js';
import { Booster, type StoppedFit } from './booster.js';
import { chooseSize, stoppingHoldOuts } from './early-stopping.js';
import { withValidationSet } from './validation.js';

const DEFAULT_ROUNDS = 100;
export const MAX_ROUNDS = 1000;
const DEFAULT_DEPTH = 6;
/** A small table is quick to search, and often does best with shallow trees. A large table gets the default depth. */
const DEPTHS_TO_TRY = [2, 4, 6];
const LARGE_TABLE_ROWS = 50_000;

const options = z.strictObject({
  maxIter: z
    .int()
    .min(1)
    .max(100_000)
    .optional()
    .describe(
      `The number of boosting rounds. Default: chosen by early stopping, up to ${MAX_ROUNDS}. More rounds fit the training rows more closely, and too many overfit.`,
    ),
  stepSize: z
    .number()
    .gt(0)
    .max(1)
    .default(0.1)
    .describe(
      'The learning rate, by which each tree is multiplied. Lower it for a little more accuracy, at the cost of more rounds.',
    ),
  maxDepth: maxDepth
    .optional()
    .describe(
      `The maximum depth of a tree. Default: ${DEFAULT_DEPTH}; on a small table, early stopping chooses it. Raise it if features interact; lower it on noisy labels.`,
    ),
  minInstancesPerNode: minInstancesPerNode
    .optional()
    .describe(
      'The minimum number of rows in a leaf. Default: 20, or a twentieth of the rows if that is less. Raise it on noisy labels; lower it to catch rare patterns.',
    ),
  regParam: z
    .number()
    .min(0)
    .max(1e12)
    .default(1)
    .describe(
      'The L2 penalty on the values of leaves. Raise it if the model does much better on training rows than on held-out rows.',
    ),
  subsamplingRate: subsamplingRate
    .default(0.8)
    .describe(
      'The share of the rows that each tree is grown on. Lower it against overfitting; 1 turns row sampling off.',
    ),
  featureSubsetStrategy: featureSubsetStrategy.describe(
    'How many features are tried at each split: a rule, a share or a count. `auto` is half of them, and at least 4. Lower it if many features carry the same information; raise it if only a few matter.',
  ),
  randomCuts: z
    .int()
    .min(1)
    .max(255)
    .optional()
    .describe(
      'How many thresholds of a feature are tried at each split. They are evenly spaced from a random start. Default: all. Try 1 to 4 where effects are smooth.',
    ),
  splitNoise: z
    .number()
    .min(0)
    .max(100)
    .optional()
    .describe(
      'Adds random noise when features are compared at a split. It is measured in standard errors. Try 0.5 on noisy labels, for more varied trees.',
    ),
  pathSmoothing: z
    .number()
    .min(0)
    .max(1e12)
    .optional()
    .describe(
      'Shrinks the value of each node toward that of its parent, which gets the weight of this many rows. Try 10, with small leaves.',
    ),
  ...lossOptions(),
  smoothStart: z
    .boolean()
    .optional()
    .describe(
      'Starts boosting from a fitted `gam` instead of a constant. Turn it on where effects are smooth, or the table is small.',
    ),
  earlyStopping: z
    .boolean()
    .optional()
    .describe(
      'Chooses the number of rounds on a validation set taken from the training rows, then fits on all of them. Default: on unless `maxIter` is given.',
    ),
  validationFraction: z
    .number()
    .min(0.01)
    .max(0.5)
    .optional()
    .describe(
      'The share of the training rows in each validation set. Default: 0.2. Raise it if the number of rounds varies a lot with the seed. Setting it turns early stopping on.',
    ),
  patience: z
    .int()
    .min(1)
    .max(100_000)
    .optional()
    .describe(
      'Boosting stops after this many rounds with no improvement. Default: 3 / `stepSize`. Raise it if boosting stops too soon. Setting it turns early stopping on.',
    ),
  ...commonOptions,
});
type Options = z.output<typeof options>;

const patienceOf = ({ patience, stepSize }: Options): number => patience ?? Math.ceil(3 / stepSize);

export function boosterFor(
  labelled: TreeTrainingRows,
  given: Options,
  limits: { maxDepth: number; trials: number },
  context: Context,
): Promise<Booster> {
  const { stepSize, regParam, subsamplingRate, maxBins, minInfoGain, smoothStart = false } = given;
  const { choice, rows } = chooseLoss(given, labelled, smoothStart ? suitsSmooth : undefined);
  const loss = lossOf(choice);
  if (smoothStart && (given.monotone || !suitsSmooth(loss))) {
    const obstacle = given.monotone ? 'monotone limits' : `the loss "${loss.name}"`;
    throw new AssayError('INVALID_EXPERIMENT', `smoothStart cannot be used with ${obstacle}.`, {
      path: ['smoothStart'],
      hint: 'Remove one of the two.',
    });
  }
  const { rowCount, columns } = rows.features;
  const rules = {
    loss: choice,
    stepSize,
    regParam,
    smoothStart,
    randomCuts: given.randomCuts ?? 0,
    splitNoise: given.splitNoise ?? 0,
    pathSmoothing: given.pathSmoothing ?? 0,
    isWeighted: rows.set.weights !== undefined,
    minGain: loss.hasSquaredUnits ? minInfoGain / rows.spread / rows.spread : minInfoGain,
    subsamplingRate,
    featuresPerSplit: featuresPerSplit(
      given.featureSubsetStrategy,
      Math.max(4, Math.ceil(columns.length / 2)),
      columns.length,
    ),
    directions: directionsOf(rows, given.monotone),
    seed: context.seed,
  };
  const defaultLeafSize = (total: number): number => Math.min(20, Math.ceil(total / 20));
  const leafSizes = leafSizesOf(rowCount, rows.set.counts, given.minInstancesPerNode, defaultLeafSize);
  return Booster.create(rows, rules, { ...limits, maxBins, leafSizes }, context);
}

async function fit(set: TrainingSet, given: Options, context: Context): Promise<Ensemble> {
  const rows = trainingRows(set);
  const { rowCount } = rows.features;
  const { maxIter, validationFraction, patience } = given;
  const tunesStopping = validationFraction !== undefined || patience !== undefined;
  const wantsStopping = given.earlyStopping ?? (maxIter === undefined || tunesStopping);
  const folds = wantsStopping ? stoppingHoldOuts(rows, validationFraction ?? 0.2, context) : [];
  let size = { depth: given.maxDepth ?? DEFAULT_DEPTH, rounds: maxIter ?? DEFAULT_ROUNDS };
  if (tunesStopping && !wantsStopping) {
    const message = 'validationFraction and patience have no effect on gbt when earlyStopping is false.';
    raise(context, commonFinding('option.no-effect', message, { subject: 'earlyStopping' }));
  } else if (folds.length === 0 && wantsStopping && (given.earlyStopping || tunesStopping)) {
    const message = `Early stopping needs more than ${counted(rowCount, 'row')}, so gbt boosts for ${counted(size.rounds, 'round')}.`;
    raise(context, estimatorFinding('fit.no-early-stopping', message));
  }

  const booster = await boosterFor(rows, given, { maxDepth: size.depth, trials: folds.length }, context);
  if (folds.length > 0) {
    size = await chooseSize(booster, folds, {
      depths: given.maxDepth === undefined && rowCount < LARGE_TABLE_ROWS ? DEPTHS_TO_TRY : [size.depth],
      rounds: maxIter ?? MAX_ROUNDS,
      patience: patienceOf(given),
    });
  }
  return booster.fit(size.depth, size.rounds);
}

async function fitWithValidation(
  set: TrainingSet,
  validation: TrainingSet,
  given: Options,
  context: Context,
): Promise<StoppedFit> {
  const { rows, holdOut } = withValidationSet(set, validation);
  const { maxDepth: depth = DEFAULT_DEPTH, maxIter = MAX_ROUNDS } = given;
  const booster = await boosterFor(rows, given, { maxDepth: depth, trials: 0 }, context);
  return booster.fitWithValidation(depth, maxIter, holdOut, patienceOf(given));
}

/** The number of rounds is not among them, because early stopping finds it in one fit. */
function ranges({ lossType, monotone }: Options): TuningRanges {
  // Other losses have no smooth start, and smoothing their paths would cost a sort at each level.
  const isSmooth = lossOptions(suitsSmooth).lossType.safeParse(lossType).success;
  return {
    stepSize: { min: 0.05, max: 0.25, log: true },
    maxDepth: { min: 2, max: 8 },
    minInstancesPerNode: { min: 2, max: 64, log: true, times: 'rowWeight' },
    regParam: { min: 0.1, max: 30, log: true, times: 'rowWeight' },
    subsamplingRate: { min: 0.5, max: 1 },
    featureSubsetStrategy: { min: 0.1, max: 1 },
    randomCuts: [1, 4, null],
    pathSmoothing: isSmooth ? { min: 0.5, max: 30, log: true, times: 'rowWeight' } : undefined,
    smoothStart: isSmooth && !monotone ? [false, true] : undefined,
  };
}

/** Gradient boosting (Friedman 2001), with the penalised Newton leaves of Chen and Guestrin 2016. */
export const gbt = defineEstimator({
  ...ensembleTraits,
  keepsLabelSign: true,
  type: 'gbt',
  summary: 'Gradient-boosted trees: each tree corrects the errors of the trees before it.',
  binsFeatures: true,
  options,
  ranges,
  choosesRounds({ maxIter, earlyStopping, validationFraction, patience }): boolean {
    // A plug-in that spreads this stage and replaces `fit` must get its own fits.
    return this.fit === fit && [maxIter, earlyStopping, validationFraction, patience].every((set) => set === undefined);
  },
  fit,
  fitWithValidation,
});
