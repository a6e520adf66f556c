import { type ColumnType, matchColumn } from '../core/columns.js';
import { AssayError, atKey, type KeyPath, messageOf } from '../core/errors.js';
import { asDouble } from './dialect.js';
import { isCode, sqlFor, tokenize, type UserSql } from './user-sql.js';
import type { Workspace } from './workspace.js';

const UNKNOWN_COLUMN = /Referenced column "(.+?)" (?:was )?not found|UNRESOLVED_COLUMN.*? name `(.+?)`/;

/** The user's expression in brackets, checked against the table's columns, with its type. */
export async function expressionFor(
  written: UserSql,
  work: Workspace,
  path: KeyPath,
): Promise<{ sql: string; type: ColumnType }> {
  const sql = `(${sqlFor(written, work.dialect, path)})`;
  try {
    const probe = await atKey(path, () => work.define(`SELECT ${sql} AS probe FROM ${work.table}`));
    return { sql, type: probe.columns[0].type };
  } catch (error) {
    const [, inDuckDb, inSpark] = UNKNOWN_COLUMN.exec(messageOf(error)) ?? [];
    // Raises the usual error, with the nearest name.
    if (error instanceof AssayError && (inDuckDb ?? inSpark)) work.column(inDuckDb ?? inSpark, path);
    throw error;
  }
}

/**
 * For sums and products of columns and numbers: the same expression with every term positive, which bounds its rounding
 * error. Undefined for anything else.
 */
export function magnitudeOf(sql: string, work: Workspace): string | undefined {
  const tokens = tokenize(sql, work.dialect).filter(isCode);
  const isNumeral = (at: number): boolean => /^\d+(\.\d*)?$/.test(tokens[at]?.word ?? '');
  const terms = tokens.map(({ kind, word }, at) => {
    const column = kind === 'name' ? matchColumn(work.columns, word) : undefined;
    if (column) return tokens[at + 1]?.word === '(' ? undefined : `abs(${asDouble(column.sql)})`;
    if (word === '-') return '+';
    if (word === '*') return tokens[at + 1]?.word === '*' ? undefined : word;
    return isNumeral(at) || /^[+()]$/.test(word) || (word === '/' && isNumeral(at + 1)) ? word : undefined;
  });
  return terms.includes(undefined) ? undefined : terms.join(' ');
}
