// Compares the expected loss, which is the probability times the amount, with the amounts of the rows that went bad.
import { sum } from '../numeric/stats.js';
import { type Book, MIN_UNITS, totalOf, withMargin } from './book.js';
import { criticalT } from './intervals.js';
import type { Figure } from './segments.js';

/** The chance of a false alarm in one test. */
const RISK = 0.0005;
/** A gap matters when one loss is this many times the other. */
const MIN_RATIO = 1.15;

export interface Loss {
  rows: number;
  weight: number;
  amount: number;
  expected: number;
  real: number;
  /** The real loss less the expected one. */
  gap: Figure;
  /** By count: the mean probability, and the bad rate. */
  predictedRate: number;
  badRate: number;
  /** True if the gap is large enough to matter, and is more than chance explains. */
  isOff: boolean;
}

/**
 * Over the rows that `keep` accepts and that have an amount. Undefined if there are none. `trainRows` allows for the
 * chance in the model's own level.
 */
export function lossOf(
  all: Book,
  amounts: Float64Array,
  keep: (row: number) => boolean = () => true,
  trainRows = Number.POSITIVE_INFINITY,
): Loss | undefined {
  const weights = all.weights.map((weight, row) => (Number.isFinite(amounts[row]) && keep(row) ? weight : 0));
  const weight = sum(weights);
  if (weight === 0) return undefined;
  const { truth, copies } = all;
  const chances = all.scores[1];
  const total = (of: (row: number) => number): number => sum(weights.map((own, row) => (own ? own * of(row) : 0)));
  const [expected, real] = [chances, truth].map((share) => total((row) => share[row] * amounts[row]));
  const gaps = amounts.map((amount, row) => (weights[row] ? (truth[row] - chances[row]) * amount : 0));
  const { error: seen, units } = totalOf({ ...all, weights }, gaps);
  // A few amounts can outweigh the rest. If they happen not to go bad, the spread that is seen is too small, and the
  // one that the probabilities imply is right. If one does go bad, it is the other way round.
  const implied = Math.sqrt(total((row) => weights[row] * chances[row] * (1 - chances[row]) * amounts[row] ** 2));
  const [value, error] = [real - expected, Math.max(seen, implied)];
  const gap = withMargin({ value, error, units });
  // With no negative amounts, the real loss cannot be below 0.
  if (gap.interval && !amounts.some((amount) => amount < 0)) gap.interval.low = Math.max(gap.interval.low, -expected);
  const widening = Math.sqrt(1 + truth.length / trainRows);
  const matters = Math.abs(value) > (MIN_RATIO - 1) * Math.min(Math.abs(expected), Math.abs(real));
  return {
    rows: sum(copies.filter((_, row) => weights[row] > 0)),
    ...{ weight, amount: total((row) => amounts[row]), expected, real, gap },
    predictedRate: total((row) => chances[row]) / weight,
    badRate: total((row) => truth[row]) / weight,
    isOff: units >= MIN_UNITS && matters && Math.abs(value) > criticalT(units - 1, RISK) * widening * error,
  };
}
