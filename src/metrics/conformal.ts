// Prediction intervals from the errors on rows that a model had not seen (Lei and others 2018), with a pair of limits
// for each band of predictions, as errors often grow with them (Boström and Johansson 2020).

import { spreadRows } from '../core/table/table.js';
import { countBelow, sum } from '../numeric/stats.js';
import { mapInSteps, type Steps, stepwise } from '../numeric/steps.js';
import { type Limits, withinLimits } from './limits.js';
import type { Scored } from './metrics.js';
import { weightedMean } from './weighted.js';

const MAX_ROWS = 50_000;
const MAX_BANDS = 8;
/** The rows that a band needs beyond each of its limits, to place it steadily. */
const ROWS_A_TAIL = 30;

export interface PredictionIntervals {
  /** The share of rows that they aim to cover. */
  level: number;
  /** The edges between bands, ascending. A prediction's band is the number of edges below it. */
  edges: number[];
  /** For each band, what is added to a prediction to give the lower limit, and the upper. */
  below: number[];
  above: number[];
  /** No interval reaches beyond these, as no label does. */
  limits?: Limits;
}

/** Undefined where the rows are too few to reach the level. */
export const fitIntervals = stepwise(function* (
  { truth, predicted, weights }: Scored,
  level: number,
  limits?: Limits,
): Steps<PredictionIntervals | undefined> {
  const tail = (1 - level) / 2;
  const rows = spreadRows(truth.length, MAX_ROWS).filter((row) => weights?.[row] !== 0);
  if ((rows.length + 1) * tail < 1 - 1e-9) return undefined;
  const count = Math.max(1, Math.min(Math.floor((rows.length * tail) / ROWS_A_TAIL), MAX_BANDS));
  const sorted = Float64Array.from(rows, (row) => predicted[row]).sort();
  const edges: number[] = [];
  // Equal predictions stay in one band, and no band is left much smaller than planned.
  for (let band = 1, size = sorted.length / count, taken = 0; band < count; band++) {
    const edge = sorted[Math.floor(band * size) - 1];
    const upTo = sorted.lastIndexOf(edge) + 1;
    if (Math.min(upTo - taken, sorted.length - upTo) < size / 2) continue;
    edges.push(edge);
    taken = upTo;
  }
  const errorOf = (row: number): number => truth[row] - predicted[row];
  yield;
  const bands = yield* mapInSteps([...Array(edges.length + 1).keys()], (band) =>
    rows.filter((row) => countBelow(edges, predicted[row]) === band).sort((a, b) => errorOf(a) - errorOf(b)),
  );
  const limit = (ordered: Int32Array): number => {
    const total = weights ? sum(Float64Array.from(ordered, (row) => weights[row])) : ordered.length;
    // The new row counts as one more, because its error could be larger than all of these.
    let wanted = (1 - tail) * total * (1 + 1 / ordered.length) * (1 - 1e-12);
    for (const row of ordered) {
      wanted -= weights ? weights[row] : 1;
      if (wanted <= 0) return errorOf(row);
    }
    return errorOf(ordered[ordered.length - 1]);
  };
  // The mean of a skewed label can lie outside its middle rows. An interval is then widened to hold the prediction.
  const below = bands.map((band) => Math.min(limit(band.toReversed()), 0));
  const above = bands.map((band) => Math.max(limit(band), 0));
  return { level, edges, below, above, ...(limits && { limits }) };
});

export function limitsOf(
  predicted: Float64Array,
  { edges, below, above, limits }: PredictionIntervals,
): [lower: Float64Array, upper: Float64Array] {
  const shifted = (by: readonly number[]): Float64Array =>
    withinLimits(
      predicted.map((value) => value + by[countBelow(edges, value)]),
      limits,
    );
  return [shifted(below), shifted(above)];
}

/** The share of the rows inside their intervals, and the mean width of those. */
export function coverageOf(scored: Scored, intervals: PredictionIntervals): { coverage: number; width: number } {
  const { truth, predicted, weights } = scored;
  const [lower, upper] = limitsOf(predicted, intervals);
  // Adding an error back to its prediction can miss the label by a rounding.
  const slack = (row: number): number => 1e-12 * (Math.abs(truth[row]) + Math.abs(predicted[row]));
  const inside = truth.map((value, row) =>
    Number(value >= lower[row] - slack(row) && value <= upper[row] + slack(row)),
  );
  const widths = upper.map((value, row) => value - lower[row]);
  return { coverage: weightedMean(inside, weights), width: weightedMean(widths, weights) };
}
