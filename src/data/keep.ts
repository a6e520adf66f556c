import { duckName } from '../core/sql.js';
import { isNumeric } from '../core/table/columns.js';
import { SQL_TYPES } from './duckdb.js';
import type { Scanned } from './part.js';
import type { LocalSession } from './session.js';
import { UNREAD_COLUMN } from './sql/local-session.js';

let tables = 0;

/** Holds these columns of a source in the session, and gives a query for them. */
async function hold(session: LocalSession, { sql, direct }: Scanned, columns: Scanned['columns']): Promise<string> {
  const names = columns.map(({ name }) => name);
  if (direct && columns.every(({ name, type }) => isNumeric(type) && direct.names.includes(name))) {
    return session.stageNumbers(columns, direct.stream(names));
  }
  const list = names.map(duckName).join(', ');
  const held = await session.define(`_assay_source_${tables++}`, `SELECT ${list} FROM (${sql})`, { keep: true });
  return `SELECT * FROM ${held.name}`;
}

/**
 * Makes a source a table that can be queried many times. If `isLikelyNeeded` picks some of its columns, only those are
 * read at first. When a query needs another one, the session reads the rest and runs the query again.
 */
export async function holdSource(
  session: LocalSession,
  name: string,
  scanned: Scanned,
  isLikelyNeeded: (column: string) => boolean = () => true,
): Promise<void> {
  const { columns } = scanned;
  const holdAll = async (): Promise<void> => void (await session.define(name, await hold(session, scanned, columns)));
  const likely = columns.filter((column) => isLikelyNeeded(column.name));
  if (likely.length === 0 || likely.length === columns.length) return holdAll();
  const list = columns.map((column) =>
    likely.includes(column)
      ? duckName(column.name)
      : `error('${UNREAD_COLUMN}')::${SQL_TYPES[column.type]} AS ${duckName(column.name)}`,
  );
  await session.define(name, `SELECT ${list.join(', ')} FROM (${await hold(session, scanned, likely)})`);
  session.whenUnread(holdAll);
}
