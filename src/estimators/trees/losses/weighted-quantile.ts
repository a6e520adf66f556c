import { indexes } from '../../../numeric/stats.js';
import type { LossRows } from './loss.js';

export const quantileOfTargets = ({ targets, weights }: Pick<LossRows, 'targets' | 'weights'>, share: number): number =>
  weightedQuantile(indexes(targets.length), (row) => targets[row], weights, share);

/** Reorders `leaf`. */
export const quantileOfResiduals = ({ targets, weights, scores }: LossRows, leaf: Int32Array, share: number): number =>
  weightedQuantile(leaf, (row) => targets[row] - scores[row], weights, share);

/** The smallest value that has `share` of the weight at or below it. Uses quickselect, which reorders `rows`. */
function weightedQuantile(
  rows: Int32Array,
  valueAt: (row: number) => number,
  weights: Float64Array,
  share: number,
): number {
  let wanted = 0;
  for (let i = 0; i < rows.length; i++) wanted += weights[rows[i]] * share;
  for (let from = 0, to = rows.length; ; ) {
    const pivot = valueAt(rows[(from + to) >>> 1]);
    let [equalFrom, aboveFrom, weightBelow, weightEqual] = [from, to, 0, 0];
    for (let i = from; i < aboveFrom; ) {
      const row = rows[i];
      const value = valueAt(row);
      if (value > pivot) {
        rows[i] = rows[--aboveFrom];
        rows[aboveFrom] = row;
      } else if (value < pivot) {
        weightBelow += weights[row];
        rows[i++] = rows[equalFrom];
        rows[equalFrom++] = row;
      } else {
        weightEqual += weights[row];
        i++;
      }
    }
    if (weightBelow >= wanted && equalFrom > from) to = equalFrom;
    else if (weightBelow + weightEqual >= wanted || aboveFrom === to) return pivot;
    else [from, wanted] = [aboveFrom, wanted - weightBelow - weightEqual];
  }
}
