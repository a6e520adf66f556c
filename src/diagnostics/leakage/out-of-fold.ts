// Predicts a value from one binned column. Each row is predicted only from rows that a model could have been trained on.
import type { TrainingSet } from '../../core/stage/training-set.js';
import { weightedMean } from '../../metrics/weighted.js';
import { extent, indexes } from '../../numeric/stats.js';

export interface Bins {
  /** Bin 0 holds the blanks. */
  ofRow: Int32Array;
  /** Whether neighbouring bins hold neighbouring values. */
  ordered: boolean;
}

export interface OutOfFold {
  /** The rows that get a prediction. */
  judged: Int32Array;
  /** For each judged row, the mean of `values` in its bin. */
  predict(bins: Bins, values: Float64Array): Float64Array;
}

type Roles = Pick<TrainingSet, 'groups' | 'times' | 'weights'>;

/** The mean of each bin, as rows are added and removed. */
class BinMeans {
  private readonly sums: Float64Array;
  private readonly weights: Float64Array;
  private readonly sizes: Int32Array;
  private readonly overall: number;

  constructor(
    private readonly bins: Bins,
    private readonly values: Float64Array,
    private readonly rowWeights: Float64Array | undefined,
  ) {
    this.sizes = new Int32Array(extent(bins.ofRow)[1] + 1);
    this.sums = new Float64Array(this.sizes.length);
    this.weights = new Float64Array(this.sizes.length);
    this.overall = weightedMean(values, rowWeights);
  }

  count(row: number, sign: 1 | -1): void {
    const bin = this.bins.ofRow[row];
    const weight = sign * (this.rowWeights ? this.rowWeights[row] : 1);
    this.sums[bin] += weight * this.values[row];
    this.weights[bin] += weight;
    this.sizes[bin] += sign;
  }

  /** With `borrow`, an empty bin of numbers uses its nearest bins that have rows. One group or one day can be all that a bin holds. */
  meanFor(row: number, borrow: boolean): number {
    const { sizes, sums, weights } = this;
    const bin = this.bins.ofRow[row];
    if (sizes[bin] > 0 && weights[bin] > 0) return sums[bin] / weights[bin];
    if (!borrow || !this.bins.ordered || bin === 0) return this.overall;
    let [below, above] = [bin - 1, bin + 1];
    while (below > 0 && sizes[below] === 0) below--;
    while (above < sizes.length && sizes[above] === 0) above++;
    const near = [below, above].filter((other) => other > 0 && weights[other] > 0);
    return near.length
      ? near.reduce((total, other) => total + sums[other] / weights[other], 0) / near.length
      : this.overall;
  }
}

/** The rows of each key, in ascending order of the keys. */
function rowsByKey(keys: ArrayLike<number>): Int32Array[] {
  const order = indexes(keys.length).sort((a, b) => keys[a] - keys[b]);
  const parts: Int32Array[] = [];
  for (let start = 0, end = 1; end <= order.length; end++) {
    if (end < order.length && keys[order[end]] === keys[order[start]]) continue;
    parts.push(order.subarray(start, end));
    start = end;
  }
  return parts;
}

/** Predicts each group from all the others. Without groups, each row is its own group, so that a column of ids predicts nothing. */
function fromOtherGroups(rowCount: number, { groups, weights }: Roles): OutOfFold {
  const judged = indexes(rowCount);
  const parts = rowsByKey(groups ?? judged);
  return {
    judged,
    predict(bins, values) {
      const means = new BinMeans(bins, values, weights);
      const predicted = new Float64Array(rowCount);
      for (let row = 0; row < rowCount; row++) means.count(row, 1);
      for (const rows of parts) {
        for (let i = 0; i < rows.length; i++) means.count(rows[i], -1);
        for (let i = 0; i < rows.length; i++) predicted[rows[i]] = means.meanFor(rows[i], groups !== undefined);
        for (let i = 0; i < rows.length; i++) means.count(rows[i], 1);
      }
      return predicted;
    },
  };
}

/** Predicts each time from the earlier ones. The first half of the rows has too little history, so it is not predicted. */
function fromEarlierRows(rowCount: number, moments: Int32Array[], weights?: Float64Array): OutOfFold {
  let [first, skipped] = [1, moments[0].length];
  while (skipped + moments[first].length <= rowCount / 2) skipped += moments[first++].length;
  const judged = Int32Array.from(moments.slice(first).flatMap((rows) => [...rows]));
  return {
    judged,
    predict(bins, values) {
      const means = new BinMeans(bins, values, weights);
      const predicted = new Float64Array(judged.length);
      let filled = 0;
      for (const [moment, rows] of moments.entries()) {
        if (moment >= first) for (const row of rows) predicted[filled++] = means.meanFor(row, true);
        for (const row of rows) means.count(row, 1);
      }
      return predicted;
    },
  };
}

export function outOfFold(rowCount: number, roles: Roles): OutOfFold {
  const moments = roles.times ? rowsByKey(roles.times) : [];
  return moments.length > 1 ? fromEarlierRows(rowCount, moments, roles.weights) : fromOtherGroups(rowCount, roles);
}
