// Hashes of cells and rows. They are stored with runs, so a change here would hide every overlap with an older run.
import { type Column, takeColumn } from '../../core/table/table.js';

export function mix(hash: number, word: number): number {
  const first = Math.imul(hash ^ word, 0x9e3779b1);
  const second = Math.imul(first ^ (first >>> 15), 0x85ebca6b);
  return second ^ (second >>> 13);
}

export function hashOfText(text: string, seed = 1): number {
  let hash = seed;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}

const BLANK = 0x7fc00000;

/** A number counts to single precision, so that a file format which drops its last digits gives the same hash. */
export function hashesOfNumbers(values: Float64Array): Int32Array {
  const singles = new Float32Array(values);
  const words = new Int32Array(singles.buffer);
  for (let row = 0; row < words.length; row++) {
    if (singles[row] === 0) words[row] = 0;
    else if (Number.isNaN(singles[row])) words[row] = BLANK;
  }
  return words;
}

/** One word for each cell. It depends on the value alone, and not on the code that a text has in its column. */
export function hashesOfCells(column: Column): Int32Array {
  if (column.kind === 'number') return hashesOfNumbers(column.values);
  if (column.kind !== 'text')
    return Int32Array.from(column.values, (time) => (Number.isNaN(time) ? BLANK : mix(time / 2 ** 32, time)));
  const { codes, levels } = column;
  const known = new Map<number, number>([[-1, BLANK]]);
  return codes.map((code) => known.get(code) ?? (known.set(code, hashOfText(levels[code])).get(code) as number));
}

/** Two independent words for each row, because one would collide among a few thousand rows. */
export class RowHashes {
  private readonly high: Int32Array;
  private readonly low: Int32Array;

  constructor(rowCount: number) {
    [this.high, this.low] = [new Int32Array(rowCount).fill(1), new Int32Array(rowCount).fill(2)];
  }

  add(words: Int32Array): void {
    const { high, low } = this;
    for (let row = 0; row < words.length; row++) {
      high[row] = mix(high[row], words[row]);
      low[row] = mix(low[row] + 0x632be5ab, Math.imul(words[row], 0xc2b2ae35));
    }
  }

  /** Whole numbers of 52 bits, above 0. */
  get keys(): Float64Array {
    const keys = new Float64Array(this.high.length);
    for (let row = 0; row < keys.length; row++)
      keys[row] = (this.high[row] >>> 12) * 2 ** 32 + (this.low[row] >>> 0) + 1;
    return keys;
  }
}

/** A key for the id of each of these rows, or 0 where a part of it is blank. The text "7" and the number 7 are one id. */
export function keysOfIds(id: readonly Column[], rows: Int32Array): Float64Array {
  const hashes = new RowHashes(rows.length);
  const isBlank = new Uint8Array(rows.length);
  const double = new Float64Array(1);
  const halves = new Int32Array(double.buffer);
  for (const column of id.map((whole) => takeColumn(whole, rows))) {
    const words = [new Int32Array(rows.length), new Int32Array(rows.length)];
    for (let row = 0; row < rows.length; row++) {
      const text = column.kind === 'text' ? column.levels[column.codes[row]] : undefined;
      double[0] = column.kind === 'text' ? Number(text) : column.values[row];
      if (text !== undefined && String(double[0]) !== text) halves.set([hashOfText(text), hashOfText(text, 2)]);
      else if (Number.isNaN(double[0])) isBlank[row] = 1;
      words[0][row] = halves[0];
      words[1][row] = halves[1];
    }
    for (const part of words) hashes.add(part);
  }
  return hashes.keys.map((key, row) => (isBlank[row] ? 0 : key));
}
