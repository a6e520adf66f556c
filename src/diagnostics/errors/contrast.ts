// Tests whether a symptom is stronger in some rows than in the others.
import type { Symptom, WeightedRows } from './symptom.js';

/** The marks that say on which side of a test each row is. Rows with a higher mark are left out. */
export const [OUTSIDE, INSIDE] = [0, 1];

export interface Contrast {
  /** The mean inside less the mean outside, in standard errors. */
  z: number;
  /** The same gap, in the standard errors that it would have with no fault. It peaks where a slice fits the fault. */
  prominence: number;
  /** Whether the gap is large enough to matter. */
  matters: boolean;
  /** The rows inside that weigh anything. */
  rows: number;
}

const SUMS = 8;

/** For each side, the sums that `sideOf` names. */
function addUp(
  sums: Float64Array,
  sides: Uint8Array,
  weights: Float64Array,
  values: Float64Array,
  variances: Float64Array,
): void {
  for (let row = 0; row < sides.length; row++) {
    const at = sides[row] * SUMS;
    const weight = weights[row];
    const weighted = weight * values[row];
    sums[at] += weight > 0 ? 1 : 0;
    sums[at + 1] += weight;
    sums[at + 2] += weighted;
    sums[at + 3] += weight * variances[row];
    sums[at + 4] += weight * weight * variances[row];
    sums[at + 5] += weight * weight;
    sums[at + 6] += weight * weighted;
    sums[at + 7] += weighted * weighted;
  }
}

interface Side {
  rows: number;
  weight: number;
  mean: number;
  /** Of one row, if there is no fault. */
  deviation: number;
  /** The variance of the mean: if there is no fault, and from the squares about `centre`. */
  expected: number;
  observed(centre: number): number;
}

function sideOf(sums: Float64Array, side: number): Side {
  const [rows, weight, total, variances, expected, ones, values, squares] = sums.subarray(side * SUMS);
  return {
    rows,
    weight,
    mean: total / weight,
    deviation: Math.sqrt(variances / weight),
    expected: expected / weight ** 2,
    observed: (centre) => (squares - 2 * centre * values + centre ** 2 * ones) / weight ** 2,
  };
}

/** The rows of a group move together, so their influences add up before they are squared. */
function varianceByGroup(
  values: Float64Array,
  sides: Uint8Array,
  rows: WeightedRows,
  factors: readonly number[],
  centre: number,
): number {
  const { weights, groups = [] } = rows;
  const influences = new Float64Array(sides.length);
  for (let row = 0; row < sides.length; row++)
    influences[groups[row]] += factors[sides[row]] * weights[row] * (values[row] - centre);
  return influences.reduce((total, influence) => total + influence * influence, 0);
}

/**
 * Losses are skewed, and a plain t-test is then far too eager in the tails that a search reaches. So the variance is the
 * larger of two: what is expected without a fault, which guards against a run of small values, and the squares about
 * the mean of both sides, which guards against a few huge ones.
 */
export function contrast(symptom: Symptom, sides: Uint8Array, rows: WeightedRows): Contrast {
  const sums = new Float64Array(3 * SUMS);
  addUp(sums, sides, rows.weights, symptom.values, symptom.variances);
  const [outside, inside] = [sideOf(sums, OUTSIDE), sideOf(sums, INSIDE)];
  const centre = (outside.mean * outside.weight + inside.mean * inside.weight) / (outside.weight + inside.weight);
  const observed = rows.groups
    ? varianceByGroup(symptom.values, sides, rows, [-1 / outside.weight, 1 / inside.weight, 0], centre)
    : outside.observed(centre) + inside.observed(centre);
  return {
    z: (inside.mean - outside.mean) / Math.sqrt(Math.max(observed, outside.expected + inside.expected)) || 0,
    prominence: (inside.mean - outside.mean) / Math.sqrt(outside.expected + inside.expected) || 0,
    matters: symptom.matters(inside.mean, outside.mean, inside.deviation),
    rows: inside.rows,
  };
}
