import { AssayError } from '../core/errors.js';
import type { PlannedColumn } from '../core/stage/declaration.js';
import { findColumn } from '../core/table/columns.js';
import type { Column } from '../core/table/table.js';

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

/** The name of a column that a stage makes of another. */
export const madeName = (source: string, what: string): string => `${source}: ${what}`;

/** Plans the columns of a stage that replaces some columns with number columns, and adds others at the end. */
export function withMadeColumns(
  columns: readonly PlannedColumn[],
  replaced: readonly { name: string; names: readonly string[] }[],
  added: readonly string[],
): PlannedColumn[] {
  const namesOf = new Map(replaced.map(({ name, names }) => [name, names]));
  const number = (name: string): PlannedColumn => ({ name, kind: 'number' });
  const all = [...columns.flatMap((column) => namesOf.get(column.name)?.map(number) ?? column), ...added.map(number)];
  const seen = new Set<string>();
  const twice = all.find(({ name }) => seen.size === seen.add(name).size);
  if (!twice) return all;
  throw new AssayError('INVALID_EXPERIMENT', `This stage would make a second column named "${twice.name}".`, {
    hint: 'Rename the first in prep, or list it only once.',
  });
}
