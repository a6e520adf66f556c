import { countBelow } from '../numeric/stats.js';

/** The rows (or their weight) at or above each distinct score, from the highest score to the lowest. */
export interface Ranking {
  thresholds: Float64Array;
  truePositives: Float64Array;
  falsePositives: Float64Array;
  positives: number;
  negatives: number;
}

function rankWeighted(
  scores: Float64Array,
  truth: Float64Array,
  positiveClass: number,
  weights: Float64Array,
): Ranking {
  const sorted = scores.filter((_, row) => weights[row] > 0).sort();
  if (Number.isNaN(sorted.at(-1))) throw new RangeError('A score is NaN.');
  const ascending = sorted.filter((score, i) => score !== sorted[i - 1]);
  const [truePositives, falsePositives] = [0, 1].map(() => new Float64Array(ascending.length));
  for (let row = 0; row < scores.length; row++) {
    const side = truth[row] === positiveClass ? truePositives : falsePositives;
    if (weights[row] > 0) side[ascending.length - 1 - countBelow(ascending, scores[row])] += weights[row];
  }
  for (let point = 1; point < ascending.length; point++) {
    truePositives[point] += truePositives[point - 1];
    falsePositives[point] += falsePositives[point - 1];
  }
  const [positives, negatives] = [truePositives.at(-1) ?? 0, falsePositives.at(-1) ?? 0];
  return { thresholds: ascending.reverse(), truePositives, falsePositives, positives, negatives };
}

export function rank(scores: Float64Array, truth: Float64Array, positiveClass = 1, weights?: Float64Array): Ranking {
  if (weights) return rankWeighted(scores, truth, positiveClass, weights);
  // Two plain sorts and a merge are several times faster than sorting row numbers by score.
  const both = new Float64Array(scores.length);
  let positives = 0;
  for (let row = 0, last = scores.length; row < scores.length; row++) {
    both[truth[row] === positiveClass ? positives++ : --last] = scores[row];
  }
  const yes = both.subarray(0, positives).sort();
  const no = both.subarray(positives).sort();
  const [thresholds, truePositives, falsePositives] = [0, 1, 2].map(() => new Float64Array(scores.length));
  let points = 0;
  for (let i = yes.length - 1, j = no.length - 1; i >= 0 || j >= 0; points++) {
    const score = j < 0 || (i >= 0 && yes[i] > no[j]) ? yes[i] : no[j];
    if (Number.isNaN(score)) throw new RangeError('A score is NaN.');
    while (i >= 0 && yes[i] === score) i--;
    while (j >= 0 && no[j] === score) j--;
    thresholds[points] = score;
    truePositives[points] = yes.length - 1 - i;
    falsePositives[points] = no.length - 1 - j;
  }
  return {
    thresholds: thresholds.subarray(0, points),
    truePositives: truePositives.subarray(0, points),
    falsePositives: falsePositives.subarray(0, points),
    positives,
    negatives: no.length,
  };
}

/** The areas under a ranking's curves, and the Kolmogorov-Smirnov statistic. */
export type RankedTotals = Record<'auc' | 'prAuc' | 'averagePrecision' | 'ks', number | null>;

/** Null unless both classes occur. `prAuc` is Spark's trapezoid; `averagePrecision` is scikit-learn's steps. */
export function rankedTotals({ truePositives, falsePositives, positives, negatives }: Ranking): RankedTotals {
  if (positives === 0 || negatives === 0) return { auc: null, prAuc: null, averagePrecision: null, ks: null };
  const total = { auc: 0, prAuc: 0, averagePrecision: 0, ks: 0 };
  let lastRecall = 0;
  let lastFallout = 0;
  let lastPrecision = truePositives[0] / (truePositives[0] + falsePositives[0]);
  for (let point = 0; point < truePositives.length; point++) {
    const recall = truePositives[point] / positives;
    const fallout = falsePositives[point] / negatives;
    const precision = truePositives[point] / (truePositives[point] + falsePositives[point]);
    total.auc += ((fallout - lastFallout) * (recall + lastRecall)) / 2;
    total.prAuc += ((recall - lastRecall) * (precision + lastPrecision)) / 2;
    total.averagePrecision += (recall - lastRecall) * precision;
    total.ks = Math.max(total.ks, Math.abs(recall - fallout));
    lastRecall = recall;
    lastFallout = fallout;
    lastPrecision = precision;
  }
  return total;
}
