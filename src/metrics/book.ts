// Held-out rows as a lender's book: totals of money over them, with intervals.
import { sum } from '../numeric/stats.js';
import type { TwoClassScored } from './gains.js';
import { criticalT, type Interval } from './intervals.js';
import { estimateMean } from './mean-test.js';
import type { MistakeCosts } from './policy.js';
import type { Figure } from './segments.js';

export interface Book extends TwoClassScored {
  /** What each row counts for in a total: its weight, times `copies`. */
  weights: Float64Array;
  /** How many held-out rows each row stands for. It is 1, unless a cluster sent only a sample or the weight is 0. */
  copies: Float64Array;
}

/** With fewer independent rows or groups, a standard error is not to be trusted. */
export const MIN_UNITS = 20;

export interface Total {
  value: number;
  /** The standard error, for a book of the same size. */
  error: number;
  units: number;
}

export function totalOf({ weights, groups }: Book, values: Float64Array): Total {
  const { error, units } = estimateMean([{ values, weights, groups }]);
  return { value: sum(values.map((value, row) => value * weights[row])), error: error * sum(weights), units };
}

export function withMargin({ value, error, units }: Total): Figure {
  const half = units < MIN_UNITS ? undefined : criticalT(units - 1) * error;
  const interval: Interval | null = half === undefined ? null : { low: value - half, high: value + half };
  return { value, interval };
}

/** What each row earns if it is approved. A good one earns what refusing it would cost, and a bad one loses its cost. */
export const earningsOf = (truth: Float64Array, costs: MistakeCosts<Float64Array>): Float64Array =>
  truth.map((isBad, row) => (isBad ? -costs.falseNegative[row] : costs.falsePositive[row]));
