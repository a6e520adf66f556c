import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { type ColumnSchema, matchColumn } from '../core/columns.js';
import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { quoteName, quoteValue, type Relation } from '../core/sql.js';
import type { FileSource, ReadRecord } from './options.js';
import type { LocalSession } from './session.js';

export interface ReadOptions {
  /** Saved columns: their types rule, and their formats settle what the file leaves open. */
  expected?: readonly ColumnSchema[];
  /** Never hold the rows: read the file again for each query. */
  lazy?: boolean;
}

export async function readFile(
  session: LocalSession,
  name: string,
  source: FileSource,
  _notes: Notes,
  { expected = [], lazy = false }: ReadOptions = {},
): Promise<{ relation: Relation; record: ReadRecord }> {
  const { path } = source;
  if (!existsSync(path)) throw new AssayError('FILE_NOT_FOUND', `There is no file ${path}.`);
  const text = (value: string): string => quoteValue(value, 'duckdb');
  const names = source.columns ? `, names = [${source.columns.map(text)}]` : '';
  const delimiter = source.delimiter ? `, delim = ${text(source.delimiter)}` : '';
  const scan = `read_csv(${text(path)}, sample_size = -1${names}${delimiter})`;
  const list = (await session.columnsOf(`FROM ${scan}`)).map((column) => {
    const quoted = quoteName(column.name, 'duckdb');
    const type = source.types?.[column.name] ?? matchColumn(expected, column.name)?.type;
    return type === 'text' ? `${quoted}::VARCHAR AS ${quoted}` : quoted;
  });
  session.allowFiles([path]);
  const relation = await session.define(name, `SELECT ${list} FROM ${scan}`, { keep: !lazy });
  const [{ rows }] = await session.rows(`SELECT count(*) AS rows FROM ${quoteName(name, 'duckdb')}`);
  const fingerprint = createHash('sha256').update(readFileSync(path)).digest('hex');
  return { relation, record: { name, origin: path, files: [path], rows: Number(rows), fingerprint, detected: {} } };
}
