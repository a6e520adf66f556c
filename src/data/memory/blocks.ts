import type { Steps } from '../../numeric/steps.js';

/** The rows in a block, for work that only copies values, and for work that parses them. */
export const [COPIED_ROWS, PARSED_ROWS] = [8192, 512];

/**
 * Calls `work` for each block of rows. Stops, and gives false, if `work` returns false. A few rows are read with no
 * pause, and more have one after every block, because a wide table has many columns of one block each.
 */
export function* inBlocks(
  rowCount: number,
  size: number,
  work: (start: number, end: number) => unknown,
): Steps<boolean> {
  for (let start = 0; start < rowCount; start += size) {
    if (work(start, Math.min(rowCount, start + size)) === false) return false;
    if (rowCount > PARSED_ROWS) yield;
  }
  return true;
}
