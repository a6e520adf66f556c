// How each stored column of a Parquet file is read, and counts of what that changes.

import { quoteName } from '../../../core/sql.js';
import type { ColumnType } from '../../../core/table/columns.js';
import { counting } from '../../count-labels.js';
import {
  CUT_NANOSECONDS,
  INSTANT,
  lossesInMemory,
  type ReadLoss,
  repeatedHourLoss,
  tallyLosses,
} from '../../losses.js';
import type { ReadJob } from '../../part.js';
import type { LocalSession } from '../../session.js';
import type { ResultColumn } from '../../sql/chunks.js';
import type { TextColumnProfile } from '../../values/profile.js';

export interface StoredValue {
  sql: string;
  type: ColumnType;
}

/** A column as the file stores it. `needsText` is true if it must be converted through text. */
export interface StoredColumn extends ResultColumn {
  profile: TextColumnProfile;
  needsText: boolean;
}

const UTF8_BYTES = 'BLOB of UTF-8';
/** Types that Assay treats as text, but that DuckDB can copy unchanged to a Parquet output. */
const CARRIED = /^(?:BLOB|UUID|TIME|INTERVAL|JSON)$|^(?:STRUCT|MAP)\(|\]$/;

const quoted = (name: string): string => quoteName(name, 'duckdb');

/** Impala and old versions of Hive store text as bare bytes. Marks the columns in which every value is UTF-8. */
export async function markTexts(session: LocalSession, stored: ResultColumn[], scan: string): Promise<void> {
  for (const column of stored.filter(({ native }) => native === 'BLOB')) {
    const bytes = quoted(column.name);
    const isText = `NOT regexp_matches(try(decode(${bytes})), '[\\x00-\\x08]')`;
    const odd = await session.rows(`SELECT 1 FROM ${scan} WHERE ${bytes} NOTNULL AND (${isText}) IS NOT TRUE LIMIT 1`);
    if (odd.length === 0) column.native = UTF8_BYTES;
  }
}

/** The column in one of Assay's types. NaN and infinity are blanks, as they are in a text file. */
function usualSql({ name, type, native }: ResultColumn): string {
  const column = quoted(name);
  if (native === UTF8_BYTES) return `decode(${column})`;
  if (native === 'DOUBLE') return `CASE WHEN isfinite(${column}) THEN ${column} END`;
  // Casting through text keeps a FLOAT 0.1 as 0.1.
  if (native === 'FLOAT') return `CASE WHEN isfinite(${column}) THEN ${column}::VARCHAR::DOUBLE END`;
  if (/^U?(?:TINYINT|SMALLINT|INTEGER)$/.test(native)) return `${column}::BIGINT`;
  return type === 'text' ? `${column}::VARCHAR` : type === 'timestamp' ? `${column}::TIMESTAMP` : column;
}

/** What `usualSql` changes. */
function usualLosses({ name: column, native }: ResultColumn, timezone: string): ReadLoss[] {
  if (native === 'DOUBLE' || native === 'FLOAT')
    return [
      {
        column,
        label: counting('NaN or infinite value', 'read as blank'),
        condition: `NOT isfinite(${quoted(column)})`,
      },
    ];
  if (native === 'TIMESTAMP_NS')
    return [{ column, label: CUT_NANOSECONDS, condition: `epoch_ns(${quoted(column)}) % 1000 <> 0` }];
  return native === INSTANT && timezone !== 'UTC' ? [repeatedHourLoss(column)] : [];
}

export async function storedValues(
  columns: readonly StoredColumn[],
  scan: string,
  job: ReadJob,
): Promise<StoredValue[]> {
  const { session, use, notes, step } = job;
  const losses = columns.map((column) => [
    ...usualLosses(column, session.timezone),
    ...(column.profile.rule.id && !column.needsText ? lossesInMemory(column) : []),
  ]);
  const counts = await tallyLosses(session, scan, losses.flat());
  return columns.map((column, at) => {
    const { name, type, native, profile, needsText } = column;
    const found = losses[at].map((loss) => ({ ...loss, count: counts.shift() ?? 0 })).filter(({ count }) => count > 0);
    const isCopied = !needsText && use?.isOnlyCopied(profile.name);
    // Nanoseconds are kept only where there are some, as Spark cannot read that type.
    if (native === INSTANT && !needsText && use?.keepsInstants?.(profile.name)) return { sql: quoted(name), type };
    if (isCopied && (native === INSTANT || CARRIED.test(native) || (native === 'TIMESTAMP_NS' && found.length > 0)))
      return { sql: quoted(name), type };
    const isExactAsText = !needsText && native !== 'DOUBLE' && native !== 'FLOAT';
    if (profile.rule.id === 'copied' && found.length > 0 && isExactAsText)
      return { sql: `${quoted(name)}::VARCHAR`, type: 'text' };
    for (const { label, count } of found) notes.count({ step, column: name, ...label, count });
    return { sql: usualSql(column), type };
  });
}
