import { quoteName, quoteValue, type SqlSession } from '../../../core/sql.js';
import { findColumn } from '../../../core/table/columns.js';
import type { Table } from '../../../core/table/table.js';
import { SQL_TYPES } from '../../duckdb.js';
import type { OutputFile } from '../../options.js';
import { type ExactColumn, exactQuery } from '../../output/exact.js';
import { chosenColumns } from '../../output/lines.js';
import { openSession } from '../../session.js';
import { LocalSession } from '../../sql/local-session.js';

async function copyQuery(session: LocalSession, sql: string, output: OutputFile, path: string): Promise<number> {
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

/** Writes the rows as one Parquet file. Rows from outside an open DuckDB session pass through one of its own. */
export async function writeParquet(
  rows: { sql: string; session: SqlSession } | { batches: AsyncIterable<Table> | Iterable<Table> },
  output: OutputFile,
  path: string,
): Promise<number> {
  if ('sql' in rows && rows.session instanceof LocalSession && !rows.session.locked) {
    return copyQuery(rows.session, rows.sql, output, path);
  }
  const exact = 'sql' in rows ? await exactQuery(rows.session, rows.sql) : undefined;
  const session = await openSession({ threads: 1, timezone: 'UTC' });
  try {
    const queries: string[] = [];
    for await (const batch of 'sql' in rows ? rows.session.stream(exact?.sql ?? rows.sql) : rows.batches) {
      if (batch.rowCount === 0 && queries.length > 0) continue;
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
