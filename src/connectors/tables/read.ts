// Reading a table from any store: the store fills a spool, and DuckDB reads that.
import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { AssayError } from '../../core/errors.js';
import { quoteName, quoteValue } from '../../core/sql.js';
import { findColumn } from '../../core/table/columns.js';
import { SQL_TYPES } from '../../data/duckdb.js';
import { checkColumnCount } from '../../data/limits.js';
import { uniqueNames } from '../../data/names.js';
import { startProfiles } from '../../data/values/rules.js';
import type { Read, ReadRequest, SourcePlace } from '../connector.js';
import { describePlace, localFileOf } from '../place.js';
import type { StoreColumn } from './columns.js';
import { Spool } from './spool.js';
import { TYPE_OF, typeColumns } from './typing.js';

const MIN_LINE_BYTES = 1 << 19;

export interface Fetched {
  /** All the table's columns. */
  columns: StoreColumn[];
  /** The columns in the spool, in its order. */
  spooled: StoreColumn[];
}

/** Fills the spool with every row, and with at least the columns that `isWanted`. */
export type Fetch = (spool: Spool, isWanted: (name: string) => boolean) => Promise<Fetched>;

const literal = (text: string): string => quoteValue(text, 'duckdb');

function scanOf(spool: Spool, width: number): string {
  const fields = ['start', ...Array.from({ length: width }, (_, at) => `c${at}`)];
  if (spool.rows === 0) return `(SELECT ${fields.map((field) => `NULL::VARCHAR AS ${field}`).join(', ')} LIMIT 0)`;
  const line = Math.max(MIN_LINE_BYTES, spool.longestLine + 1024);
  return `read_csv(${literal(spool.path)}, columns = {${fields.map((field) => `${field}: 'VARCHAR'`).join(', ')}},
    auto_detect = false, header = false, delim = ',', quote = '"', escape = '"', new_line = '\\n', allow_quoted_nulls = false,
    max_line_size = ${line}, buffer_size = ${4 * line}${spool.isRagged ? ', null_padding = true, parallel = false' : ''})`;
}

/** A placeholder for an unread column. It keeps the name and type, and fails any query that needs the values. */
function unreadSql({ name, kind }: StoreColumn): string {
  const message = `The column "${name}" seemed not to be needed, and was not read. List it under the source's \`columns\`.`;
  return `error(${literal(message)})::${SQL_TYPES[TYPE_OF[kind]]}`;
}

export async function readTable(source: SourcePlace, request: ReadRequest, fetch: Fetch): Promise<Read> {
  const { session, name, context, use, expected, ids, lazy } = request;
  const origin = describePlace(source);
  const listed = source.columns?.map((column) => column.trim().toLowerCase());
  const isWanted = (column: string): boolean =>
    listed ? listed.includes(column.trim().toLowerCase()) : (use?.isNeeded(column) ?? true);
  const spool = new Spool(session.scratchPath('csv'), name, context);
  const fetched = await spool.filledBy(() => fetch(spool, isWanted));
  const chosen = source.columns?.map((column, at) => findColumn(fetched.columns, column, ['columns', at]));
  const isRead = (column: StoreColumn): boolean => fetched.spooled.includes(column) && isWanted(column.name);
  const needed = fetched.columns.filter(isRead);
  const all = chosen ?? (request.omitsUnread && needed.length ? needed : fetched.columns);
  if (all.length === 0) throw new AssayError('INVALID_DATA', `There are no columns in ${origin}.`);
  checkColumnCount(all.length, origin);

  const names = uniqueNames(all.map((column) => column.name));
  const profiles = startProfiles(names, source, expected, ids);
  const read = all.filter(isRead);
  const scan = scanOf(spool, fetched.spooled.length);
  const spooled = read.map((column) => ({
    ...column,
    raw: `c${fetched.spooled.indexOf(column)}`,
    profile: profiles[all.indexOf(column)],
    isOnlyCopied: use?.isOnlyCopied(column.name) ?? false,
    keepsInstants: use?.keepsInstants?.(column.name),
  }));
  const hasBlanks = Boolean(source.blanks?.length);
  const typed = await typeColumns(spooled, { ...request, scan, origin, rows: spool.rows, hasBlanks });

  const quoted = (column: string): string => quoteName(column, 'duckdb');
  let rows = `(SELECT ${[...typed.map(({ sql }, at) => `${sql} AS v${at}`), 'true'].join(', ')} FROM ${scan})`;
  if (lazy) session.allowFiles([spool.path]);
  else {
    rows = quoted((await session.define(`_assay_store_${name}`, `FROM ${rows}`, { keep: true })).name);
    rmSync(spool.path);
  }
  const columns = all.map(
    (column, at) => typed[read.indexOf(column)]?.schema ?? { name: names[at], type: TYPE_OF[column.kind] },
  );
  const list = all.map(
    (column, at) => `${isRead(column) ? `v${read.indexOf(column)}` : unreadSql(column)} AS ${quoted(columns[at].name)}`,
  );
  await session.define(name, `SELECT ${list.join(', ')} FROM ${rows}`);
  const file = localFileOf(source);
  const record = {
    name,
    origin,
    files: file ? [file] : [],
    rows: spool.rows,
    fingerprint: spool.fingerprint(read.map((column) => column.name)),
    place: createHash('sha256')
      .update(JSON.stringify([file ? resolve(file) : origin, source.table, source.query]))
      .digest('hex'),
    detected: { 'columns read': `${read.length} of ${fetched.columns.length}` },
  };
  return { relation: { name, columns }, record };
}
