import { sum } from '../../numeric/stats.js';

/** Whole weights that average more than this may be amounts, where one row is still one observation. */
const MAX_MEAN_REPEATS = 10;
/** Counts share 62 bits with weights in a gradient pair, so a larger total is counted in coarser units. */
const MAX_TOTAL = 2 ** 24;

/** How rows count toward the size of a leaf. */
export interface LeafSizes {
  /** The least total of `counts` in a leaf. */
  min: number;
  /** Whole numbers of at least 1. Absent where every row counts once. */
  counts?: Int32Array;
  total: number;
  /** How much of a count is one observation, for telling a split of categories from chance. */
  perObservation: number;
}

/** Whether the counts can be trusted as repeated rows even by the defaults that guard against overfitting. */
export const areRepeats = (counts: Float64Array): boolean =>
  counts.every(Number.isInteger) && sum(counts) <= MAX_MEAN_REPEATS * counts.length;

/**
 * A limit that is `given` counts weight, as it would count repeated rows. The default does so only for repeats:
 * under amounts it would hold nothing back, so there it counts rows.
 */
export function leafSizesOf(
  rowCount: number,
  weights: Float64Array | undefined,
  given: number | undefined,
  usual: (rows: number) => number,
): LeafSizes {
  const isRepeated = weights !== undefined && areRepeats(weights);
  if (!weights || (!isRepeated && (given ?? 1) === 1)) {
    return { min: given ?? usual(rowCount), total: rowCount, perObservation: 1 };
  }
  const unit = Math.max(1, sum(weights) / MAX_TOTAL);
  const counts = Int32Array.from(weights, (weight) => Math.max(1, Math.round(weight / unit)));
  const total = sum(counts);
  const min = Math.ceil((given ?? usual(sum(weights))) / unit);
  return { min, counts, total, perObservation: isRepeated ? 1 : total / rowCount };
}
