import type { DuckDBConnection } from '@duckdb/node-api';
import { quoteName } from '../../core/sql.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { Column, NumberColumn, Table } from '../../core/table/table.js';
import { yieldTurn } from '../../numeric/turns.js';
import { CHUNK_ROWS, type DuckDb } from '../duckdb.js';
import { uniqueNames } from '../names.js';

const STAGING = 'assay_upload';
/** The bytes of this many levels are kept for each column, because most columns repeat a few. */
const MAX_ENCODED = 1024;
/** One flush of a whole table would hold the event loop for long, and one for each chunk would triple the time. */
const FLUSHED_CELLS = 300_000;
let uploads = 0;

const isWhole = (values: Float64Array): boolean =>
  values.every((value) => Number.isSafeInteger(value) || Number.isNaN(value)) && values.some(Number.isFinite);

/** Columns are uploaded as doubles or texts. This SQL converts one back to its own type. */
export function typed(column: Column, staged: string): string {
  if (column.kind === 'text') return column.holds === 'boolean' ? `${staged}::BOOLEAN` : staged;
  const value = `nullif(${staged}, 'NaN'::DOUBLE)`;
  if (column.kind === 'number') return isWhole(column.values) ? `${value}::BIGINT` : value;
  return `epoch_ms(${value}::BIGINT)${column.kind === 'date' ? '::DATE' : ''}`;
}

/** Copies a table into DuckDB a chunk at a time. Returns the query that reads it, and the table to drop afterwards. */
export async function stageTable(
  { api, bindings }: DuckDb,
  connection: DuckDBConnection,
  table: Table,
): Promise<{ sql: string; staging: string }> {
  const staging = `${STAGING}_${uploads++}`;
  const types = table.columns.map((column) => (column.kind === 'text' ? api.VARCHAR : api.DOUBLE));
  await connection.run(`CREATE TABLE ${staging} (${types.map((type, index) => `c${index} ${type}`).join(', ')})`);
  const appender = await connection.createAppender(staging);
  const chunk = api.DuckDBDataChunk.create(types);
  const chunksPerFlush = Math.ceil(FLUSHED_CELLS / (CHUNK_ROWS * table.columns.length));
  const encoded = table.columns.map((): Buffer[] => []);
  for (let start = 0; start < table.rowCount; start += CHUNK_ROWS) {
    const rows = Math.min(CHUNK_ROWS, table.rowCount - start);
    chunk.reset();
    chunk.rowCount = rows;
    table.columns.forEach((column, index) => {
      const vector = bindings.data_chunk_get_vector(chunk.chunk, index);
      if (column.kind !== 'text') {
        bindings.copy_data_to_vector(vector, 0, column.values.slice(start, start + rows).buffer, 0, rows * 8);
        return;
      }
      const valid = new Uint8Array(CHUNK_ROWS / 8);
      for (let row = 0; row < rows; row++) {
        const code = column.codes[start + row];
        if (code < 0) continue;
        valid[row >> 3] |= 1 << (row & 7);
        const bytes = encoded[index][code] ?? Buffer.from(column.levels[code]);
        if (code < MAX_ENCODED) encoded[index][code] = bytes;
        bindings.vector_assign_string_element_len(vector, row, bytes);
      }
      bindings.vector_ensure_validity_writable(vector);
      bindings.copy_data_to_vector_validity(vector, 0, valid.buffer, 0, valid.length);
    });
    appender.appendDataChunk(chunk);
    if (table.rowCount <= CHUNK_ROWS) continue;
    if ((start / CHUNK_ROWS + 1) % chunksPerFlush === 0) appender.flushSync();
    await yieldTurn();
  }
  appender.closeSync();
  const names = uniqueNames(table.columns.map((column) => column.name));
  const list = table.columns.map((column, i) => `${typed(column, `c${i}`)} AS ${quoteName(names[i], 'duckdb')}`);
  return { sql: `SELECT ${list.join(', ')} FROM ${staging}`, staging };
}

/** Writes doubles as 64-bit integers, low word first. */
function asIntegers(values: Float64Array, words: Int32Array): void {
  for (let row = 0; row < values.length; row++) {
    words[2 * row] = values[row];
    words[2 * row + 1] = Math.floor(values[row] / 2 ** 32);
  }
}

/** Clears the bit of each blank. Returns true if there is any. */
function markBlanks(values: Float64Array, valid: Uint8Array): boolean {
  let found = false;
  valid.fill(0xff);
  for (let row = 0; row < values.length; row++) {
    if (!Number.isNaN(values[row])) continue;
    valid[row >> 3] &= ~(1 << (row & 7));
    found = true;
  }
  return found;
}

/**
 * Like `stageTable`, for numeric columns whose types are known, so that no second copy is needed. Returns the query.
 */
export async function stageNumbers(
  { api, bindings }: DuckDb,
  connection: DuckDBConnection,
  columns: readonly ColumnSchema[],
  batches: AsyncIterable<Table>,
): Promise<string> {
  const staging = `_${STAGING}_${uploads++}`;
  const types = columns.map(({ type }) => (type === 'integer' ? api.BIGINT : api.DOUBLE));
  const list = columns.map(({ name }, index) => `${quoteName(name, 'duckdb')} ${types[index]}`);
  await connection.run(`CREATE TABLE ${staging} (${list.join(', ')})`);
  const appender = await connection.createAppender(staging);
  const chunk = api.DuckDBDataChunk.create(types);
  const [words, valid] = [new Int32Array(2 * CHUNK_ROWS), new Uint8Array(CHUNK_ROWS / 8)];
  for await (const batch of batches) {
    for (let start = 0; start < batch.rowCount; start += CHUNK_ROWS) {
      chunk.reset();
      chunk.rowCount = Math.min(CHUNK_ROWS, batch.rowCount - start);
      for (const [index, column] of batch.columns.entries()) {
        const values = (column as NumberColumn).values.subarray(start, start + CHUNK_ROWS);
        const vector = bindings.data_chunk_get_vector(chunk.chunk, index);
        if (columns[index].type === 'integer') asIntegers(values, words);
        else new Float64Array(words.buffer).set(values);
        bindings.copy_data_to_vector(vector, 0, words.buffer, 0, values.byteLength);
        if (!markBlanks(values, valid)) continue;
        bindings.vector_ensure_validity_writable(vector);
        bindings.copy_data_to_vector_validity(vector, 0, valid.buffer, 0, valid.length);
      }
      appender.appendDataChunk(chunk);
    }
  }
  appender.closeSync();
  return `SELECT * FROM ${staging}`;
}
