// Which stored tables a statement touches. The planner locks each one, through views, partitions and inheritance.
import type { Reach } from '../../connector.js';
import type { Deletion } from '../connection.js';
import { isFaultOf } from '../faults.js';
import { hiddenByFunction, mayChangeRows, type Routine } from '../routines.js';
import type { PostgresClient } from './client.js';

const USER_SCHEMA = `n.nspname NOT IN ('pg_catalog', 'information_schema')`;
/** Functions in C that take a query, or a table's name, as text. */
const TAKES_QUERY = '^(dblink|crosstab|connectby|ts_stat|(query|table|schema|database)_to_xml)';
const ON_DELETE = 8;

/**
 * The servers of one cluster share its system id. A replica gives only that, so it is treated as possibly any of them.
 */
async function serverOf(client: PostgresClient): Promise<string> {
  const [[database, started, isReplica]] = await client.rows(
    'SELECT current_database(), extract(epoch FROM pg_postmaster_start_time()), pg_is_in_recovery()',
  );
  await client.run('SAVEPOINT system_id');
  const [[system] = []] = await client
    .rows('SELECT system_identifier FROM pg_control_system()')
    .catch(async (error) => {
      if (!isFaultOf(error, 'rights', 'query')) throw error;
      await client.run('ROLLBACK TO system_id');
      return [];
    });
  if (!system) return `${database}/`;
  return isReplica === 't' ? `${database}/${system}/` : `${database}/${system}/${started}/`;
}

/** The tables and views that this transaction has locked in a mode, and their object ids. */
async function lockedTables(client: PostgresClient, mode: string): Promise<{ reach: Reach; ids: string[] }> {
  const foreign = (option: string): string =>
    `(SELECT option_value FROM pg_options_to_table(f.ftoptions) WHERE option_name = '${option}')`;
  const rows = await client.rows(
    `SELECT c.oid, coalesce(${foreign('schema_name')}, n.nspname) || '.' || coalesce(${foreign('table_name')}, c.relname), c.relkind
     FROM pg_locks l JOIN pg_class c ON c.oid = l.relation JOIN pg_namespace n ON n.oid = c.relnamespace
     LEFT JOIN pg_foreign_table f ON f.ftrelid = c.oid
     WHERE l.pid = pg_backend_pid() AND l.mode = $1 AND c.relkind IN ('r', 'p', 'f', 'm', 'v') AND ${USER_SCHEMA} ORDER BY 2`,
    [mode],
  );
  const server = await serverOf(client);
  // A foreign table may lead to any server.
  const tables = rows.map(([, name, kind]) => ({ server: kind === 'f' ? '' : server, name: String(name) }));
  return { reach: { server, tables }, ids: rows.map(([id]) => String(id)) };
}

/**
 * Users' own functions, and functions that run a query passed to them. The other functions of extensions read no user's
 * table.
 */
async function routinesOf(client: PostgresClient): Promise<Routine[]> {
  const rows = await client.rows(
    `SELECT p.proname, CASE WHEN l.lanname IN ('sql', 'plpgsql') THEN coalesce(nullif(p.prosrc, ''), pg_get_functiondef(p.oid)) END
     FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace JOIN pg_language l ON l.oid = p.prolang
     WHERE p.proname ~ $1 OR (${USER_SCHEMA} AND l.lanname NOT IN ('c', 'internal') AND NOT (p.provolatile = 'i'
       AND EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_proc'::regclass AND objid = p.oid AND deptype = 'e')))`,
    [TAKES_QUERY],
  );
  return rows.map(([name, body]) => ({ name: String(name), body }));
}

export async function reachOf(client: PostgresClient, from: string): Promise<Reach> {
  const plan = await client.rows(`EXPLAIN (VERBOSE, COSTS OFF) SELECT * FROM ${from}`);
  const { reach } = await lockedTables(client, 'AccessShareLock');
  return { ...reach, hidden: hiddenByFunction(plan.join('\n'), await routinesOf(client)) };
}

/** The tables that inherit from any of these, and are not partitions. */
export async function heirsOf(client: PostgresClient, ids: readonly string[]): Promise<string[]> {
  const rows = await client.rows(
    `SELECT c.oid::regclass::text FROM pg_inherits i JOIN pg_class c ON c.oid = i.inhrelid
     WHERE i.inhparent = ANY ($1) AND NOT c.relispartition ORDER BY 1`,
    [ids],
  );
  return rows.map(String);
}

export async function deletionOf(client: PostgresClient, table: string): Promise<Deletion & { ids: string[] }> {
  await client.rows(`EXPLAIN DELETE FROM ${table}`);
  const { reach, ids } = await lockedTables(client, 'RowExclusiveLock');
  const children = await client.rows(
    `WITH RECURSIVE reached (id) AS (SELECT unnest($1::oid[]) UNION
       SELECT conrelid FROM pg_constraint, reached WHERE confrelid = id AND confdeltype IN ('c', 'n', 'd'))
     SELECT coalesce(pg_partition_root(id), id)::regclass::text, n.nspname || '.' || c.relname FROM reached
     JOIN pg_class c ON c.oid = id JOIN pg_namespace n ON n.oid = c.relnamespace WHERE id <> ALL ($1) ORDER BY 1`,
    [ids],
  );
  const handlers = await client.rows(
    `SELECT 'trigger ' || t.tgname, CASE WHEN l.lanname = 'plpgsql' THEN p.prosrc END
     FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid JOIN pg_language l ON l.oid = p.prolang
     WHERE t.tgrelid = ANY ($1) AND NOT t.tgisinternal AND t.tgenabled <> 'D' AND t.tgtype & ${ON_DELETE} <> 0
     UNION ALL SELECT 'rule ' || rulename, substring(pg_get_ruledef(oid) FROM ' DO .*') FROM pg_rewrite
     WHERE ev_class = ANY ($1) AND ev_type = '4'`,
    [ids],
  );
  const routines = handlers.length ? await routinesOf(client) : [];
  const [handler] = handlers.find(([, body]) => mayChangeRows(body, routines)) ?? [];
  const cascaded = children.map(([, name]) => ({ server: reach.server, name: String(name) }));
  return {
    reach: { ...reach, tables: [...reach.tables, ...cascaded] },
    ids,
    dependants: [...new Set(children.map(([name]) => String(name))), ...(await heirsOf(client, ids))],
    doubt: handler ? `it runs the ${handler}` : undefined,
  };
}

/** The tables outside `ids` in which this transaction has deleted or changed rows. */
export async function changedElsewhere(client: PostgresClient, ids: readonly string[]): Promise<string[]> {
  const rows = await client.rows(
    `SELECT c.oid::regclass::text FROM pg_locks l JOIN pg_class c ON c.oid = l.relation
     WHERE l.pid = pg_backend_pid() AND l.mode = 'RowExclusiveLock' AND c.relkind = 'r' AND c.oid <> ALL ($1)
     AND pg_stat_get_xact_tuples_deleted(c.oid) + pg_stat_get_xact_tuples_updated(c.oid) > 0 ORDER BY 1`,
    [ids],
  );
  return rows.map(String);
}
