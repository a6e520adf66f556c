import { indexes } from './stats.js';
import { mapInSteps, type Steps, stepwise } from './steps.js';

const RADIX_BITS = 11;
const RADIX = 1 << RADIX_BITS;
/** Rounds a double to 32 significant bits, by Veltkamp's splitting. */
const SPLITTER = 2 ** 21 + 1;

/** Values are rounded first, so that noise in their last digits, as from a sum in another order, moves no row. */
function mixInto(hashes: Int32Array, values: Float64Array): void {
  const rounded = new Float64Array(1);
  const words = new Int32Array(rounded.buffer);
  for (let row = 0; row < hashes.length; row++) {
    const scaled = values[row] * SPLITTER;
    // Blanks and zeros each have several bit patterns.
    rounded[0] = scaled - (scaled - values[row]) || 0;
    const mixed = Math.imul(hashes[row] ^ words[1] ^ Math.imul(words[0] >>> 21, 0x85ebca6b), 0x9e3779b1);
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
export const orderByContent = stepwise(function* (
  columns: readonly Float64Array[],
  rowCount: number,
): Steps<{ rows: Int32Array; starts: Int32Array }> {
  let sorted: Keyed = { keys: new Int32Array(rowCount), rows: indexes(rowCount) };
  yield* mapInSteps(columns, (values) => mixInto(sorted.keys, values));
  let spare: Keyed = { keys: new Int32Array(rowCount), rows: new Int32Array(rowCount) };
  for (let shift = 0; shift < 32; shift += RADIX_BITS) {
    sortByDigit(sorted, spare, shift);
    [sorted, spare] = [spare, sorted];
    yield;
  }
  return runsOf(columns, sorted);
});

/** Orders the rows that share a key, and finds where each run of equal rows starts. */
function runsOf(columns: readonly Float64Array[], { keys, rows }: Keyed): { rows: Int32Array; starts: Int32Array } {
  const rowCount = rows.length;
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
