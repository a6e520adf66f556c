// Compares the mean prediction with the mean outcome. A model can rank rows well and still be far off in level.
import { extent, sampleVariance, sum } from '../numeric/stats.js';
import { criticalT } from './intervals.js';
import { estimateMean } from './mean-test.js';
import { type Scored, withoutWeightless } from './metrics.js';
import { weightedMean } from './weighted.js';

export interface MeanGap {
  /** The position of the class whose probability this is. Absent for a regression. */
  of?: number;
  predicted: number;
  actual: number;
  /** True if the gap is large enough to matter, and is more than chance explains. */
  isOff: boolean;
  /** True if it is off, and one mean is at least twice the other. */
  isFarOff: boolean;
}

const RISK = 0.0002;
const MIN_UNITS = 20;
/** A gap matters when one mean is this many times the other. */
const [RATE_RATIO, AMOUNT_RATIO, FAR_RATIO] = [1.25, 1.15, 2];
/** For a label that is far from 0, or has both signs, it matters from this many standard deviations. */
const MAX_DEVIATIONS = 0.5;

const ratioOf = (a: number, b: number): number => (a === b ? 1 : Math.max(a, b) / Math.min(a, b));

function rateGap(scored: Scored, of: number, widening: number): MeanGap {
  const { truth, scores = [], weights, groups } = scored;
  const [chances, events] = [scores[of], truth.map((value) => Number(value === of))];
  const [predicted, actual] = [weightedMean(chances, weights), weightedMean(events, weights)];
  const { error, units } = estimateMean([
    { values: events.map((event, row) => event - chances[row]), weights, groups },
  ]);
  // With few events, their own spread says little, so the spread that the probabilities imply is a floor.
  const total = weights ? sum(weights) : truth.length;
  const implied = Math.sqrt(sum(chances.map((p, row) => p * (1 - p) * (weights?.[row] ?? 1) ** 2))) / total;
  const isClear = Math.abs(predicted - actual) > criticalT(units - 1, RISK) * widening * Math.max(error, implied);
  const ratio = Math.max(ratioOf(predicted, actual), ratioOf(1 - predicted, 1 - actual));
  const isOff = units >= MIN_UNITS && isClear && ratio > RATE_RATIO;
  return { of, predicted, actual, isOff, isFarOff: isOff && ratio >= FAR_RATIO };
}

function amountGap({ truth, predicted: values, weights, groups }: Scored, widening: number): MeanGap {
  const [predicted, actual] = [weightedMean(values, weights), weightedMean(truth, weights)];
  const { error, units } = estimateMean([{ values: truth.map((value, row) => value - values[row]), weights, groups }]);
  const [low, high] = extent(truth);
  const isAmount = (low >= 0 && predicted > 0) || (high <= 0 && predicted < 0);
  const ratio = isAmount ? ratioOf(Math.abs(predicted), Math.abs(actual)) : 1;
  // Rows that miss the few large amounts have too low a mean, and also too low a spread.
  const skew = isAmount && Math.abs(predicted) > Math.abs(actual) ? Math.min(ratio, FAR_RATIO) : 1;
  const gap = Math.abs(predicted - actual);
  const missed = Math.sqrt(skew ** 2 - 1) * estimateMean([{ values: truth, weights, groups }]).error;
  const isClear = gap > criticalT(units - 1, RISK) * widening * Math.hypot(error, missed);
  const matters = ratio > AMOUNT_RATIO || (low < high && gap > MAX_DEVIATIONS * Math.sqrt(sampleVariance(truth)));
  const isOff = units >= MIN_UNITS && isClear && matters;
  return { predicted, actual, isOff, isFarOff: isOff && ratio >= FAR_RATIO };
}

/**
 * One gap for a regression or for the positive class of two, and otherwise one for each class. Margins have none.
 * `trainRows` allows for the chance in the model's own mean.
 */
export function meanGaps(all: Scored, trainRows = Number.POSITIVE_INFINITY): MeanGap[] {
  const scored = withoutWeightless(all);
  const { truth, scores, probabilities } = scored;
  if (truth.length < 2) return [];
  const widening = Math.sqrt(1 + truth.length / trainRows);
  if (!scores) return [amountGap(scored, widening)];
  if (!probabilities) return [];
  return (scores.length === 2 ? [1] : [...scores.keys()]).map((of) => rateGap(scored, of, widening));
}

/** Of the gaps that are off, the widest. */
export const widestGap = (gaps: readonly MeanGap[]): MeanGap | undefined =>
  gaps
    .filter(({ isOff }) => isOff)
    .sort((a, b) => Math.abs(b.predicted - b.actual) - Math.abs(a.predicted - a.actual))[0];
