// SQLite lets any column hold any value. A declared type is a convention, and says which values are converted.
import { DOUBLE_DIGITS } from '../../../data/losses.js';
import {
  bytesOf,
  type ColumnFit,
  type StoreColumn,
  type StoreKind,
  type TargetColumn,
  type TextCell,
} from '../../tables/columns.js';
import { exceedsDouble, NUMBERS_RESPELLED, NUMBERS_ROUNDED } from '../../tables/fitting.js';
import type { SqliteFile, Value } from './file.js';

const NUMBER = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i;

const TYPES: Partial<Record<StoreKind, string>> = {
  integer: 'BIGINT',
  float: 'REAL',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  instant: 'TIMESTAMPTZ',
};

const DECLARED: [RegExp, StoreKind][] = [
  [/^DECIMAL_TEXT/, 'decimal'],
  [/INT/, 'integer'],
  [/CHAR|CLOB|TEXT/, 'text'],
  [/BLOB/, 'binary'],
  [/REAL|FLOA|DOUB|DEC|NUM/, 'float'],
  [/BOOL/, 'boolean'],
  [/^TIMESTAMPTZ/, 'instant'],
  [/^DATETIME|^TIMESTAMP/, 'timestamp'],
  [/^DATE/, 'date'],
];

export interface SqliteColumn extends TargetColumn {
  /** Set for a column with no type, which stores each value as it is given. */
  convertsNothing?: boolean;
}

/** Under any other declared type, SQLite would turn a long decimal into a double. */
export const typeFor = ({ kind, digits = 0, scale }: StoreColumn): string =>
  kind === 'decimal' ? `DECIMAL${digits > DOUBLE_DIGITS ? '_TEXT' : ''}(${digits}, ${scale})` : (TYPES[kind] ?? 'TEXT');

const isInt64 = (text: string): boolean =>
  /^-?\d+$/.test(text) && (text.length < 19 || BigInt.asIntN(64, BigInt(text)) === BigInt(text));

const roundingFit: ColumnFit = (text, changed) => {
  if (!isInt64(text) && NUMBER.test(text) && exceedsDouble(text)) changed(NUMBERS_ROUNDED);
  return text;
};

/** A type that SQLite does not know, such as STRING, turns whatever looks like a number into one. */
const unknownTypeFit: ColumnFit = (text, changed) => {
  if (NUMBER.test(text) && text !== String(isInt64(text) ? BigInt(text) : +text)) changed(NUMBERS_RESPELLED);
  return text;
};

function declaredTypes(file: SqliteFile, from: string): (StoreColumn & { declared: string })[] {
  const columns = file.prepared(`SELECT * FROM ${from}`).columns();
  return columns.map(({ name, type }) => {
    const declared = type?.toUpperCase() ?? '';
    return { name, declared, kind: DECLARED.find(([pattern]) => pattern.test(declared))?.[1] ?? 'untyped' };
  });
}

export const sourceColumns = (file: SqliteFile, from: string): StoreColumn[] =>
  declaredTypes(file, from).map(({ name, kind }) => ({ name, kind }));

export const targetColumns = (file: SqliteFile, table: string, isStrict: boolean): SqliteColumn[] =>
  declaredTypes(file, table).map(({ name, kind, declared }) => {
    if (declared === '' || (isStrict && declared === 'ANY')) return { name, kind, convertsNothing: true };
    // Unlike REAL, NUMERIC and DECIMAL keep a whole number of 64 bits.
    if (kind === 'float' && !/REAL|FLOA|DOUB/.test(declared))
      return { name, kind: 'decimal', digits: DOUBLE_DIGITS, fit: roundingFit };
    return { name, kind, fit: { integer: roundingFit, untyped: unknownTypeFit }[kind as string] };
  });

export function bound(cell: TextCell, { kind, digits, convertsNothing }: SqliteColumn): Value {
  if (cell === null) return null;
  if (kind === 'binary') return bytesOf(cell);
  const isExact = kind === 'integer' || kind === 'boolean' || kind === 'decimal';
  if (convertsNothing && isExact && isInt64(cell)) return BigInt(cell);
  // SQLite's own reading of digits may miss the nearest double.
  const isShort =
    kind === 'decimal' && (convertsNothing ? !exceedsDouble(cell) : (digits ?? Infinity) <= DOUBLE_DIGITS);
  const isDouble = (kind === 'float' || isShort) && (convertsNothing || /[.e]/.test(cell));
  return isDouble && NUMBER.test(cell) ? +cell : cell;
}

/**
 * In a column with no type, 1 and '1' are different keys. Which one a table holds depends on the program that wrote it.
 */
export const sameKeySql = ({ convertsNothing }: SqliteColumn, target: string, staged: string): string =>
  convertsNothing
    ? `${target} IN (${staged}, ${staged} || '', CASE WHEN (${staged} + 0) || '' = ${staged} THEN ${staged} + 0 END)`
    : `${target} = ${staged}`;
