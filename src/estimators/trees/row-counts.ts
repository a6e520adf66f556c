import { sum } from '../../numeric/stats.js';

/** Whole-number weights with a higher mean may be amounts, such as money. One row is then still one observation. */
export const MAX_MEAN_REPEATS = 10;
/** Counts share 62 bits with weights in a gradient pair, so a larger total is counted in coarser units. */
const MAX_TOTAL = 2 ** 24;

/** How rows count toward the size of a leaf. */
export interface LeafSizes {
  /** The minimum total of `counts` in a leaf. */
  min: number;
  /** Whole numbers of at least 1. Absent where every row counts once. */
  counts?: Int32Array;
  total: number;
  /** The count that equals one observation. It is used to judge whether a split of categories is due to chance. */
  perObservation: number;
}

/**
 * True if the counts look like repeated rows and not like amounts. The defaults against overfitting then count them as
 * rows.
 */
export const areRepeats = (counts: Float64Array): boolean =>
  counts.every(Number.isInteger) && sum(counts) <= MAX_MEAN_REPEATS * counts.length;

/**
 * A limit that the user has `given` counts weight, as if rows were repeated. The default limit does so only if
 * `areRepeats`. With amounts it would have no effect, so it then counts rows.
 */
export function leafSizesOf(
  rowCount: number,
  weights: Float64Array | undefined,
  given: number | undefined,
  defaultOf: (rows: number) => number,
): LeafSizes {
  const isRepeated = weights !== undefined && areRepeats(weights);
  if (!weights || (!isRepeated && (given ?? 1) === 1)) {
    return { min: given ?? defaultOf(rowCount), total: rowCount, perObservation: 1 };
  }
  const unit = Math.max(1, sum(weights) / MAX_TOTAL);
  const counts = Int32Array.from(weights, (weight) => Math.max(1, Math.round(weight / unit)));
  const total = sum(counts);
  const min = Math.ceil((given ?? defaultOf(sum(weights))) / unit);
  return { min, counts, total, perObservation: isRepeated ? 1 : total / rowCount };
}
