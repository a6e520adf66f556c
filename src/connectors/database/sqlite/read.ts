// Reading a table or a query from SQLite. A column's type follows from the values that it holds.
import { AssayError, throwIfAborted } from '../../../core/errors.js';
import type { SourcePlace } from '../../connector.js';
import { csvField, type StoreKind } from '../../tables/columns.js';
import type { Fetched } from '../../tables/read.js';
import { asSubquery, type Fetching, doubleQuoted as quote } from '../connection.js';
import type { SqliteFile, Value } from './file.js';
import { sourceColumns } from './types.js';

/** What a column was seen to hold. `long` is a whole number that a double would round. */
const SEEN = { integer: 1, float: 2, long: 4, digits: 8, text: 16 };

/** The kind that fits both the declared type and the values that were seen. */
function kindOf(declared: StoreKind, seen: number, isZeroOrOne: boolean): StoreKind {
  if (seen === 0 || declared === 'text' || declared === 'binary') return declared;
  if (declared === 'boolean' && isZeroOrOne) return 'boolean';
  if (declared === 'decimal' && seen === SEEN.digits) return 'decimal';
  if (seen === SEEN.integer && declared !== 'float') return 'integer';
  if ((seen | SEEN.integer) === SEEN.integer + SEEN.long) return 'integer';
  return seen <= SEEN.integer + SEEN.float ? 'float' : 'untyped';
}

/**
 * Text that is not plain ASCII is fetched as bytes, because the driver cuts text at a NUL, and crashes on a byte that
 * is not UTF-8.
 */
const cellSql = (name: string): string =>
  `CASE typeof(${name}) WHEN 'text' THEN iif(${name} GLOB '*[^ -~]*' OR length(${name}) <> octet_length(${name}), CAST(${name} AS BLOB), ${name})
   WHEN 'blob' THEN '\\x' || lower(hex(${name})) ELSE ${name} END`;

/** Without an index, the rows come in the table's own order, whichever columns are read. */
export const fromOf = ({ table = '', query }: SourcePlace): string =>
  query === undefined ? `${quote(table)} NOT INDEXED` : asSubquery(query);

export function fetchRows(
  file: SqliteFile,
  source: SourcePlace,
  { spool, isWanted }: Fetching,
  signal?: AbortSignal,
): Fetched {
  const columns = sourceColumns(file, fromOf(source));
  const spooled = columns.filter(({ name }) => isWanted(name));
  const seen = spooled.map(() => 0);
  const isZeroOrOne = spooled.map(() => true);
  const encoding = String(file.all('PRAGMA encoding'));
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  const decoded = (bytes: ArrayBuffer, at: number): string => {
    try {
      return decoder.decode(bytes);
    } catch {
      const where = `In row ${spool.rows + 1} of ${source.table ?? 'the query'}, the column "${spooled[at].name}"`;
      throw new AssayError('INVALID_DATA', `${where} holds text that is not ${encoding}.`, {
        hint: `Correct the value in ${file.path}, or leave the column out with \`columns\`.`,
      });
    }
  };
  const names = spooled.map(({ name }) => quote(name));
  // The OFFSET keeps SQLite from computing a query's value again each time that it is named.
  const from =
    source.query === undefined ? fromOf(source) : `(SELECT ${[...names, 0]} FROM ${fromOf(source)} LIMIT -1 OFFSET 0)`;
  for (const row of file.prepared(`SELECT ${[...names.map(cellSql), 0]} FROM ${from}`).iterate([]) as Iterable<
    Value[]
  >) {
    let line = '';
    for (let at = 0; at < spooled.length; at++) {
      const value = row[at];
      const text = typeof value === 'object' ? value && decoded(value as ArrayBuffer, at) : String(value);
      line += `,${csvField(text)}`;
      if (text === null) continue;
      isZeroOrOne[at] &&= value === 0n || value === 1n;
      if (typeof value === 'bigint') seen[at] |= Number.isSafeInteger(Number(value)) ? SEEN.integer : SEEN.long;
      else if (typeof value === 'number') seen[at] |= SEEN.float;
      else seen[at] |= /^-?\d+(?:\.\d+)?$/.test(text) ? SEEN.digits : SEEN.text;
    }
    spool.addRow(line);
    throwIfAborted(signal);
  }
  file.checkUnchanged();
  for (const [at, column] of spooled.entries()) column.kind = kindOf(column.kind, seen[at], isZeroOrOne[at]);
  return { columns, spooled };
}
