// The totals from which metrics are computed. They come from rows, from a bootstrap resample or from Spark, none of
// which knows any metric. Every count and sum uses the rows' weights, if they have any.

import { sum } from '../numeric/stats.js';
import type { ApprovalTotals } from './fairness/impact.js';
import type { RankedTotals } from './ranking.js';

/** One class's share of the confusion matrix: its cell on the diagonal, its row and its column. */
export interface ClassTotals {
  right: number;
  actual: number;
  called: number;
}

export interface LossTotals {
  /** The sum of minus the logarithm of the true class's probability. */
  logarithmic: number;
  /** The sum of the squared errors of the probabilities. */
  squared: number;
}

export interface ErrorTotals {
  squared: number;
  absolute: number;
  /** The sum of |error / truth|, over rows whose truth is not 0. */
  relative: number;
  /** How many rows have a truth of 0, whatever they weigh. */
  zeros: number;
  /** The truth's sum of squares about its mean. */
  spread: number;
}

export interface SeriesTotals {
  marks: number;
  /** The days inside the band; null without one. */
  covered: number | null;
  /** The mean error of repeating the week before, over the days before the origin. */
  naiveError: number;
}

export interface ClusterTotals {
  k: number;
  wssse: number;
  silhouette: number | null;
  /** The rows in no cluster. */
  noise: number;
  /** Where there is a label. */
  agreement?: number | null;
  logLikelihood?: number;
}

export interface Costs {
  falsePositive: number;
  falseNegative: number;
}

/** The rows with the highest scores. */
export interface TopTotals {
  rows: number;
  /** The positive ones among them, and among all rows. */
  hits: number;
  positives: number;
}

export interface Totals {
  /** The total weight of the rows. Without weights, it is their number. */
  weight: number;
  classes?: readonly ClassTotals[];
  /** One for each of `rankedClasses`. */
  ranked?: readonly RankedTotals[];
  /** Where scores are probabilities. */
  losses?: LossTotals;
  /** Where the experiment gives every mistake of a kind one price. */
  costs?: Costs;
  /** Where the rows have costs of their own: the sum of those of the mistakes. */
  costOfMistakes?: number;
  /** Where the experiment asks for the top of the list. */
  top?: TopTotals;
  /** One for each protected column. */
  approvals?: readonly ApprovalTotals[];
  errors?: ErrorTotals;
  series?: SeriesTotals;
  clusters?: ClusterTotals;
}

export const NO_WEIGHT = 'The scored rows all have a weight of 0, so no metric is defined. Hold out more rows.';

/**
 * The classes that ranking metrics and Brier use: the positive one of two, or each against the rest when there are
 * more.
 */
export const rankedClasses = (count: number): number[] => (count === 2 ? [1] : [...new Array(count).keys()]);

/** `confusion` is indexed by the actual class, then the predicted one. */
export function totalsOfConfusion(confusion: readonly (readonly number[])[]): Totals {
  const classes = confusion.map((counts, k) => ({
    right: counts[k],
    actual: sum(counts),
    called: sum(confusion.map((other) => other[k])),
  }));
  return { weight: sum(classes.map(({ actual }) => actual)), classes };
}
