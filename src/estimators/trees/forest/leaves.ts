/** The rows that a tree was grown on. */
export interface LeafRows {
  /** 0 for regression. */
  classCount: number;
  labels: Float64Array;
  weights: Float64Array;
  /** How often each row was drawn. */
  times: Uint8Array;
  /** The leaf of each drawn row. */
  leafOf: Int32Array;
}

/**
 * Fills `leaves`, which must start at 0, with the share of each class or the mean label. Returns the weight of each
 * leaf. One pass in row order is much faster than visiting each leaf's rows. Labels are summed relative to the leaf's
 * first label, so the mean of equal labels is exact.
 */
export function fillLeaves(leaves: Float64Array, drawn: Int32Array, rows: LeafRows): Float64Array {
  const { classCount, labels, weights, times, leafOf } = rows;
  const width = classCount || 1;
  const totals = new Float64Array(leaves.length / width);
  const origins = new Float64Array(totals.length);
  for (let i = 0; i < drawn.length; i++) {
    const row = drawn[i];
    const leaf = leafOf[row];
    const weight = weights[row] * times[row];
    if (classCount > 0) leaves[leaf * width + (labels[row] | 0)] += weight;
    else if (totals[leaf] === 0) origins[leaf] = labels[row];
    else leaves[leaf] += weight * (labels[row] - origins[leaf]);
    totals[leaf] += weight;
  }
  for (let at = 0; at < leaves.length; at++) {
    const leaf = Math.floor(at / width);
    leaves[at] = origins[leaf] + leaves[at] / totals[leaf];
  }
  return totals;
}
