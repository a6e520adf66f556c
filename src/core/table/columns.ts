import { AssayError, type KeyPath, suggest } from '../errors.js';

export const COLUMN_TYPES = ['integer', 'number', 'text', 'boolean', 'date', 'timestamp'] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

/** A column of a file or of an SQL result. */
export interface ColumnSchema {
  name: string;
  type: ColumnType;
  /** How the file spelled the column's dates or numbers. Saved, so that prediction need not guess. */
  format?: string;
  /** For a source's timestamps: how many were given as instants, with an offset or as an epoch. Undefined if not known. */
  offsets?: 'all' | 'some' | 'none';
  /** Prep holds the column as instants, so that their order and distance survive a change of the clocks. */
  instants?: true;
  /** A program gave the values as bigints. */
  bigint?: true;
  /** Some of a program's training rows lacked the field, so new rows may lack it too. */
  optional?: true;
  /** A program declared it a `date`, so any time of day is dropped. */
  dropsClock?: true;
  /** It held values that Assay cannot read, and the experiment does not use it. */
  unread?: true;
}

export const isNumeric = (type: ColumnType): boolean => type === 'integer' || type === 'number';
export const isTime = (type: ColumnType): boolean => type === 'date' || type === 'timestamp';

/** The schema of a column from a source that has types of its own. */
export const storedSchema = (name: string, type: ColumnType, isInstant: boolean): ColumnSchema =>
  type === 'timestamp' ? { name, type, offsets: isInstant ? 'all' : 'none' } : { name, type };

const loosely = (name: string): string => name.trim().toLowerCase();

/** The column of that name, ignoring letter case and surrounding spaces where only one column then matches. */
export function matchColumn<C extends { name: string }>(columns: readonly C[], name: string): C | undefined {
  const exact = columns.find((column) => column.name === name);
  if (exact) return exact;
  const near = columns.filter((column) => loosely(column.name) === loosely(name));
  return near.length === 1 ? near[0] : undefined;
}

/** Like `matchColumn`, but a missing column is an error that suggests the nearest name. */
export function findColumn<C extends { name: string }>(columns: readonly C[], name: string, path?: KeyPath): C {
  const found = matchColumn(columns, name);
  if (found) return found;
  const names = columns.map((column) => column.name);
  throw new AssayError('MISSING_COLUMN', `There is no column "${name}".`, { hint: suggest(name, names), path });
}
