import { z } from 'zod';
import type { KeyPath } from '../core/errors.js';
import { matchColumn } from '../core/table/columns.js';
import type { SqlColumn, StageInput } from './stage-input.js';

export const sortKeys = z
  .union([z.string().min(1), z.array(z.string().min(1)).min(1)])
  .transform((keys) => [keys].flat());

export interface SortKey {
  column: SqlColumn;
  descending: boolean;
}

const DIRECTED = /^(.*\S)\s+(asc|desc)$/is;

/** The columns that keys may name. `total desc` is either a column of that name, or `total` with a direction. */
export const namesInSortKeys = (keys: readonly string[]): string[] =>
  keys.flatMap((key) => [key, DIRECTED.exec(key.trim())?.[1] ?? key]);

/** Reads keys such as `city` and `total desc`. */
export function resolveSortKeys(
  keys: readonly string[],
  work: StageInput,
  path: KeyPath,
  descending = false,
): SortKey[] {
  return keys.map((key) => {
    const directed = matchColumn(work.columns, key) ? null : DIRECTED.exec(key.trim());
    if (!directed) return { column: work.column(key, path), descending };
    return { column: work.column(directed[1], path), descending: directed[2].toLowerCase() === 'desc' };
  });
}

export const ascending = (columns: readonly SqlColumn[]): SortKey[] =>
  columns.map((column) => ({ column, descending: false }));

/** The keys, then every other column from left to right, so that the order is always the same. */
export const withTieBreaks = (keys: readonly SortKey[], work: StageInput): SortKey[] => [
  ...keys,
  ...ascending(work.columns.filter((column) => !keys.some((key) => key.column === column))),
];

/** Blanks go last in either direction; the engines' defaults differ. */
export const orderSql = (keys: readonly SortKey[]): string =>
  keys.map(({ column, descending }) => `${column.sql} ${descending ? 'DESC' : 'ASC'} NULLS LAST`).join(', ');
