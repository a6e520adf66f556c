import { AssayError, atKey, type KeyPath, messageOf } from '../core/errors.js';
import type { Dialect } from '../core/sql.js';
import { type ColumnType, matchColumn } from '../core/table/columns.js';
import { asDouble } from './dialect.js';
import { reportTraps } from './sql-traps.js';
import type { StageInput } from './stage-input.js';
import { AS_OF, isCode, splitAtAsOf, sqlFor, tokenize, type UserSql } from './user-sql.js';

const UNKNOWN_COLUMN = /Referenced column "(.+?)" (?:was )?not found|UNRESOLVED_COLUMN.*? name `(.+?)`/;

/** The user's expression in brackets, checked against the table's columns, with its type. */
export async function expressionFor(
  written: UserSql,
  work: StageInput,
  path: KeyPath,
): Promise<{ sql: string; type: ColumnType }> {
  const sql = `(${sqlFor(written, work.dialect, path)})`;
  if (splitAtAsOf(sql, work.dialect).length > 1) {
    throw new AssayError('INVALID_SQL', `${AS_OF} can be used only in a sql stage.`, {
      path,
      hint: 'Move this expression into a sql stage.',
    });
  }
  reportTraps(sql, work);
  work.context.clocks?.checkSql(work.step, `SELECT ${sql} FROM ${work.table}`);
  try {
    // The plain column beside it makes the engine refuse an aggregate.
    const list = `${sql} AS assay_probe, ${work.columns[0].sql}`;
    const probe = await atKey(path, () => work.define(`SELECT ${list} FROM ${work.table}`));
    return { sql, type: probe.columns[0].type };
  } catch (error) {
    if (/GROUP[ _]BY/.test(messageOf(error))) {
      throw new AssayError('INVALID_SQL', 'This gives one value for many rows, but each row needs its own value.', {
        path,
        hint: 'Use an aggregate stage, or a window such as `sum(amount) over ()`.',
      });
    }
    const [, inDuckDb, inSpark] = UNKNOWN_COLUMN.exec(messageOf(error)) ?? [];
    // Raises the usual error, with the nearest name.
    if (error instanceof AssayError && (inDuckDb ?? inSpark)) work.column(inDuckDb ?? inSpark, path);
    throw error;
  }
}

/** The names in an expression, if it divides. A blank result from values that are not blank is a division by zero. */
export function namesInDivision(sql: string, dialect: Dialect): string[] {
  const tokens = tokenize(sql, dialect);
  if (!tokens.some(({ word }) => word === '/')) return [];
  return tokens.flatMap(({ kind, word }) => (kind === 'name' ? word : []));
}

/**
 * For sums and products of columns and numbers: the same expression with every term positive, which bounds its rounding
 * error. Undefined for anything else.
 */
export function magnitudeOf(sql: string, work: StageInput): string | undefined {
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
