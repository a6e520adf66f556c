// Ids as keys that are equal however a file spells or types them.
import type { Column } from '../../core/table/table.js';

/** Undefined stands for a blank. */
export type IdKey = string | number | undefined;

const WHOLE = /^(-?(?:0|[1-9]\d*))(?:\.0+)?$/;
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d(?:\.\d{1,3})?))?$/;

/** "7" and "7.0" are the number 7, and a date is its milliseconds. "007" stays a text. */
function keyOfText(text: string): IdKey {
  const first = text.charCodeAt(0);
  if (!(first >= 45 && first <= 57)) return text || undefined;
  const whole = WHOLE.exec(text)?.[1];
  if (whole !== undefined) return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
  const time = TIME.exec(text);
  const value = time ? Date.parse(`${time[1]}T${time[2] ?? '00:00:00'}Z`) : Number(text);
  return Number.isFinite(value) && (time || String(value) === text) ? value : text;
}

export function keyAt(column: Column, row: number): IdKey {
  if (column.kind === 'text') return column.codes[row] < 0 ? undefined : keyOfText(column.levels[column.codes[row]]);
  const value = column.values[row];
  return Number.isNaN(value) ? undefined : value;
}

/** The columns of an id by their names, so that `[store, day]` and `[day, store]` are one id. */
export const inNameOrder = (id: readonly Column[]): Column[] =>
  id.toSorted((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1));

/** One key for each row, made of the columns in the order given. It is undefined if any of them is blank. */
export function rowKeys(id: readonly Column[]): IdKey[] {
  const [first] = id;
  const { length } = first.kind === 'text' ? first.codes : first.values;
  if (id.length === 1) return Array.from({ length }, (_, row) => keyAt(first, row));
  return Array.from({ length }, (_, row) => {
    const parts = id.map((column) => keyAt(column, row));
    return parts.includes(undefined) ? undefined : JSON.stringify(parts);
  });
}
