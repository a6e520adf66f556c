import { AssayError, listOf } from '../core/errors.js';
import { findColumn } from '../core/table/columns.js';
import type { ColumnFacts } from './profile.js';

/** The column that `--flag` names. Without the flag, tries each test until some column passes, and throws if several do. */
export function columnFor(
  columns: readonly ColumnFacts[],
  flag: string,
  given: string | undefined,
  ...tests: ((column: ColumnFacts) => boolean)[]
): ColumnFacts | undefined {
  if (given !== undefined) return findColumn(columns, given, [`--${flag}`]);
  const found = tests.map((test) => columns.filter(test)).find(({ length }) => length) ?? [];
  if (found.length <= 1) return found[0];
  throw new AssayError('AMBIGUOUS_DATA', `The ${flag} could be ${listOf(found.map(({ name }) => name))}.`, {
    hint: `Name it with --${flag} COLUMN.`,
  });
}

export function needed(column: ColumnFacts | undefined, flag: string, columns: readonly ColumnFacts[]): ColumnFacts {
  if (column) return column;
  throw new AssayError('MISSING_COLUMN', `No column looks like the ${flag}.`, {
    hint: `Name it with --${flag} COLUMN: ${listOf(
      columns.map(({ name }) => name),
      30,
    )}.`,
  });
}

export function timeColumn(columns: readonly ColumnFacts[], given: string | undefined): ColumnFacts {
  const isTyped = ({ type }: ColumnFacts): boolean => type === 'date' || type === 'timestamp';
  return needed(
    columnFor(columns, 'time', given, isTyped, ({ name }) => /date|time|^day$|日期|时间/i.test(name)),
    'time',
    columns,
  );
}
