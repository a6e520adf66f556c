// Chooses the layout from which a forest reads a node's bins, to keep cache misses low. A node with a large share of
// the rows reads only the columns that it tries. A smaller node reads whole rows. Once a node fits in the cache, its
// rows are packed together, and its whole subtree is grown on that copy.
import { PAIR_BYTES } from '../gradient-pairs.js';
import type { BinnedData } from './training-data.js';

/** Most of one core's second-level cache. */
const PACKED_BYTES = 2 ** 19 * 1.5;
/** If a node has fewer than one row in this many, reading by column wastes most of each cache line. */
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

/** The maximum number of rows to pack. It is 0 if the whole table about fits in the cache. */
export function packedRows(rowCount: number, featureCount: number): number {
  const fitting = Math.floor(PACKED_BYTES / (featureCount + 2 * PAIR_BYTES));
  return rowCount > 2 * fitting ? fitting : 0;
}
