// Whether predictions vary more than the held-out labels bear out, which is what learning noise does to a model.
// Squared error serves both tasks. For classes it is the Brier score, which one confident mistake cannot dominate.

import { estimateMean, type MeanEstimate, type RowValues } from '../../metrics/mean-test.js';
import type { Scored } from '../../metrics/metrics.js';
import { rankedClasses } from '../../metrics/totals.js';
import { classWeights, weightedMean } from '../../metrics/weighted.js';
import { mean, sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';

const BALANCING_PASSES = 15;

/** One fold. A regression has one pair of arrays, and a classification has one for each ranked class. */
interface Pairs extends Omit<RowValues, 'values'> {
  pairs: { predicted: Float64Array; actual: Float64Array }[];
}

export interface Confidence {
  /** The mean squared error of the held-out rows. */
  heldOutError: number;
  /** How much lower that of the training rows is. */
  gap: MeanEstimate;
  /** How much the held-out error would fall if every prediction were pulled towards the mean by the same share. */
  harm: MeanEstimate;
}

function normalise(scores: readonly Float64Array[]): void {
  for (let row = 0; row < scores[0].length; row++) {
    let total = 0;
    for (const values of scores) total += values[row];
    for (const values of scores) values[row] = total > 0 ? values[row] / total : 1 / scores.length;
  }
}

/** Probabilities whose means are the shares of the classes, which undoes a sampler. Margins go through softmax first. */
function* balanced({ truth, scores = [], probabilities, weights }: Scored): Steps<Float64Array[]> {
  const shares = scores.map((values) => values.map((score) => (probabilities ? score : Math.exp(Math.min(score, 50)))));
  const totals = classWeights(truth, scores.length, weights);
  normalise(shares);
  for (let pass = 0; pass < BALANCING_PASSES; pass++) {
    yield;
    for (const [k, values] of shares.entries()) {
      const factor = totals[k] / sum(totals) / (weightedMean(values, weights) || 1);
      for (let row = 0; row < values.length; row++) values[row] *= factor;
    }
    normalise(shares);
  }
  return shares;
}

function* pairsOf(scored: Scored, isRebalanced: boolean): Steps<Pairs> {
  const { truth, predicted, weights, groups } = scored;
  if (!scored.scores) return { weights, groups, pairs: [{ predicted, actual: truth }] };
  const scores = isRebalanced || !scored.probabilities ? yield* balanced(scored) : scored.scores;
  const pairs = yield* mapInSteps(rankedClasses(scores.length), (k) => ({
    predicted: scores[k],
    actual: truth.map((actual) => Number(actual === k)),
  }));
  return { weights, groups, pairs };
}

/** Adds up a function of each row's prediction and label. If `isCentred`, both are measured from their means. */
function byRow({ pairs, weights, groups }: Pairs, isCentred: boolean, of: (p: number, y: number) => number): RowValues {
  const values = new Float64Array(pairs[0].actual.length);
  for (const { predicted, actual } of pairs) {
    const [p0, y0] = isCentred ? [weightedMean(predicted, weights), weightedMean(actual, weights)] : [0, 0];
    for (let row = 0; row < values.length; row++) values[row] += of(predicted[row] - p0, actual[row] - y0);
  }
  return { values, weights, groups };
}

/** The slope of the labels on the predictions, kept from 0 to 1. Below 1, the predictions are too extreme. */
function slopeOf(folds: readonly Pairs[]): number {
  const meanOf = (of: (p: number, y: number) => number): number =>
    mean(folds.map((fold) => weightedMean(byRow(fold, true, of).values, fold.weights)));
  return Math.min(1, Math.max(0, meanOf((p, y) => p * y) / meanOf((p) => p * p)));
}

/** Takes the scored rows of each fold. `isRebalanced` is true if the classes weighed differently in the fit. */
export function* confidenceOf(
  training: readonly Scored[],
  heldOut: readonly Scored[],
  isRebalanced: boolean,
): Steps<Confidence> {
  const [seen, unseen]: Pairs[][] = [[], []];
  for (const scored of training) seen.push(yield* pairsOf(scored, isRebalanced));
  for (const scored of heldOut) unseen.push(yield* pairsOf(scored, isRebalanced));
  const [inside, outside] = yield* mapInSteps([seen, unseen], (folds) =>
    estimateMean(folds.map((fold) => byRow(fold, false, (p, y) => (p - y) ** 2))),
  );
  // The folds share their training rows, so together those tell no more than one fold's do.
  const error = Math.hypot(outside.error, inside.error * Math.sqrt(training.length));
  // A slope below 1 on the training rows too comes from the model's loss, such as a quantile, and not from noise.
  const [usual, slope] = yield* mapInSteps([seen, unseen], slopeOf);
  const best = Math.min(usual, slope);
  const gains = unseen.map((fold) => byRow(fold, true, (p, y) => (y - usual * p) ** 2 - (y - best * p) ** 2));
  return {
    heldOutError: outside.mean,
    gap: { mean: outside.mean - inside.mean, error, units: outside.units },
    harm: estimateMean(gains),
  };
}
