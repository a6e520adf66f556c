// Pieces of SQL that compute in doubles exactly as JavaScript does, on both engines.
import { type Dialect, quoteValue } from '../../core/sql.js';

/** Both engines limit the depth of an expression, and a chain of additions is as deep as it is long. */
const MAX_CHAIN_LENGTH = 100;

/** A DOUBLE literal. Without an exponent, both engines would read it as a DECIMAL. */
export function double(value: number): string {
  if (!Number.isFinite(value)) return `CAST('${value}' AS DOUBLE)`;
  const digits = String(value).includes('e') ? String(value) : `${value}e0`;
  return value < 0 ? `(${digits})` : digits;
}

export const list = (items: readonly string[], dialect: Dialect): string =>
  dialect === 'spark' ? `array(${items.join(', ')})` : `[${items.join(', ')}]`;

/** The item at a position counted from 0. */
export const itemAt = (items: string, position: string, dialect: Dialect): string =>
  dialect === 'spark' ? `${items}[${position}]` : `${items}[${position} + 1]`;

/** The first position of the value, counted from 0, or NULL. */
export const positionIn = (items: string, value: string, dialect: Dialect): string =>
  dialect === 'spark'
    ? `CAST(nullif(array_position(${items}, ${value}), 0) AS INT) - 1`
    : `list_position(${items}, ${value}) - 1`;

/** Once Spark has read the word `array`, it takes `>>` for the end of a type. */
export const shiftRight = (value: string, bits: string, dialect: Dialect): string =>
  dialect === 'spark' ? `shiftright(${value}, ${bits})` : `(${value} >> ${bits})`;

export const mapped = (items: string, name: string, value: string, dialect: Dialect): string =>
  dialect === 'spark'
    ? `transform(${items}, ${name} -> ${value})`
    : `list_transform(${items}, lambda ${name}: ${value})`;

/** Folds a list from the left. `step` uses the two `names`: those of the result so far and of the item. */
export const fold = (items: string, start: string, names: string, step: string, dialect: Dialect): string =>
  dialect === 'spark'
    ? `aggregate(${items}, ${start}, (${names}) -> ${step})`
    : `list_reduce(${items}, lambda ${names}: ${step}, ${start})`;

/** Adds from left to right: another order would round differently, and could tip a row over a threshold. */
export function sumOf(terms: readonly string[], dialect: Dialect): string {
  if (terms.length <= MAX_CHAIN_LENGTH) return terms.join(terms.length > 3 ? '\n      + ' : ' + ') || double(0);
  return fold(list(terms, dialect), double(0), 'total, term', 'total + term', dialect);
}

export const cases = (branches: readonly (readonly [when: string, then: string])[], otherwise: string): string =>
  branches.length
    ? `CASE ${branches.map(([when, then]) => `WHEN ${when} THEN ${then}`).join(' ')} ELSE ${otherwise} END`
    : otherwise;

/** Stops the query, where prediction would stop too. */
export const failure = (message: string, dialect: Dialect): string =>
  `${dialect === 'spark' ? 'raise_error' : 'error'}(${quoteValue(message, dialect)})`;

export const clamp = (value: string, low: number, high: number): string =>
  `least(greatest(${value}, ${double(low)}), ${double(high)})`;

export const sigmoid = (value: string): string => `1e0 / (1e0 + exp(-(${value})))`;

/** Interpolates linearly between the corners, and is constant beyond the ends. A binary search finds the segment. */
export function piecewiseLinear(x: string, corners: ArrayLike<number>, heights: ArrayLike<number>): string {
  // Segment k ends at corner k; the first and the last are unbounded.
  const segment = (k: number): string => {
    if (k === 0 || k === corners.length || heights[k] === heights[k - 1]) return double(heights[Math.max(0, k - 1)]);
    const share = `(${x} - ${double(corners[k - 1])}) / ${double(corners[k] - corners[k - 1])}`;
    return `${double(heights[k - 1])} + ${double(heights[k] - heights[k - 1])} * (${share})`;
  };
  const search = (first: number, last: number): string => {
    if (first === last) return segment(first);
    const middle = (first + last) >> 1;
    return cases([[`${x} <= ${double(corners[middle])}`, search(first, middle)]], search(middle + 1, last));
  };
  return search(0, corners.length);
}
