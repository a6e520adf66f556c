// A deferred column is a number column whose `values` are made when they are first read. Any code may treat it as a
// plain one. Code that passes over a large table just once uses the functions here, and so never makes them.

import type { Column, NumberColumn } from './column-kinds.js';
import { asDoubles, type Packed, Packer, packedValue, unpack } from './packed.js';

interface Source {
  head: Omit<NumberColumn, 'values'>;
  packed: Packed;
  /** Set where the column is some rows of `packed`. */
  rows?: Int32Array;
}

const sources = new WeakMap<Column, Source>();

const lengthOf = ({ packed, rows }: Source): number => (rows ?? packed.cells).length;

export function deferredColumn(head: Source['head'], packed: Packed, rows?: Int32Array): NumberColumn {
  const source = { head, packed, rows };
  const column: NumberColumn = {
    ...head,
    get values() {
      const values = readValues(column);
      Object.defineProperty(column, 'values', { value: values });
      Object.assign(source, { packed: asDoubles(values), rows: undefined });
      return values;
    },
  };
  sources.set(column, source);
  return column;
}

export function packColumn(column: NumberColumn): NumberColumn {
  if (isDeferred(column)) return column;
  const { values, ...head } = column;
  return deferredColumn(head, new Packer(values.length).add(values).packed);
}

export const isDeferred = (column: Column): boolean => sources.has(column);

function sourceOf(column: NumberColumn): Source {
  const source = sources.get(column);
  if (source) return source;
  const { values, ...head } = column;
  return { head, packed: asDoubles(values) };
}

/** Returns the values without keeping them in the column. If they must be unpacked, `scratch` is used, when given. */
export function readValues(column: NumberColumn, scratch?: Float64Array): Float64Array {
  const source = sourceOf(column);
  const { packed, rows } = source;
  if (!rows && packed.cells instanceof Float64Array) return packed.cells;
  return unpack(packed, rows, scratch ?? new Float64Array(lengthOf(source)));
}

export function valueReader(column: NumberColumn): (row: number) => number {
  const { packed, rows } = sourceOf(column);
  return (row) => packedValue(packed, rows ? rows[row] : row);
}

export const rowCountOf = (column: NumberColumn): number => lengthOf(sourceOf(column));

function rowsAmong(outer: Int32Array | undefined, inner: Int32Array): Int32Array {
  if (!outer) return inner;
  const rows = new Int32Array(inner.length);
  for (let i = 0; i < rows.length; i++) rows[i] = outer[inner[i]];
  return rows;
}

/** Copies some rows into a plain column. */
export function takeDeferred(column: NumberColumn, taken: Int32Array): NumberColumn {
  const { head, packed, rows } = sourceOf(column);
  return { ...head, values: unpack(packed, rowsAmong(rows, taken), new Float64Array(taken.length)) };
}

export function countBlankValues(column: NumberColumn, among?: Int32Array): number {
  const source = sourceOf(column);
  const { cells, blank } = source.packed;
  const rows = among ? rowsAmong(source.rows, among) : source.rows;
  let blanks = 0;
  for (let i = 0, end = (rows ?? cells).length; i < end; i++) {
    const cell = cells[rows ? rows[i] : i];
    if (cell === blank || Number.isNaN(cell)) blanks++;
  }
  return blanks;
}

/** Returns a function that selects these rows of a number column without copying its values. */
export function deferringRows(taken: Int32Array): (column: NumberColumn) => NumberColumn {
  const lists = new Map<Int32Array | undefined, Int32Array>();
  return (column) => {
    const { head, packed, rows } = sourceOf(column);
    if (!lists.has(rows)) lists.set(rows, rowsAmong(rows, taken));
    return deferredColumn(head, packed, lists.get(rows));
  };
}
