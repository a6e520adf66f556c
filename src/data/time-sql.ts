import { type ColumnSchema, isTime } from '../core/columns.js';
import { quoteName, type Relation, type SqlSession } from '../core/sql.js';

/** An expression that gives the column as a wall-clock TIMESTAMP. */
export async function timeSql(
  column: ColumnSchema,
  session: SqlSession,
  relation: Relation,
  _options: { format?: string; timezone: string },
): Promise<string> {
  const name = quoteName(column.name, session.dialect);
  if (isTime(column.type) || column.type === 'text') return `CAST(${name} AS TIMESTAMP)`;
  const [{ top }] = await session.rows(`SELECT max(${name}) AS top FROM ${quoteName(relation.name, session.dialect)}`);
  if (Number(top) < 1e8) return `strptime(CAST(${name} AS STRING), '%Y%m%d')`;
  return `CAST(to_timestamp(${name} / ${Number(top) < 1e11 ? 1 : 1000}) AS TIMESTAMP)`;
}
