import type { Notes } from '../../core/context.js';
import { AssayError, listOf, suggest } from '../../core/errors.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import { type RowRules, tableFromRows } from '../../data/from-rows.js';

type Fields = Record<string, unknown>;

export function missingColumns(names: readonly string[], present: readonly string[]): AssayError {
  const near = suggest(names[0], present);
  const quoted = listOf(names.map((name) => `"${name}"`));
  return new AssayError('MISSING_COLUMN', `The data lacks ${quoted}, which the model needs.`, {
    hint: near.startsWith('Did')
      ? `Is "${names[0]}" there under another name? ${near}`
      : '"assay inspect MODEL" lists its columns.',
  });
}

export function checkRows(rows: unknown): asserts rows is readonly Fields[] {
  if (!Array.isArray(rows)) throw new AssayError('INVALID_ARGUMENT', 'The rows must be an array of objects.');
  const stray = rows.findIndex((row) => typeof row !== 'object' || row === null || Array.isArray(row));
  if (stray >= 0) throw new AssayError('INVALID_DATA', 'A row is an object of fields.', { path: ['rows', stray] });
}

const hasField = (row: Fields, name: string): boolean =>
  (Object.hasOwn(row, name) && row[name] !== undefined) ||
  matchColumn(
    Object.keys(row)
      .filter((key) => row[key] !== undefined)
      .map((key) => ({ name: key })),
    name,
  ) !== undefined;

/** Every row must have each of `names`, because a missing field is more often a mistake than a blank. */
export function requireFields(rows: readonly Fields[], names: readonly string[]): void {
  for (let index = 0; index < rows.length; index++) {
    for (const name of names) {
      if (hasField(rows[index], name)) continue;
      throw new AssayError('MISSING_COLUMN', `The field "${name}" is missing, and the model needs it.`, {
        path: ['rows', index, name],
        hint: 'Give null for a blank.',
      });
    }
  }
}

export const givenFields = <C extends { name: string }>(rows: readonly Fields[], columns: readonly C[]): C[] =>
  columns.filter(({ name }) => rows.some((row) => hasField(row, name)));

/** Turns rows from memory into a table with the model's saved column types. */
export function tableForModel(
  rows: readonly object[],
  expected: readonly ColumnSchema[],
  notes: Notes,
  rules: RowRules,
): Table {
  try {
    return tableFromRows(rows as Fields[], notes, expected, rules).table;
  } catch (error) {
    if (error instanceof AssayError && typeof error.path?.[0] === 'number') error.path = ['rows', ...error.path];
    throw error;
  }
}
