// Deep in a tree a node's rows lie far apart, and reading each one misses the processor's cache.
// So once a node is small enough, its rows are packed side by side, and its whole subtree is grown on that copy.
import { CELL_BYTES } from './cells.js';
import type { RowsKernel } from './kernels.js';
import type { BinnedData } from './training-data.js';

/** About half of one core's second-level cache. */
const PACKED_BYTES = 2 ** 19;
/** `gather` writes a little past its last item. */
const SLACK_BYTES = 16;

type Part = 'cells' | 'labels' | 'weights' | 'times' | 'bins';

/** What a forest reads of each row. */
export interface Sheet {
  rowCount: number;
  at: Record<Part, number>;
  labels: Float64Array;
  weights: Float64Array;
  /** How often each row was drawn for the current tree. */
  times: Uint8Array;
}

/** The bytes of one row in each part, in an order that keeps the numbers aligned. */
const partsOf = (featureCount: number): [Part, number][] => [
  ['cells', CELL_BYTES],
  ['labels', 8],
  ['weights', 8],
  ['times', 1],
  ['bins', featureCount],
];

/** The most rows that are packed: none where all of them fit in the cache as they are. */
function packedRows(rowCount: number, featureCount: number): number {
  const rowBytes = partsOf(featureCount).reduce((total, [, bytes]) => total + bytes, 0);
  return rowCount * rowBytes > 2 * PACKED_BYTES ? Math.floor(PACKED_BYTES / rowBytes) : 0;
}

export function packedBytes(rowCount: number, featureCount: number): number {
  const rows = packedRows(rowCount, featureCount);
  return partsOf(featureCount).reduce((total, [, bytes]) => total + rows * bytes + SLACK_BYTES, 0);
}

export const sheetAt = ({ buffer }: WebAssembly.Memory, rowCount: number, at: Sheet['at']): Sheet => ({
  rowCount,
  at,
  labels: new Float64Array(buffer, at.labels, rowCount),
  weights: new Float64Array(buffer, at.weights, rowCount),
  times: new Uint8Array(buffer, at.times, rowCount),
});

/** An empty sheet in the `packedBytes` from `address` on. */
export function packedSheet({ memory, rowCount, featureCount }: BinnedData, address: number): Sheet {
  const rows = packedRows(rowCount, featureCount);
  const at = {} as Sheet['at'];
  let next = address;
  for (const [part, bytes] of partsOf(featureCount)) {
    at[part] = next;
    next += rows * bytes + SLACK_BYTES;
  }
  return sheetAt(memory, rows, at);
}

/** Copies the listed rows, which must be in the kernel's memory, and renumbers the list to match. */
export function packInto(
  target: Sheet,
  source: Sheet,
  rows: Int32Array,
  featureCount: number,
  kernel: RowsKernel,
): void {
  for (const [part, bytes] of partsOf(featureCount)) {
    kernel.gather(rows.byteOffset, rows.byteOffset + rows.byteLength, source.at[part], bytes, target.at[part]);
  }
  for (let i = 0; i < rows.length; i++) rows[i] = i;
}
