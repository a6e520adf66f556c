import type { SqlSession } from '../core/sql.js';

const namesGiven = new WeakMap<SqlSession, number>();

/** A table name that nothing else in the session has. */
export function freshName(session: SqlSession): string {
  const serial = (namesGiven.get(session) ?? 0) + 1;
  namesGiven.set(session, serial);
  return `assay_prep_${serial}`;
}
