import { findColumn } from '../core/columns.js';
import { AssayError } from '../core/errors.js';
import type { PlannedColumn } from '../core/stage.js';
import type { Column, NumberColumn, Table } from '../core/table.js';

type Shape = PlannedColumn | Column;

export const isCategorical = (column: Shape): boolean =>
  ('categories' in column && column.categories !== undefined) ||
  ('categorical' in column && column.categorical === true);

export const isContinuous = (column: Shape): boolean => column.kind === 'number' && !isCategorical(column);

/** The columns that a stage's `columns` option names, or those that it takes by default. */
export function chosenColumns<C extends Shape>(
  columns: readonly C[],
  names: readonly string[] | undefined,
  byDefault: (column: C) => boolean,
): C[] {
  if (!names) return columns.filter(byDefault);
  return [...new Set(names.map((name, index) => findColumn(columns, name, ['columns', index])))];
}

/** Like `chosenColumns`, for a stage that does arithmetic. */
export function chosenNumbers<C extends Shape>(
  columns: readonly C[],
  names: readonly string[] | undefined,
  byDefault: (column: C) => boolean,
): (C & { kind: 'number' })[] {
  return chosenColumns(columns, names, byDefault).map((column) => {
    if (column.kind === 'number') return column as C & { kind: 'number' };
    throw new AssayError('INVALID_EXPERIMENT', `Column "${column.name}" holds ${column.kind} values, not numbers.`, {
      path: ['columns'],
      hint: `Put a ${column.kind === 'text' ? 'string-indexer' : 'vector-assembler that lists it'} before this stage.`,
    });
  });
}

/** A function that changes the columns for which there is an entry, and shares the rest. */
export function changeColumns<Entry extends { name: string }, Extra>(
  entries: readonly Entry[],
  change: (column: Column, entry: Entry, extra: Extra) => Column | Column[],
): (table: Table, extra: Extra) => Table {
  const entryOf = new Map(entries.map((entry) => [entry.name, entry]));
  return (table, extra) => {
    const columns: Column[] = [];
    for (const column of table.columns) {
      const entry = entryOf.get(column.name);
      const changed = entry ? change(column, entry, extra) : column;
      if (Array.isArray(changed)) columns.push(...changed);
      else columns.push(changed);
    }
    return { rowCount: table.rowCount, columns };
  };
}

/** For a column that the plan has shown to hold numbers. */
export const asNumbers = (column: Column): NumberColumn => column as NumberColumn;

/** The `sourcesOf` of a stage whose columns keep their names. */
export const sameNames = (_: unknown, outputs: readonly string[]): readonly string[] => outputs;
