// The rows of a node in boosting. Each part keeps its own range of the root's lists all the way down the tree, so
// threads partition rows and fill histograms side by side, each on rows that are in its own cache.

/** Lists of rows, by address. Idle rows do not shape the tree, but follow it to have their scores updated. */
export interface RowRange {
  first: number;
  end: number;
  idleFirst: number;
  idleEnd: number;
}

export function shareOf(size: number, part: number, parts: number): [from: number, to: number] {
  return [Math.floor((size * part) / parts), Math.floor((size * (part + 1)) / parts)];
}

/** Lists up to `limit` of the rows that shape the tree at the address `to`, evenly spread, and gives the list's end. */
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

/** Idle rows included. */
export const rowsIn = (ranges: readonly RowRange[]): number =>
  ranges.reduce((total, { first, end, idleFirst, idleEnd }) => total + (end - first + idleEnd - idleFirst) / 4, 0);

/** The rows that shape the tree, in ascending order. */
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

/** A line of the cache for each part. */
export const RANGE_BYTES = 64;

/** Where threads pass each other a range for each part. */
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
