// Where a forest reads a node's bins from, so as to miss the processor's cache least. A node with a fair share of all
// rows streams through the few columns that it tries. A smaller one reads whole rows. And once a node fits in the
// cache, its rows are packed side by side, and its whole subtree is grown on that copy.
import { PAIR_BYTES } from '../gradient-pairs.js';
import type { BinnedData } from './training-data.js';

/** Most of one core's second-level cache. */
const PACKED_BYTES = 2 ** 19 * 1.5;
/** With fewer than one row in this many, a column gives too little for each line of the cache. */
const SPARSE = 32;

/** A row's bin for a feature is at `bins + row * stride + feature * featureStride`. */
export interface BinLayout {
  bins: number;
  stride: number;
  featureStride: number;
}

export const layoutByRow = (bins: number, featureCount: number): BinLayout => ({
  bins,
  stride: featureCount,
  featureStride: 1,
});

export function layoutFor({ at, rowCount, featureCount }: BinnedData, nodeRows: number): BinLayout {
  if (nodeRows * SPARSE < rowCount) return layoutByRow(at.byRow, featureCount);
  return { bins: at.byColumn, stride: 1, featureStride: rowCount };
}

/** The most rows that are packed: none where all of them fit in the cache as they are. */
export function packedRows(rowCount: number, featureCount: number): number {
  const fitting = Math.floor(PACKED_BYTES / (featureCount + 2 * PAIR_BYTES));
  return rowCount > 2 * fitting ? fitting : 0;
}
