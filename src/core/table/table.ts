import type { Column, GivenValue, NumberColumn, TextColumn, TimeColumn } from './column-kinds.js';
import type { ColumnSchema } from './columns.js';
import { countBlankValues, deferringRows, isDeferred, rowCountOf, takeDeferred } from './deferred.js';

export type { Column, GivenValue, NumberColumn, TextColumn, TimeColumn };

/** Columns in memory. Nothing writes to a table once it is made, so stages share the columns that they leave alone. */
export interface Table<C extends Column = Column> {
  readonly rowCount: number;
  readonly columns: readonly C[];
}

/** What an estimator sees. */
export type Features = Table<NumberColumn>;

export type Cell = string | number | boolean | null;
export type Row = Record<string, Cell>;

export const numberColumn = (name: string, values: Float64Array): NumberColumn => ({ kind: 'number', name, values });

export function textColumn(name: string, values: ArrayLike<string | null | undefined>): TextColumn {
  const codeOf = new Map<string, number>();
  const codes = new Int32Array(values.length);
  for (let row = 0; row < codes.length; row++) {
    const value = values[row];
    if (value === null || value === undefined) codes[row] = -1;
    else codes[row] = codeOf.get(value) ?? codeOf.set(value, codeOf.size).size - 1;
  }
  return { kind: 'text', name, codes, levels: [...codeOf.keys()] };
}

export function tableOf<C extends Column>(columns: readonly C[]): Table<C> {
  const first: Column | undefined = columns[0];
  if (first?.kind === 'number') return { rowCount: rowCountOf(first), columns };
  return { rowCount: first ? (first.kind === 'text' ? first.codes : first.values).length : 0, columns };
}

export function takeValues(values: Float64Array, rows: Int32Array): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = values[rows[i]];
  return taken;
}

export function takeColumn<C extends Column>(column: C, rows: Int32Array): C {
  if (column.kind === 'number' && isDeferred(column)) return takeDeferred(column, rows) as C;
  if (column.kind !== 'text') return { ...column, values: takeValues(column.values, rows) };
  const codes = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) codes[i] = column.codes[rows[i]];
  return { ...column, codes };
}

export function takeRows<C extends Column>(table: Table<C>, rows: Int32Array): Table<C> {
  return { rowCount: rows.length, columns: table.columns.map((column) => takeColumn(column, rows)) };
}

/** Below this many rows, copying is as quick as deferring. */
const MIN_DEFERRED_ROWS = 20_000;

/** Like `takeRows`, but a long number column is copied only when its values are read. */
export function viewRows<C extends Column>(table: Table<C>, rows: Int32Array): Table<C> {
  if (rows.length < MIN_DEFERRED_ROWS) return takeRows(table, rows);
  const defer = deferringRows(rows);
  const columns = table.columns.map((column) =>
    column.kind === 'number' ? (defer(column) as C) : takeColumn(column, rows),
  );
  return { rowCount: rows.length, columns };
}

/** The reverse of `takeRows`. The parts must have the same columns, and together hold each position once. */
export function joinRows(parts: readonly { table: Table; positions: Int32Array }[]): Table {
  const rowCount = parts.reduce((total, { positions }) => total + positions.length, 0);
  const columns = parts[0].table.columns.map((column, at): Column => {
    const joined = column.kind === 'text' ? new Int32Array(rowCount) : new Float64Array(rowCount);
    for (const { table, positions } of parts) {
      const part = table.columns[at];
      const cells = part.kind === 'text' ? part.codes : part.values;
      for (let row = 0; row < positions.length; row++) joined[positions[row]] = cells[row];
    }
    return column.kind === 'text'
      ? { ...column, codes: joined as Int32Array }
      : { ...column, values: joined as Float64Array };
  });
  return { rowCount, columns };
}

export function rowsWhere(rowCount: number, keep: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(rowCount);
  let kept = 0;
  for (let row = 0; row < rowCount; row++) if (keep(row)) rows[kept++] = row;
  return rows.subarray(0, kept);
}

/** As `filter`, which is several times slower on a typed array. */
export function keepRows(rows: Int32Array, keep: (row: number) => boolean): Int32Array {
  const kept = new Int32Array(rows.length + 1);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    kept[count] = rows[i];
    count += +keep(rows[i]);
  }
  return kept.slice(0, count);
}

export const isBlank = (column: Column, row: number): boolean =>
  column.kind === 'text' ? column.codes[row] < 0 : Number.isNaN(column.values[row]);

export const isoDate = (milliseconds: number): string => new Date(milliseconds).toISOString().slice(0, 10);

/** One value as a person or JSON sees it: times in ISO form, and null for a blank. */
export function cellAt(column: Column, row: number): string | number | null {
  if (isBlank(column, row)) return null;
  if (column.kind === 'text') return column.levels[column.codes[row]];
  const value = column.values[row];
  if (column.kind === 'number') return value;
  return column.kind === 'date' ? isoDate(value) : new Date(value).toISOString().replace(/(\.000)?Z$/, '');
}

/** Marks a column that lost its marks in SQL, or was made from class positions, with what its schema knows. */
export function markedAs<C extends Column>(column: C, { type, bigint }: Pick<ColumnSchema, 'type' | 'bigint'>): C {
  // Prep may have changed the texts.
  const areAll = (form: RegExp): boolean => column.kind === 'text' && column.levels.every((level) => form.test(level));
  if (type === 'boolean' && areAll(/^(true|false)$/)) return { ...column, holds: 'boolean' };
  if (!bigint) return column;
  const areWhole = column.kind === 'number' ? !column.values.some((value) => value % 1) : areAll(/^-?\d+$/);
  return areWhole ? { ...column, holds: 'bigint' } : column;
}

/** One value as a program gets it: a boolean, a bigint or an id comes back as it was given. */
export function valueAt(column: Column, row: number): GivenValue {
  const cell = cellAt(column, row);
  if (cell === null) return null;
  if (column.holds) return column.holds === 'boolean' ? cell === 'true' : BigInt(cell);
  return column.originals?.get(cell) ?? cell;
}

/** A plain assignment to `__proto__` would change the object's prototype. */
export function setField(row: object, name: string, value: unknown): void {
  if (name !== '__proto__') (row as Record<string, unknown>)[name] = value;
  else Object.defineProperty(row, name, { value, enumerable: true, writable: true, configurable: true });
}

export function rowAt(columns: readonly Column[], at: number, read: typeof valueAt = valueAt): Row {
  const row: Row = {};
  for (const column of columns) setField(row, column.name, read(column, at));
  return row;
}

/** With `cellAt` as `read`, the rows hold only texts, numbers and null. */
export const toRows = ({ rowCount, columns }: Table, read: typeof valueAt = valueAt): Row[] =>
  Array.from({ length: rowCount }, (_, at) => rowAt(columns, at, read));

/** A value that JSON can hold. A bigint becomes a number, or a text if a number would round it. */
export function jsonValue(value: GivenValue): Exclude<GivenValue, bigint> {
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** As `valueAt`, for JSON and SQL: booleans are booleans, and everything else is as `cellAt` gives it. */
export function jsonAt(column: Column, row: number): Cell {
  const cell = cellAt(column, row);
  return column.holds === 'boolean' && cell !== null ? cell === 'true' : cell;
}

/** Any column as codes and texts. */
export function asText(column: Column): TextColumn {
  if (column.kind === 'text') return column;
  const codeOf = new Map<number, number>();
  const levels: string[] = [];
  const codes = new Int32Array(column.values.length);
  for (let row = 0; row < codes.length; row++) {
    const value = column.values[row];
    let code = Number.isNaN(value) ? -1 : codeOf.get(value);
    if (code === undefined) {
      code = levels.push(String(cellAt(column, row))) - 1;
      codeOf.set(value, code);
    }
    codes[row] = code;
  }
  return { kind: 'text', name: column.name, codes, levels };
}

export function countBlanks(column: Column, among?: Int32Array): number {
  if (column.kind !== 'text') return countBlankValues(column as NumberColumn, among);
  const { codes } = column;
  let blanks = 0;
  if (among) for (let i = 0; i < among.length; i++) blanks += codes[among[i]] >>> 31;
  else for (let row = 0; row < codes.length; row++) blanks += codes[row] >>> 31;
  return blanks;
}

/** At most `most` rows, evenly spread. */
export function spreadRows(rowCount: number, most: number): Int32Array {
  const length = Math.min(rowCount, most);
  return new Int32Array(length).map((_, i) => Math.floor((i * rowCount) / length));
}
