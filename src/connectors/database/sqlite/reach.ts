// Finds the stored tables that a statement touches. Its compiled program names the first page of each table that it
// opens.
import { statSync } from 'node:fs';
import type { Reach, SourcePlace } from '../../connector.js';
import { type Deletion, doubleQuoted as quote } from '../connection.js';
import { mayChangeRows } from '../routines.js';
import { type SqliteFile, textOf, type Value } from './file.js';
import { fromOf } from './read.js';

const MAIN_DATABASE = '0';

/** `named` is the table or view that the statement names, if it names just one. */
function reachOfProgram(file: SqliteFile, sql: string, opener: RegExp, named?: string): Reach {
  const explained = file.prepared(`EXPLAIN ${sql}`);
  const program = (explained.all([]) as Value[][]).map((row) => row.map(textOf));
  // Only `get` resets the statement, which would otherwise count as running and keep the transaction from ending.
  explained.get([]);
  const pages = program.flatMap(([, code, first, second, third]) => {
    const [page, database] = code === 'Clear' ? [first, second] : [second, third];
    return opener.test(String(code)) && database === MAIN_DATABASE ? Number(page) : [];
  });
  const names = file.all(
    `SELECT DISTINCT lower(tbl_name) FROM sqlite_master WHERE rootpage IN (${pages}) OR name = ? COLLATE NOCASE`,
    named ?? '',
  );
  const [[virtual] = []] = program.some(([, code]) => code === 'VOpen')
    ? file.all(`SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage = 0`)
    : [];
  // The same file may have several paths.
  const { dev, ino } = statSync(file.path, { bigint: true });
  const server = `${dev}:${ino}/`;
  return {
    server,
    tables: names.map(([name]) => ({ server, name: String(name) })),
    hidden: virtual ? `it may use the virtual table ${virtual}, which can read any table` : undefined,
  };
}

export const reachOf = (file: SqliteFile, source: SourcePlace): Reach =>
  reachOfProgram(file, `SELECT * FROM ${fromOf(source)}`, /^(?:OpenRead|ReopenIdx)$/, source.table);

export function deletionOf(file: SqliteFile, name: string): Deletion {
  const dependants = file.all(
    `SELECT DISTINCT m.name FROM sqlite_master m, pragma_foreign_key_list(m.name) f WHERE m.type = 'table' AND m.name <> f."table" COLLATE NOCASE
     AND f."table" = ? COLLATE NOCASE AND f.on_delete IN ('CASCADE', 'SET NULL', 'SET DEFAULT')`,
    name,
  );
  const triggers = file.all(
    `SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE`,
    name,
  );
  const isHarmful = (sql: string): boolean => {
    const [head, body = sql] = sql.split(/\sbegin\b(.*)/is);
    return /\bdelete\b/i.test(head) && mayChangeRows(body);
  };
  const [trigger] = triggers.find(([, sql]) => isHarmful(String(sql))) ?? [];
  return {
    reach: reachOfProgram(file, `DELETE FROM ${quote(name)}`, /^(?:OpenWrite|Clear)$/, name),
    dependants: dependants.map(String),
    doubt: trigger ? `it runs the trigger ${trigger}` : undefined,
  };
}
