import { indexes } from './stats.js';

const RADIX_BITS = 11;
const RADIX = 1 << RADIX_BITS;

/**
 * Hashes each value as a float32 distance from its column's least, so that rounding noise in the last digits of a
 * value, as from a sum taken in another order, leaves its row where it was.
 */
function hashRows(columns: readonly Float64Array[], rowCount: number): Int32Array {
  const hashes = new Int32Array(rowCount);
  const rounded = new Float32Array(rowCount);
  const bits = new Int32Array(rounded.buffer);
  for (const values of columns) {
    roundFromLeast(values, rounded);
    mixInto(hashes, bits);
  }
  return hashes;
}

function roundFromLeast(values: Float64Array, rounded: Float32Array): void {
  let least = Number.POSITIVE_INFINITY;
  for (let row = 0; row < values.length; row++) if (values[row] < least) least = values[row];
  for (let row = 0; row < values.length; row++) {
    const gap = values[row] - least;
    // Blanks and zeros each have several bit patterns.
    rounded[row] = gap >= 0 ? gap + 1e-30 : -1;
  }
}

function mixInto(hashes: Int32Array, bits: Int32Array): void {
  for (let row = 0; row < hashes.length; row++) {
    const mixed = Math.imul(hashes[row] ^ bits[row], 0x9e3779b1);
    hashes[row] = mixed ^ (mixed >>> 15);
  }
}

type Keyed = { keys: Int32Array; rows: Int32Array };

function sortByDigit(from: Keyed, to: Keyed, shift: number): void {
  const { keys, rows } = from;
  const next = new Int32Array(RADIX + 1);
  for (let i = 0; i < keys.length; i++) next[((keys[i] >>> shift) & (RADIX - 1)) + 1]++;
  for (let digit = 1; digit < RADIX; digit++) next[digit] += next[digit - 1];
  for (let i = 0; i < keys.length; i++) {
    const place = next[(keys[i] >>> shift) & (RADIX - 1)]++;
    to.keys[place] = keys[i];
    to.rows[place] = rows[i];
  }
}

function compareRows(columns: readonly Float64Array[], a: number, b: number): number {
  for (const values of columns) {
    if (values[a] === values[b]) continue;
    const order = Number(Number.isNaN(values[a])) - Number(Number.isNaN(values[b])) || values[a] - values[b];
    if (order) return order;
  }
  return 0;
}

/**
 * An order of the rows that depends on their values alone, in linear time. Equal rows are neighbours:
 * `starts` lists where each run of them begins in `rows`, and then the number of rows.
 */
export function orderByContent(
  columns: readonly Float64Array[],
  rowCount: number,
): { rows: Int32Array; starts: Int32Array } {
  let sorted: Keyed = { keys: hashRows(columns, rowCount), rows: indexes(rowCount) };
  let spare: Keyed = { keys: new Int32Array(rowCount), rows: new Int32Array(rowCount) };
  for (let shift = 0; shift < 32; shift += RADIX_BITS) {
    sortByDigit(sorted, spare, shift);
    [sorted, spare] = [spare, sorted];
  }

  const { keys, rows } = sorted;
  const starts = new Int32Array(rowCount + 1);
  let runs = 0;
  for (let first = 0, end = 1; first < rowCount; first = end++) {
    let allEqual = true;
    for (; end < rowCount && keys[end] === keys[first]; end++) {
      allEqual &&= compareRows(columns, rows[first], rows[end]) === 0;
    }
    starts[runs++] = first;
    if (allEqual) continue;
    rows.subarray(first, end).sort((a, b) => compareRows(columns, a, b));
    for (let i = first + 1; i < end; i++) if (compareRows(columns, rows[i - 1], rows[i]) !== 0) starts[runs++] = i;
  }
  starts[runs] = rowCount;
  return { rows, starts: starts.subarray(0, runs + 1) };
}
