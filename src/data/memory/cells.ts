// Single values from a program: their kinds, and their spelling as text.
import { AssayError } from '../../core/errors.js';
import type { Steps } from '../../numeric/steps.js';
import { wallClock } from '../values/wall-clock.js';
import { COPIED_ROWS, inBlocks } from './blocks.js';
import type { FieldValues } from './fields.js';

/** The kinds of value, as bits. `empty` is the empty string, and `absent` is `undefined`. */
export const KINDS = {
  number: 1,
  bigint: 2,
  decimal: 4,
  string: 8,
  boolean: 16,
  date: 32,
  /** An object with a `toString` of its own, such as an ObjectId. */
  printable: 64,
  other: 128,
  empty: 256,
  absent: 512,
} as const;
export const NUMERIC = KINDS.number | KINDS.bigint | KINDS.decimal;
export const BLANK = KINDS.empty | KINDS.absent;

/** The decimals of Prisma, decimal.js, big.js and bignumber.js. */
export interface DecimalLike {
  toNumber(): number;
}

/** `instanceof` alone misses a Date from another realm, such as a frame or a test runner's sandbox. */
const isDate = (value: unknown): value is Date =>
  value instanceof Date || Object.prototype.toString.call(value) === '[object Date]';

function kindOfObject(value: unknown): number {
  if (typeof value !== 'object' || Array.isArray(value) || ArrayBuffer.isView(value)) return KINDS.other;
  if (isDate(value)) return KINDS.date;
  if (typeof (value as DecimalLike).toNumber === 'function') return KINDS.decimal;
  const isPrintable = typeof value?.toString === 'function' && !String(value).startsWith('[object ');
  return isPrintable ? KINDS.printable : KINDS.other;
}

/** 0 for null and NaN. */
export function kindOf(value: unknown): number {
  if (typeof value === 'number') return Number.isNaN(value) ? 0 : KINDS.number;
  if (typeof value === 'string') return value === '' ? KINDS.empty : KINDS.string;
  if (typeof value === 'boolean') return KINDS.boolean;
  if (typeof value === 'bigint') return KINDS.bigint;
  if (value === undefined) return KINDS.absent;
  return value === null ? 0 : kindOfObject(value);
}

export function* kindsOf(values: FieldValues): Steps<number> {
  let kinds = 0;
  yield* inBlocks(values.length, COPIED_ROWS, (start, end) => {
    let found = 0;
    for (let row = start; row < end; row++) found |= kindOf(values[row]);
    kinds |= found;
  });
  return kinds;
}

export function* countOfKind(values: FieldValues, kinds: number): Steps<number> {
  let count = 0;
  yield* inBlocks(values.length, COPIED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) if (kindOf(values[row]) & kinds) count++;
  });
  return count;
}

export function firstOfKind(values: FieldValues, kinds: number): number {
  for (let row = 0; row < values.length; row++) if (kindOf(values[row]) & kinds) return row;
  return -1;
}

export function unreadable(value: unknown, row: number, name: string): AssayError {
  const isBroken = (kindOf(value) & (NUMERIC | KINDS.date)) !== 0;
  const kind = isBroken ? String(value) : Array.isArray(value) ? 'a list' : `a value of type ${typeof value}`;
  const remedy = isBroken ? '' : ' If the model does not need the field, list it under `ignore`.';
  return new AssayError('INVALID_DATA', `In row ${row + 1}, "${name}" is ${kind}.`, {
    path: [row, name],
    hint: `Give a finite number, text, true, false, a Date or null.${remedy}`,
  });
}

/** A value as a file would spell it. A blank is the empty text. */
export function textOf(value: unknown, row: number, name: string, timezone: string): string {
  if (typeof value === 'string') return value;
  const kind = kindOf(value);
  if (kind === 0 || kind === KINDS.absent) return '';
  if (kind === KINDS.date) {
    const time = (value as Date).getTime();
    if (Number.isNaN(time)) throw unreadable(value, row, name);
    return new Date(wallClock(time, timezone)).toISOString().replace(/(T00:00:00)?(\.000)?Z$/, '');
  }
  if (kind === KINDS.other || (kind === KINDS.number && !Number.isFinite(value))) throw unreadable(value, row, name);
  return String(value);
}

/** Gives an id back unchanged, or null for NaN. Throws if training would not have taken it. */
export function checkId(value: unknown, row: number, name: string): unknown {
  if (typeof value === 'string' || Number.isFinite(value)) return value;
  return textOf(value, row, name, 'UTC') === '' ? null : value;
}
