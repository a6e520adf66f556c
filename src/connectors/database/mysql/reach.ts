// Which stored tables a source reads. MySQL has no way to list them, so the server is asked about each name in the SQL.
import { escapeRegExp } from '../../../core/regexp.js';
import type { Reach, SourcePlace } from '../../connector.js';
import { asSubquery, partsOf } from '../connection.js';
import { hiddenByFunction, type Routine } from '../routines.js';
import type { MysqlClient } from './client.js';
import { quote, quoteTable } from './types.js';

const [UNKNOWN_COLUMN, REPEATED_COLUMN, VIEW_NOT_EXPLAINED, TABLE_DENIED] = [1054, 1060, 1345, 1142];
const ABSENT = 'assay_no_such_table';
const WORD = String.raw`\w$\u0080-\uffff`;

export interface MysqlServer {
  id: string;
  /** The session's. */
  database: string;
  /** A table's full name, with its letter case normalised if the server ignores case. */
  nameOf(schema: string, table: string): string;
}

export interface KnownTable {
  schema: string;
  name: string;
  isView: boolean;
}

/** Text as SQL that means the same in every sql_mode. */
const textSql = (text: string): string => `_utf8mb4 X'${Buffer.from(text).toString('hex')}'`;

/** The condition on a view of information_schema that picks this table. */
export function isTable(name: string, schemaColumn = 'TABLE_SCHEMA', nameColumn = 'TABLE_NAME'): string {
  const { own, schema } = partsOf(name);
  return `${schemaColumn} = ${schema ? textSql(schema) : 'DATABASE()'} AND ${nameColumn} = ${textSql(own)}`;
}

export async function serverOf(client: MysqlClient): Promise<MysqlServer> {
  const identity = ['server_uuid', 'server_uid', 'hostname', 'port', 'datadir'];
  const names = [...identity, 'read_only', 'innodb_read_only', 'lower_case_table_names'];
  const variables = Object.fromEntries(
    await client.rows(`SHOW VARIABLES WHERE Variable_name IN ('${names.join("', '")}')`),
  );
  const [[database]] = await client.rows('SELECT DATABASE()');
  // A read-only server is probably a replica, and it could be a replica of any other server.
  const isReplica = [variables.read_only, variables.innodb_read_only].includes('ON');
  const folded = (name: string): string => (variables.lower_case_table_names === '0' ? name : name.toLowerCase());
  return {
    id: isReplica ? '' : JSON.stringify(identity.map((name) => variables[name])),
    database: database ?? '',
    nameOf: (schema, table) => folded(`${schema}.${table}`),
  };
}

const holds = (sql: string, column: string): string =>
  `LOCATE(CAST(LOWER(${column}) AS BINARY), CAST(${textSql(sql.toLowerCase().replaceAll('``', '`'))} AS BINARY))`;

/** The tables that this user can see and whose names appear in the text, whatever they mean there. */
async function tablesMentioned(client: MysqlClient, sql: string): Promise<KnownTable[]> {
  const schemas = await client.rows(
    `SELECT SCHEMA_NAME FROM information_schema.SCHEMATA WHERE SCHEMA_NAME = DATABASE() OR ${holds(sql, 'SCHEMA_NAME')}`,
  );
  const tables: KnownTable[] = [];
  for (const schema of schemas.map(String)) {
    const rows = await client.rows(
      `SELECT TABLE_NAME, TABLE_TYPE FROM information_schema.TABLES WHERE TABLE_SCHEMA = ${textSql(schema)} AND ${holds(sql, 'TABLE_NAME')}`,
    );
    tables.push(...rows.map(([name, type]) => ({ schema, name: String(name), isView: type === 'VIEW' })));
  }
  return tables;
}

/**
 * Replaces every name in the SQL that may refer to this table. A word and a dot before it count as its database only if
 * there is no space between, because otherwise they could be the end of a comment.
 */
function renamed(sql: string, table: KnownTable, server: MysqlServer): string {
  const spelled = (name: string): string => escapeRegExp(name).replaceAll('`', '``');
  const qualifier = `(?:(?:\`((?:[^\`\\n]|\`\`)+)\`|"([^"\\n]+)"|([${WORD}]+))\\.)?`;
  const pattern = new RegExp(`(?<![${WORD}])${qualifier}[\`"]?(${spelled(table.name)})(?![${WORD}])`, 'gi');
  const standsApart = new RegExp(`${spelled(table.schema)}[\`"]?\\.?[\\s/#-]`, 'i').test(sql);
  const unsaid = standsApart ? table.schema : server.database;
  return sql.replace(pattern, (whole, ticked?: string, doubled?: string, plain?: string, name = '') => {
    const schema = ticked?.replaceAll('``', '`') ?? doubled ?? plain ?? unsaid;
    const isThis = server.nameOf(schema, name.replaceAll('``', '`')) === server.nameOf(table.schema, table.name);
    return isThis ? whole.slice(0, -name.length) + ABSENT : whole;
  });
}

/**
 * Finds which of the mentioned tables the SQL really reads, by renaming each. If the name is only a column, an alias or
 * a word in a comment, the query still works or lacks a column. The server opens tables before it looks at columns.
 */
async function tablesNamed(client: MysqlClient, sql: string, server: MysqlServer): Promise<KnownTable[]> {
  const named: KnownTable[] = [];
  for (const table of await tablesMentioned(client, sql)) {
    const other = renamed(sql, table, server);
    if (other === sql) continue;
    const answer = await client.prepare(other, (error) => error > 0);
    if (typeof answer === 'number' && ![UNKNOWN_COLUMN, REPEATED_COLUMN].includes(answer)) named.push(table);
  }
  return named;
}

/** Undefined where this user may not see the view's SQL, or the tables behind it. */
async function definitionOf(client: MysqlClient, { schema, name }: KnownTable): Promise<string | undefined> {
  const view = `${quote(schema)}.${quote(name)}`;
  if (!(await client.tryRows(`EXPLAIN SELECT 1 FROM ${view} LIMIT 0`, VIEW_NOT_EXPLAINED, TABLE_DENIED)))
    return undefined;
  const [[definition] = []] = await client.rows(
    `SELECT VIEW_DEFINITION FROM information_schema.VIEWS WHERE TABLE_SCHEMA = ${textSql(schema)} AND TABLE_NAME = ${textSql(name)}`,
  );
  return definition || undefined;
}

const selectOf = ({ table = '', query }: SourcePlace): string =>
  `SELECT 1 FROM ${query === undefined ? quoteTable(table) : asSubquery(query)}`;

/** Refuses anything but one SELECT. */
export async function checkSelect(client: MysqlClient, source: SourcePlace): Promise<void> {
  await client.prepare(selectOf(source), (error) => error === REPEATED_COLUMN);
}

/**
 * The routines that this user may run, and any others that `sql` calls in the form that the server uses in a view's
 * text.
 */
export async function routinesOf(client: MysqlClient, sql = ''): Promise<Routine[]> {
  const rows = await client.rows(
    `SELECT ROUTINE_NAME, ROUTINE_DEFINITION FROM information_schema.ROUTINES WHERE ROUTINE_SCHEMA <> 'sys'`,
  );
  const visible = rows.map(([name, body]) => ({ name: String(name), body: body || null }));
  const unseen = [...sql.matchAll(/`([^`]+)`\(/g)].filter(([, name]) => !visible.some((each) => each.name === name));
  return [...visible, ...unseen.map(([, name]) => ({ name, body: null }))];
}

/** `sql` is that of the source and of its views. */
export async function tablesRead(
  client: MysqlClient,
  source: SourcePlace,
  server: MysqlServer,
): Promise<{ tables: KnownTable[]; sql: string; hidden?: string }> {
  await checkSelect(client, source);
  const texts = [selectOf(source)];
  const found = new Map<string, KnownTable>();
  let hidden: string | undefined;
  for (const text of texts) {
    for (const table of await tablesNamed(client, text, server)) {
      const name = server.nameOf(table.schema, table.name);
      if (found.has(name)) continue;
      found.set(name, table);
      if (!table.isView) continue;
      const definition = await definitionOf(client, table);
      if (definition) texts.push(definition);
      else hidden ??= `this user may not see which tables the view ${table.name} reads`;
    }
  }
  const sql = texts.join('\n');
  hidden ??= hiddenByFunction(sql, await routinesOf(client, texts.slice(1).join('\n')));
  return { tables: [...found.values()], sql, hidden };
}

export async function reachOf(client: MysqlClient, source: SourcePlace): Promise<Reach> {
  const server = await serverOf(client);
  const { tables, hidden } = await tablesRead(client, source, server);
  const stored = tables.map(({ schema, name }) => ({ server: server.id, name: server.nameOf(schema, name) }));
  return { server: server.id, tables: stored, hidden };
}
