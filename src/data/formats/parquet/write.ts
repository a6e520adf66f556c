import type { Notes } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { quoteName, quoteValue } from '../../../core/sql.js';
import { replaceFile } from '../../../core/system/atomic.js';
import { findColumn } from '../../../core/table/columns.js';
import type { Table } from '../../../core/table/table.js';
import { SQL_TYPES } from '../../duckdb.js';
import type { OutputOptions } from '../../option-schemas.js';
import { type ExactColumn, exactQuery } from '../../output/exact.js';
import { chosenColumns } from '../../output/lines.js';
import { batchesOf, STANDARD_OUTPUT } from '../../output/rows.js';
import { openSession } from '../../session.js';
import { LocalSession } from '../../sql/local-session.js';
import type { WriteJob } from '../format.js';

async function copyQuery(session: LocalSession, sql: string, output: OutputOptions, path: string): Promise<number> {
  const all = await session.columnsOf(sql);
  const { decimals } = output;
  const named = Object.entries(typeof decimals === 'object' ? decimals : {});
  const places = new Map(named.map(([name, digits]) => [findColumn(all, name, ['decimals', name]), digits]));
  const list = chosenColumns(all, output).map((at) => {
    const { name, type, native } = all[at];
    const digits = type !== 'number' ? undefined : typeof decimals === 'number' ? decimals : places.get(all[at]);
    // Parquet has no 128-bit whole number, and DuckDB would write an exact sum as a double.
    const exact = native.endsWith('HUGEINT') ? `c${at}::DECIMAL(38, 0)` : `c${at}`;
    return `${digits === undefined ? exact : `round(c${at}, ${digits})`} AS ${quoteName(name, 'duckdb')}`;
  });
  const query = `SELECT ${list.join(', ')} FROM (\n${sql}\n) AS result(${all.map((_, at) => `c${at}`).join(', ')})`;
  return session.run(`COPY (${query}) TO ${quoteValue(path, 'duckdb')} (FORMAT parquet, USE_TMP_FILE false)`);
}

/** Gives a column the type that it had before it passed through memory. */
function restored({ name, type, native }: ExactColumn): string {
  const column = quoteName(name, 'duckdb');
  return `CAST(${column} AS ${/^DECIMAL|INT$/.test(native) ? native : SQL_TYPES[type]}) AS ${column}`;
}

/** DuckDB ignores letter case, so it adds a number to the later of two names such as `Grade` and `grade`. */
function countRenamed({ columns }: Table, notes: Notes): void {
  const folded = columns.map(({ name }) => name.toLowerCase());
  for (const [at, { name }] of columns.entries()) {
    if (folded.indexOf(folded[at]) === at) continue;
    const why = `"${name}" renamed with a number, because "${columns[folded.indexOf(folded[at])].name}" differs from it only in letter case`;
    notes.count({ step: 'write', what: `columns ${why}`, one: `column ${why}`, column: name, count: 1 });
  }
}

/** Rows that are not in an open DuckDB session are copied into a temporary one. */
async function writeTo(path: string, { rows, output, notes, session: given }: WriteJob): Promise<number> {
  if ('sql' in rows && given instanceof LocalSession && !given.locked) return copyQuery(given, rows.sql, output, path);
  const exact = 'sql' in rows && given ? await exactQuery(given, rows.sql) : undefined;
  const session = await openSession({ threads: 1, timezone: 'UTC' });
  try {
    const queries: string[] = [];
    for await (const batch of batchesOf({ rows: exact ? { sql: exact.sql } : rows, session: given })) {
      if (batch.rowCount === 0 && queries.length > 0) continue;
      if (queries.length === 0) countRenamed(batch, notes);
      const { name } = await session.upload(`batch_${queries.length}`, batch);
      queries.push(`SELECT ${exact?.columns.map(restored).join(', ') ?? '*'} FROM ${name}`);
    }
    return await copyQuery(session, unionOf(queries), output, path);
  } finally {
    await session.close();
  }
}

/** A balanced tree, as DuckDB limits how deep a query may nest. */
function unionOf(queries: readonly string[]): string {
  if (queries.length <= 1) return queries[0] ?? 'SELECT NULL AS empty WHERE false';
  const half = queries.length >> 1;
  return `(${unionOf(queries.slice(0, half))}) UNION ALL (${unionOf(queries.slice(half))})`;
}

export async function writeParquet(job: WriteJob): Promise<number> {
  const { path } = job.output;
  if (path === STANDARD_OUTPUT)
    throw new AssayError('INVALID_ARGUMENT', 'Parquet cannot go to standard output.', { hint: 'Give a file.' });
  return replaceFile(path, (target) => writeTo(target, job));
}
