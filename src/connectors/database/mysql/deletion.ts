// What deleting the rows of a MySQL table would change. A cascade needs no rights, so it can reach tables that the user
// cannot see.
import { escapeRegExp } from '../../../core/regexp.js';
import type { TextCell } from '../../tables/columns.js';
import { type Deletion, partsOf } from '../connection.js';
import { mayChangeRows } from '../routines.js';
import type { MysqlClient } from './client.js';
import { isTable, routinesOf, serverOf } from './reach.js';
import { quote, quoteTable } from './types.js';

const [UNKNOWN_TABLE, RIGHT_DENIED, TABLE_DENIED] = [1109, 1227, 1142];
const CHANGES_CHILD = `('CASCADE', 'SET NULL', 'SET DEFAULT')`;
/** InnoDB's flags for ON DELETE CASCADE and ON DELETE SET NULL. */
const INNODB_CHANGES_CHILD = 3;

/**
 * The server opens, and counts, the tables of a DELETE's triggers, whatever this user may see. MariaDB opens those of
 * its cascades too.
 */
async function tablesOpenedByDelete(client: MysqlClient, table: string): Promise<number> {
  const opened = async (): Promise<number> => {
    const counts = await client.rows(
      `SHOW SESSION STATUS WHERE Variable_name IN ('Table_open_cache_hits', 'Table_open_cache_misses')`,
    );
    return counts.reduce((total, [, count]) => total + Number(count), 0);
  };
  const counts: number[] = [];
  // The first time, the server may open its own tables too.
  for (let round = 0; round < 3; round++) {
    const before = await opened();
    await client.run(`DELETE FROM ${table} WHERE FALSE`);
    counts.push((await opened()) - before);
  }
  return Math.min(...counts);
}

/** The tables whose foreign keys act on a deletion, with the table that each refers to, as `[schema, table]`. */
type ForeignKeys = { child: string[]; parent: string[] }[];

/** The foreign keys of the tables on which this user has rights. */
async function visibleKeys(client: MysqlClient): Promise<ForeignKeys> {
  const rows = await client.rows(
    `SELECT CONSTRAINT_SCHEMA, TABLE_NAME, UNIQUE_CONSTRAINT_SCHEMA, REFERENCED_TABLE_NAME FROM information_schema.REFERENTIAL_CONSTRAINTS
     WHERE DELETE_RULE IN ${CHANGES_CHILD}`,
  );
  return (rows as string[][]).map((row) => ({ child: row.slice(0, 2), parent: row.slice(2) }));
}

/**
 * All foreign keys, from InnoDB's own list. MariaDB has no such list, and a server may show it only to users with the
 * PROCESS right.
 */
async function allKeys(client: MysqlClient): Promise<ForeignKeys | undefined> {
  const rows = await client.tryRows(
    `SELECT FOR_NAME, REF_NAME FROM information_schema.INNODB_FOREIGN WHERE TYPE & ${INNODB_CHANGES_CHILD}`,
    ...[UNKNOWN_TABLE, RIGHT_DENIED, TABLE_DENIED],
  );
  const parts = (name: TextCell): string[] => String(name).split(/\/(.*)/s, 2);
  return rows?.map(([child, parent]) => ({ child: parts(child), parent: parts(parent) }));
}

async function seesAllTables(client: MysqlClient): Promise<boolean> {
  const grants = (await client.rows('SHOW GRANTS')).map(String);
  const onAll = /^GRANT (?=.*\b(?:ALL|INSERT|UPDATE|DELETE|REFERENCES)\b).* ON \*\.\* /;
  return grants.some((grant) => onAll.test(grant)) && !grants.some((grant) => grant.startsWith('REVOKE'));
}

/** MariaDB hides even a table's own foreign keys from information_schema, but not from SHOW CREATE TABLE. */
async function refersToItself(client: MysqlClient, table: string): Promise<boolean> {
  const [[own, definition]] = await client.rows(`SHOW CREATE TABLE ${table}`);
  const key = `^ *CONSTRAINT .* REFERENCES ${escapeRegExp(quote(String(own)))} \\(.* ON DELETE (?:CASCADE|SET NULL)`;
  return new RegExp(key, 'm').test(String(definition));
}

/** `seesAllKeys` says that no foreign key can be among the reasons why the DELETE opens another table. */
async function doubtOfOpened(client: MysqlClient, name: string, seesAllKeys: boolean): Promise<string | undefined> {
  const triggers = await client.rows(
    `SELECT TRIGGER_NAME, ACTION_STATEMENT FROM information_schema.TRIGGERS
     WHERE ${isTable(name, 'EVENT_OBJECT_SCHEMA', 'EVENT_OBJECT_TABLE')} AND EVENT_MANIPULATION = 'DELETE'`,
  );
  const routines = await routinesOf(client);
  const [trigger] = triggers.find(([, body]) => mayChangeRows(body, routines)) ?? [];
  if (trigger) return `it runs the trigger ${trigger}`;
  if (triggers.length > 0 && seesAllKeys) return undefined;
  return 'a trigger or a foreign key that this user cannot see may link it to another table';
}

export async function deletionOf(client: MysqlClient, name: string, hasIndex: boolean): Promise<Deletion> {
  const server = await serverOf(client);
  const { own, schema = server.database } = partsOf(name);
  const nameOf = ([inSchema, table]: string[]): string => server.nameOf(inSchema, table);
  const all = await allKeys(client);
  const keys = all ?? (await visibleKeys(client));
  const reached = new Map([[nameOf([schema, own]), own]]);
  for (const each of reached.keys()) {
    for (const { child } of keys.filter(({ parent }) => nameOf(parent) === each))
      reached.set(nameOf(child), child[0] === schema ? child[1] : child.join('.'));
  }
  const reach = {
    server: server.id,
    tables: [...reached.keys()].map((stored) => ({ server: server.id, name: stored })),
  };
  const dependants = [...reached.values()].slice(1);
  if (dependants.length) return { reach, dependants };

  // No foreign key can refer to a table without an index.
  const seesAllKeys = all !== undefined || !hasIndex || (await seesAllTables(client));
  const opened = await tablesOpenedByDelete(client, quoteTable(name));
  const opensChildren = opened > 0 && /MariaDB/.test(String(await client.rows('SELECT VERSION()')));
  if (opened > (opensChildren && (await refersToItself(client, quoteTable(name))) ? 2 : 1))
    return { reach, dependants, doubt: await doubtOfOpened(client, name, seesAllKeys) };
  if (seesAllKeys || opensChildren) return { reach, dependants };
  return { reach, dependants, doubt: 'this user may not see the foreign keys of all tables' };
}
