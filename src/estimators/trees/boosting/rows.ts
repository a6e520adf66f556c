// The rows of a node in boosting. The root's rows are cut into parts, and each part keeps its own range all the way
// down the tree. So threads can partition rows and fill histograms in parallel, each on rows in its own cache.

/**
 * The addresses of two lists of rows. Active rows shape the tree. Idle rows are held out or not sampled: they only
 * follow the tree, so that their scores are updated.
 */
export interface RowRange {
  first: number;
  end: number;
  idleFirst: number;
  idleEnd: number;
}

export function shareOf(size: number, part: number, parts: number): [from: number, to: number] {
  return [Math.floor((size * part) / parts), Math.floor((size * (part + 1)) / parts)];
}

/** Copies up to `limit` evenly spaced active rows to the address `to`. Returns the end of that list. */
export function spreadListed(cells: Int32Array, ranges: readonly RowRange[], limit: number, to: number): number {
  const step = 4 * Math.ceil(ranges.reduce((total, { first, end }) => total + (end - first) / 4, 0) / limit);
  let [skipped, filled] = [0, to];
  for (const { first, end } of ranges) {
    let at = first + skipped;
    for (; at < end; at += step, filled += 4) cells[filled >>> 2] = cells[at >>> 2];
    skipped = at - end;
  }
  return filled;
}

/** The number of rows, both active and idle. */
export const rowsIn = (ranges: readonly RowRange[]): number =>
  ranges.reduce((total, { first, end, idleFirst, idleEnd }) => total + (end - first + idleEnd - idleFirst) / 4, 0);

/** The active rows, in ascending order. */
export function listedRows(memory: WebAssembly.Memory, ranges: readonly RowRange[]): Int32Array {
  const lists = ranges.map(({ first, end }) => new Int32Array(memory.buffer, first, (end - first) / 4));
  const rows = new Int32Array(lists.reduce((total, list) => total + list.length, 0));
  let filled = 0;
  for (const list of lists) {
    rows.set(list, filled);
    filled += list.length;
  }
  return rows;
}

/** One cache line for each part, so that threads do not write to the same line. */
export const RANGE_BYTES = 64;

/** Shared memory that holds one range for each part. */
export class RangeBuffer {
  private readonly cells: Uint32Array;

  constructor(memory: WebAssembly.Memory, address: number, parts: number) {
    this.cells = new Uint32Array(memory.buffer, address, (parts * RANGE_BYTES) / 4);
  }

  read(part: number): RowRange {
    const { cells } = this;
    const at = (part * RANGE_BYTES) / 4;
    return { first: cells[at], end: cells[at + 1], idleFirst: cells[at + 2], idleEnd: cells[at + 3] };
  }

  write(part: number, { first, end, idleFirst, idleEnd }: RowRange): void {
    const { cells } = this;
    const at = (part * RANGE_BYTES) / 4;
    cells[at] = first;
    cells[at + 1] = end;
    cells[at + 2] = idleFirst;
    cells[at + 3] = idleEnd;
  }
}
