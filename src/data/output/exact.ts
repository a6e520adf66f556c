// A table in memory holds doubles and milliseconds. Long decimals and times pass through it as text, and so lose
// nothing.

import type { Notes } from '../../core/context.js';
import { quoteName, type SqlSession } from '../../core/sql.js';
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import { countLosses, INSTANT, isLongDecimal, repeatedHourLoss } from '../losses.js';

export interface ExactColumn extends ColumnSchema {
  /** DuckDB's name for the type. Spark gives it only for decimals. */
  native: string;
}

export interface ExactQuery {
  /** The view of the query as it was given. */
  from: string;
  sql: string;
  columns: ExactColumn[];
}

interface KnowsNativeTypes {
  columnsOf(sql: string): Promise<{ native: string }[]>;
}

let queries = 0;

/** The query, with text in place of each column that memory could change. */
export async function exactQuery(session: SqlSession, sql: string): Promise<ExactQuery> {
  const { name: from, columns: described } = await session.define(`_assay_output_${queries++}`, sql);
  const natives = await (session as Partial<KnowsNativeTypes>).columnsOf?.(`SELECT * FROM ${from}`);
  const columns = described.map((column, at) => ({ ...column, native: natives?.[at].native ?? '' }));
  const list = columns.map(({ name, type, native }) => {
    const column = quoteName(name, session.dialect);
    if (!isTime(type) && !isLongDecimal(native) && native !== 'UHUGEINT') return column;
    const value = native === INSTANT ? `CAST(${column} AS TIMESTAMP)` : column;
    return `CAST(${value} AS STRING) AS ${column}`;
  });
  return { from, sql: `SELECT ${list.join(', ')} FROM ${from}`, columns };
}

/** Text files hold local times. When clocks go back, a local time does not say which of the two hours it was in. */
export function countRepeatedHours(
  session: SqlSession,
  from: string,
  written: readonly ExactColumn[],
  notes: Notes,
  step: string,
): Promise<void> {
  const losses = written.filter(({ native }) => native === INSTANT).map(({ name }) => repeatedHourLoss(name));
  return countLosses(session, from, losses, notes, step);
}
