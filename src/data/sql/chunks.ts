import type { DuckDBDataChunk, DuckDBType } from '@duckdb/node-api';
import { AssayError } from '../../core/errors.js';
import type { ColumnType } from '../../core/table/columns.js';
import { type Column, type Table, textColumn } from '../../core/table/table.js';
import { Dictionary } from '../dictionary.js';
import type { DuckDb } from '../duckdb.js';

/** A column of a query's result. */
export interface ResultColumn {
  name: string;
  type: ColumnType;
  /** DuckDB's own name for the type. */
  native: string;
}

export function resultColumn(name: string, duckType: DuckDBType): ResultColumn {
  const native = duckType.toString();
  const is = (pattern: RegExp): boolean => pattern.test(native);
  let type: ColumnType = 'text';
  if (is(/^(U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|DECIMAL\(\d+,0\))$/)) type = 'integer';
  else if (is(/^(FLOAT|DOUBLE|DECIMAL\(\d+,\d+\))$/)) type = 'number';
  else if (is(/^TIMESTAMP[\w ]*$/)) type = 'timestamp';
  else if (native === 'DATE') type = 'date';
  else if (native === 'BOOLEAN') type = 'boolean';
  return { name, type, native };
}

/** The expressions that select column `cN` in the memory layout that its reader expects. */
export function fetchExpressions({ type, native }: ResultColumn, index: number): string[] {
  const column = `c${index}`;
  if (type === 'integer') return [`${column}::${native === 'BIGINT' ? 'BIGINT' : 'HUGEINT'}`];
  // Casting through text keeps a FLOAT 0.1 as 0.1.
  if (type === 'number') return [`${column}${native === 'FLOAT' ? '::VARCHAR' : ''}::DOUBLE`];
  if (type === 'date' || type === 'timestamp') return [`epoch_ms(${column}::TIMESTAMP)::DOUBLE`];
  return [`${column}::VARCHAR`, `hash(${column}::VARCHAR)`];
}

interface ColumnReader {
  /** How many of the chunk's vectors it reads. */
  readonly width: number;
  add(chunk: DuckDBDataChunk, vector: number, offset: number): void;
  finish(rowCount: number): Column;
}

function words({ bindings }: DuckDb, chunk: DuckDBDataChunk, vector: number, perRow: number): Int32Array {
  const count = chunk.rowCount * perRow;
  const bytes = bindings.vector_get_data(bindings.data_chunk_get_vector(chunk.chunk, vector), count * 4);
  return new Int32Array(bytes.buffer, bytes.byteOffset, count);
}

/** One bit per row, which is 0 for a blank. Null when there are no blanks. */
function validity({ bindings }: DuckDb, chunk: DuckDBDataChunk, vector: number): Uint8Array | null {
  const handle = bindings.data_chunk_get_vector(chunk.chunk, vector);
  return bindings.vector_get_validity(handle, Math.ceil(chunk.rowCount / 64) * 8);
}

const isMissing = (valid: Uint8Array | null, row: number): boolean =>
  valid !== null && (valid[row >> 3] & (1 << (row & 7))) === 0;

function doubleReader(duck: DuckDb, { name, type }: ResultColumn, capacity: number): ColumnReader {
  const values = new Float64Array(capacity);
  return {
    width: 1,
    add(chunk, vector, offset) {
      const data = words(duck, chunk, vector, 2);
      const rows = data.length / 2;
      values.set(new Float64Array(data.buffer, data.byteOffset, rows), offset);
      const valid = validity(duck, chunk, vector);
      if (valid) for (let row = 0; row < rows; row++) if (isMissing(valid, row)) values[offset + row] = Number.NaN;
    },
    finish(rowCount) {
      const filled = values.subarray(0, rowCount);
      if (filled.includes(Number.POSITIVE_INFINITY) || filled.includes(Number.NEGATIVE_INFINITY)) {
        throw new AssayError('INVALID_DATA', `Column "${name}" holds an infinite value.`, {
          hint: 'Filter out those rows, or make the value blank with CASE WHEN isfinite(x) THEN x END.',
        });
      }
      return { kind: type === 'date' || type === 'timestamp' ? type : 'number', name, values: filled };
    },
  };
}

function integerReader(duck: DuckDb, { name, native }: ResultColumn, capacity: number): ColumnReader {
  const values = new Float64Array(capacity);
  const tooLong: string[] = [];
  const step = native === 'BIGINT' ? 2 : 4;
  return {
    width: 1,
    add(chunk, vector, offset) {
      const data = words(duck, chunk, vector, step);
      const valid = validity(duck, chunk, vector);
      for (let row = 0, at = 0; at < data.length; row++, at += step) {
        const high = data[at + 1];
        const value = high * 2 ** 32 + (data[at] >>> 0);
        const fits = step === 2 || (data[at + 2] === high >> 31 && data[at + 3] === high >> 31);
        if (isMissing(valid, row)) values[offset + row] = Number.NaN;
        else if (fits && Math.abs(value) <= Number.MAX_SAFE_INTEGER) values[offset + row] = value;
        else tooLong[offset + row] = String(chunk.getColumnVector(vector).getItem(row));
      }
    },
    finish(rowCount) {
      const filled = values.subarray(0, rowCount);
      if (tooLong.length === 0) return { kind: 'number', name, values: filled };
      const texts = Array.from(filled, (value, row) => tooLong[row] ?? (Number.isNaN(value) ? null : String(value)));
      return textColumn(name, texts);
    },
  };
}

const INLINE_BYTES = 12;

/**
 * DuckDB stores a short text inside its 16-byte entry, so that entry is the dictionary key. The key of a longer text is
 * its length, its first four bytes and its 64-bit hash.
 */
function textReader(duck: DuckDb, { name }: ResultColumn, capacity: number): ColumnReader {
  const codes = new Int32Array(capacity);
  const dictionary = new Dictionary();
  return {
    width: 2,
    add(chunk, vector, offset) {
      const entries = words(duck, chunk, vector, 4);
      const hashes = words(duck, chunk, vector + 1, 2);
      const valid = validity(duck, chunk, vector);
      const bytes = Buffer.from(entries.buffer, entries.byteOffset, entries.byteLength);
      for (let row = 0; row * 4 < entries.length; row++) {
        if (isMissing(valid, row)) {
          codes[offset + row] = -1;
          continue;
        }
        const length = entries[row * 4];
        const inline = length <= INLINE_BYTES;
        const a = entries[row * 4 + 1];
        const b = inline ? entries[row * 4 + 2] : hashes[row * 2];
        const c = inline ? entries[row * 4 + 3] : hashes[row * 2 + 1];
        let code = dictionary.find(length, a, b, c);
        if (code < 0) {
          const text = inline ? bytes.toString('utf8', row * 16 + 4, row * 16 + 4 + length) : pointedText(row, length);
          code = dictionary.add(length, a, b, c, text);
        }
        codes[offset + row] = code;
      }

      function pointedText(row: number, length: number): string {
        const pointer = entries.byteOffset + row * 16 + 8;
        const text = duck.bindings.get_data_from_pointer(entries.buffer as ArrayBuffer, pointer, length);
        return Buffer.from(text.buffer, text.byteOffset, length).toString();
      }
    },
    finish: (rowCount) => ({ kind: 'text', name, codes: codes.subarray(0, rowCount), levels: dictionary.levels }),
  };
}

/** Copies DuckDB's chunks into typed arrays. The query must select `fetchExpressions`. */
export class TableBuilder {
  rowCount = 0;
  private readonly readers: ColumnReader[];

  constructor(duck: DuckDb, columns: readonly ResultColumn[], capacity: number) {
    this.readers = columns.map((column) => {
      if (column.type === 'text' || column.type === 'boolean') return textReader(duck, column, capacity);
      return (column.type === 'integer' ? integerReader : doubleReader)(duck, column, capacity);
    });
  }

  add(chunk: DuckDBDataChunk): void {
    let vector = 0;
    for (const reader of this.readers) {
      reader.add(chunk, vector, this.rowCount);
      vector += reader.width;
    }
    this.rowCount += chunk.rowCount;
  }

  finish(): Table {
    return { rowCount: this.rowCount, columns: this.readers.map((reader) => reader.finish(this.rowCount)) };
  }
}
