import { AssayError, listOf } from '../core/errors.js';
import { findColumn } from '../core/table/columns.js';
import type { ColumnFacts } from './profile.js';

/** A column's name as words in lower case, whether it is spelled `OrderDate`, `order_date` or `Order date (UTC)`. */
export const wordsOf = (name: string): string =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}#]+/gu, ' ')
    .trim();

/** Each preference in turn narrows the candidates, unless none has it. Throws if several remain. */
export function bestOf(
  flag: string,
  candidates: readonly ColumnFacts[],
  preferences: readonly ((column: ColumnFacts, rivals: readonly ColumnFacts[]) => boolean)[],
): ColumnFacts | undefined {
  const found = preferences.reduce((rivals, prefers) => {
    const preferred = rivals.filter((column) => prefers(column, rivals));
    return preferred.length > 0 ? preferred : rivals;
  }, candidates);
  if (found.length <= 1) return found[0];
  throw new AssayError('AMBIGUOUS_DATA', `The ${flag} could be ${listOf(found.map(({ name }) => name))}.`, {
    hint: `Name it with --${flag} COLUMN.`,
  });
}

export function needed<T>(column: T | undefined, flag: string, columns: readonly ColumnFacts[]): T {
  if (column) return column;
  throw new AssayError('MISSING_COLUMN', `No column looks like the ${flag}.`, {
    hint: `Name it with --${flag} COLUMN: ${listOf(
      columns.map(({ name }) => name),
      30,
    )}.`,
  });
}

export function timeColumn(columns: readonly ColumnFacts[], given: string | undefined): ColumnFacts {
  if (given !== undefined) return findColumn(columns, given, ['--time']);
  const isTyped = ({ type }: ColumnFacts): boolean => type === 'date' || type === 'timestamp';
  const candidates = columns.filter((column) => isTyped(column) || /date|time|^day$|日期|时间/i.test(column.name));
  return needed(bestOf('time', candidates, [isTyped]), 'time', columns);
}
