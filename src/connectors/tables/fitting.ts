// Servers round and cut values to fit a column, and most do so silently. This module refuses or counts each such
// change.

import type { Notes } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { DOUBLE_DIGITS } from '../../data/losses.js';
import { instantsIn, millisecondsOf, spelledTime } from './clock.js';
import { type ColumnFit, type StoreColumn, shortestSingle, type TargetColumn, type TextRow } from './columns.js';

const TIME = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?(\.\d+)?(Z|[+-]\d\d(?::?\d\d){0,2})?)?$/;

/** The digits after the point that a number needs. */
function scaleOf(text: string): number {
  const [, fraction = '', exponent = 0] = /^-?\d*(?:\.(\d*?)0*)?(?:e([+-]?\d+))?$/i.exec(text) ?? [];
  return fraction.length - Number(exponent);
}

const significant = (text: string): string => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

export const NUMBERS_ROUNDED = 'numbers rounded, to fit the column';
export const NUMBERS_RESPELLED = 'texts stored as numbers, which changes how they are written';
const TIMES_ROUNDED = 'times rounded, to fit the column';

/** Whether a double would lose some of a number's digits. */
export const exceedsDouble = (text: string): boolean =>
  text.length > DOUBLE_DIGITS && Number.isFinite(+text) && significant(String(+text)) !== significant(text);

export const cannotTake = (column: string, holds: string, text: string, hint: string): AssayError =>
  new AssayError('INVALID_DATA', `The target's column "${column}" holds ${holds}, and cannot take ${text}.`, { hint });

/** For a column that drops trailing spaces from text longer than `length`. A column that pads always drops them. */
export const paddedFit =
  (length: number): ColumnFit =>
  (text, changed) => {
    if (text.endsWith(' ') && [...text].length > length)
      changed('texts that lose their closing spaces, to fit the column');
    return text;
  };

/** For a time of day or a duration, whose seconds keep `scale` digits. */
export const secondsFit =
  (scale: number): ColumnFit =>
  (text, changed) => {
    if (/[1-9]/.test(/:\d\d\.(\d+)/.exec(text)?.[1].slice(scale) ?? '')) changed(TIMES_ROUNDED);
    return text;
  };

/** For a server that guesses a date from any text that it can, such as 01/02/03. */
export const dateTextFit: ColumnFit = (text, changed) => {
  if (!/^(?:\d{4,}[-/.]|\d{8}(?:$|\D|\d{6})|-?infinity$)/.test(text))
    changed('texts that do not start with a full year, so the server guessed the date');
  return text;
};

/** An instant comes out in UTC, with `+00:00`. */
function timeFit({ kind, scale = 6 }: StoreColumn, timezone: string): ColumnFit {
  const instantOf = instantsIn(timezone);
  return (text, changed) => {
    const [, day, minute = '00:00', second = ':00', fraction = '', offset] = TIME.exec(text) ?? [];
    if (!day) return text;
    if (kind === 'date') {
      if (/[1-9]/.test(minute + second + fraction)) changed('times cut to their date, to fit the column');
      return day;
    }
    if (/[1-9]/.test(fraction.slice(scale + 1))) changed(TIMES_ROUNDED);
    const wall = Date.parse(`${day}T${minute}${second}Z`);
    // A day that does not exist is left for the server to refuse, because `Date` would move it to the next month.
    const isReal = !Number.isNaN(wall) && (day.slice(8) < '29' || spelledTime(wall).startsWith(day));
    if (kind !== 'instant' || !isReal) return `${day} ${minute}${second}${fraction}`;
    return `${spelledTime(offset ? wall - millisecondsOf(offset) : instantOf(wall))}${fraction}+00:00`;
  };
}

const wholeFit =
  (name: string): ColumnFit =>
  (text, changed) => {
    if (text === 'true' || text === 'false') return text === 'true' ? '1' : '0';
    if (/^(?:\+|-?0)\d/.test(text)) changed(NUMBERS_RESPELLED);
    if (!text.includes('.') && !text.includes('e-')) return text;
    if (scaleOf(text) <= 0) return text.replace(/\.0*$/, '');
    throw cannotTake(name, 'whole numbers', text, "Round the values, or change the column's type.");
  };

function numberFit({ kind, scale, digits }: StoreColumn): ColumnFit {
  const isRounded = (text: string): boolean => {
    if (scale !== undefined && scaleOf(text) > scale) return true;
    if (kind === 'decimal' || !Number.isFinite(+text)) return false;
    if (digits === undefined) return exceedsDouble(text);
    // Stores write a 32-bit float with varying numbers of digits. The value counts as unchanged if it rounds to the
    // given digits.
    const halfOfLastDigit = 0.500001 * 10 ** -scaleOf(text);
    return Math.abs(Math.fround(+text) - +text) > halfOfLastDigit && shortestSingle(+text) !== +text;
  };
  return (text, changed) => {
    if (isRounded(text)) changed(NUMBERS_ROUNDED);
    else if (/^(?:\+|-?0)\d/.test(text)) changed(NUMBERS_RESPELLED);
    return text;
  };
}

function fitOfKind(column: StoreColumn, timezone: string): ColumnFit | undefined {
  const { name, kind } = column;
  if (kind === 'date' || kind === 'timestamp' || kind === 'instant') return timeFit(column, timezone);
  if (kind === 'integer' || kind === 'boolean') return wholeFit(name);
  return kind === 'decimal' || kind === 'float' ? numberFit(column) : undefined;
}

/**
 * `spell` rewrites rows in place, in the form that the target's columns take. `report` counts the values that the
 * server will change.
 */
export function rowFitter(
  columns: readonly TargetColumn[],
  timezone: string,
): { spell(rows: TextRow[]): TextRow[]; report(notes: Notes, step: string): void } {
  const changes = columns.map(() => new Map<string, number>());
  const fits = columns.flatMap((column, at) => {
    const changed = (what: string): void => void changes[at].set(what, (changes[at].get(what) ?? 0) + 1);
    return [fitOfKind(column, timezone), column.fit].flatMap((fit) => (fit ? { at, fitted: fit, changed } : []));
  });
  return {
    spell(rows) {
      for (const { at, fitted, changed } of fits)
        for (const row of rows) row[at] = row[at] === null ? null : fitted(row[at], changed);
      return rows;
    },
    report(notes, step) {
      for (const [at, { name }] of columns.entries())
        for (const [what, count] of changes[at]) notes.count({ step, column: name, what, count });
    },
  };
}
