import type { DuckDBConnection } from '@duckdb/node-api';
import { AssayError } from '../../core/errors.js';
import type { DuckDb } from '../duckdb.js';
import { uniqueNames } from '../names.js';
import { type ResultColumn, resultColumn } from './chunks.js';

/** The columns of a query, found without running it. This also guards users' SQL: it refuses anything but one SELECT. */
export async function describeQuery(duck: DuckDb, connection: DuckDBConnection, sql: string): Promise<ResultColumn[]> {
  const refusal = new AssayError('INVALID_SQL', 'The SQL must be a single SELECT statement.', {
    hint: 'Give each query a stage of its own. A PIVOT must list its values with IN (…).',
  });
  if (sql.includes('\0') || /^[\s;]*$/.test(sql)) throw refusal;
  const statements = await connection.extractStatements(sql);
  if (statements.count !== 1) throw refusal;
  const prepared = await statements.prepare(0);
  try {
    if (prepared.statementType !== duck.api.StatementType.SELECT) throw refusal;
    const names = Array.from({ length: prepared.columnCount }, (_, index) => prepared.columnName(index));
    return uniqueNames(names).map((name, index) => resultColumn(name, prepared.columnType(index)));
  } finally {
    prepared.destroySync();
  }
}
