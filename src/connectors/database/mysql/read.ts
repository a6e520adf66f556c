// Reading a table, a view or a query from MySQL.

import type { FieldPacket } from 'mysql2';
import { raise } from '../../../core/context.js';
import { escapeRegExp } from '../../../core/regexp.js';
import { unterminated } from '../../../core/sql.js';
import { matchColumn } from '../../../core/table/columns.js';
import type { SourcePlace } from '../../connector.js';
import { storeFinding } from '../../findings.js';
import { type Offsets, offsetsOfWall, spelledOffset } from '../../tables/clock.js';
import { csvField, type StoreColumn } from '../../tables/columns.js';
import type { Fetched } from '../../tables/read.js';
import type { ClusterReading, Fetching } from '../connection.js';
import type { BinaryCell, MysqlClient } from './client.js';
import { sessionOffsets, setOffset, setZone } from './clock.js';
import { checkSelect, isTable, serverOf, tablesRead } from './reach.js';
import { declaredTypes, fieldsOf, indexesOf } from './table.js';
import { cellSpeller, columnOf, isObject, quote, quoteTable } from './types.js';

const REPEATED_HOUR = "times in an hour that the server's clock repeats, read as the later one";

interface Select {
  sql: string;
  fields: FieldPacket[];
  /** For a table: all its columns, including those that are not read. */
  columns?: StoreColumn[];
}

async function selectFromTable(client: MysqlClient, source: SourcePlace, { isWanted }: Fetching): Promise<Select> {
  const table = quoteTable(source.table ?? '');
  const visible = (await client.prepare(`SELECT * FROM ${table}`)) as FieldPacket[];
  const unseen = (source.columns ?? []).filter((name) => !matchColumn(visible, name));
  const declared = unseen.length ? [...(await declaredTypes(client, table)).keys()].map((name) => ({ name })) : [];
  const invisible = unseen.flatMap((name) => matchColumn(declared, name)?.name ?? []);
  const all = invisible.length ? [...visible, ...(await fieldsOf(client, table, invisible))] : visible;
  const wanted = all.filter(({ name }) => isWanted(name));
  const fields = wanted.length ? wanted : all.slice(0, 1);
  // Without an order, the rows would follow whichever index holds the wanted columns.
  const key = (await indexesOf(client, table)).get('PRIMARY')?.columns;
  const order = key ? ` ORDER BY ${key.map(quote).join(', ')}` : '';
  const sql = `SELECT ${fields.map(({ name }) => quote(name)).join(', ')} FROM ${table}${order}`;
  return { sql, fields, columns: all.map(columnOf) };
}

/** The query runs as it is written: between brackets it would lose its order, and could not repeat a name. */
async function selectFromQuery(client: MysqlClient, source: SourcePlace): Promise<Select> {
  await checkSelect(client, source);
  const sql = unterminated(source.query ?? '');
  return { sql, fields: (await client.prepare(sql)) as FieldPacket[] };
}

/** Whether a source runs SQL of the user's own, whose result may depend on the session's zone. */
async function runsSql(client: MysqlClient, { table, query }: SourcePlace): Promise<boolean> {
  if (query !== undefined) return true;
  const [[type] = []] = await client.rows(
    `SELECT TABLE_TYPE FROM information_schema.TABLES WHERE ${isTable(table ?? '')}`,
  );
  return type === 'VIEW';
}

/**
 * Whether the SQL computes with a TIMESTAMP, judged by naming it more often than it returns it unchanged. An unchanged
 * value is right at any fixed offset.
 */
async function computesWithInstants(
  client: MysqlClient,
  source: SourcePlace,
  fields: readonly FieldPacket[],
): Promise<boolean> {
  const { tables, sql, hidden } = await tablesRead(client, source, await serverOf(client));
  if (hidden || /unix_?time/i.test(sql)) return true;
  const unaliased = sql.replace(/\bAS\s+(?:`[^`]*`|\w+)/gi, '');
  // A star returns columns without naming them.
  const sentOn = /(?:select|[.,])\s*\*/i.test(sql) ? [] : fields;
  for (const { schema, name } of tables) {
    for (const [column, type] of await declaredTypes(client, `${quote(schema)}.${quote(name)}`)) {
      if (!type.startsWith('timestamp')) continue;
      const named = unaliased.match(new RegExp(`(?<!\\w)${escapeRegExp(column)}(?!\\w)`, 'gi'))?.length ?? 0;
      if (named > sentOn.filter(({ orgName }) => orgName === column).length) return true;
    }
  }
  return false;
}

/** Puts the session in the zone in which the source's SQL is to run. */
async function enterZone(
  client: MysqlClient,
  source: SourcePlace,
  fields: readonly FieldPacket[],
  { timezone, notes }: Pick<Fetching, 'timezone' | 'notes'>,
): Promise<void> {
  const offset = timezone && (await setZone(client, timezone));
  if (!offset || !(await computesWithInstants(client, source, fields))) return;
  raise(
    notes,
    storeFinding(
      'store.unknown-time-zone',
      `MySQL does not know the time zone ${timezone}, so the source's SQL ran at ${offset} for all dates. ` +
        'Where the zone had another offset, the days and hours that the SQL takes from a TIMESTAMP are wrong by the difference. ' +
        "Load the server's time zone tables, or take days from times in `prep`.",
    ),
  );
}

/** The time of a TIMESTAMP in UTC, whatever the session's zone. A zero date stays one. */
const inUtc = (column: string): string =>
  `IF(UNIX_TIMESTAMP(${column}) > 0, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL UNIX_TIMESTAMP(${column}) SECOND, ${column})`;

export async function clusterReading(
  client: MysqlClient,
  source: SourcePlace,
  session: Pick<Fetching, 'timezone' | 'notes'>,
): Promise<ClusterReading> {
  if (!(await runsSql(client, source))) return { zone: '+00:00', columns: [] };
  const { fields } = await selectFromQuery(client, {
    query: source.query ?? `SELECT * FROM ${quoteTable(source.table ?? '')}`,
  });
  await enterZone(client, source, fields, session);
  return {
    zone: String(await client.rows('SELECT @@time_zone')),
    columns: fields
      .map(columnOf)
      .map(({ name, kind }) => (kind === 'instant' ? { name, sql: inUtc(quote(name)), isInstant: true } : { name })),
  };
}

export async function fetchRows(client: MysqlClient, source: SourcePlace, fetching: Fetching): Promise<Fetched> {
  const { spool, notes, step } = fetching;
  const isQuery = source.query !== undefined;
  const select = isQuery ? await selectFromQuery(client, source) : await selectFromTable(client, source, fetching);
  let offsetAt: Offsets = () => 0;
  if (await runsSql(client, source)) {
    await enterZone(client, source, select.fields, fetching);
    if (select.fields.some((field) => columnOf(field).kind === 'instant')) offsetAt = await sessionOffsets(client);
  } else await setOffset(client, 0);

  const repeated = new Map<string, number>();
  const byMinute = new Map<string, string[]>();
  const instantSpeller = (column: string) => (cell: NonNullable<BinaryCell>) => {
    const minute = (cell as string).slice(0, 16);
    // A zero date is in no zone.
    if (minute.startsWith('0000')) return cell as string;
    if (byMinute.size > 1e5) byMinute.clear();
    const offsets = byMinute.get(minute) ?? offsetsOfWall(offsetAt, Date.parse(`${minute}Z`)).map(spelledOffset);
    byMinute.set(minute, offsets);
    if (offsets.length > 1) repeated.set(column, (repeated.get(column) ?? 0) + 1);
    return `${cell}${offsets.at(-1)}`;
  };
  let spooled: StoreColumn[] = [];
  const start = (fields: FieldPacket[]): ((row: BinaryCell[]) => void) => {
    spooled = fields.map(columnOf);
    const spellers = fields.map((field, at) =>
      spooled[at].kind === 'instant' ? instantSpeller(field.name) : cellSpeller(field),
    );
    return (row) => {
      let line = '';
      for (const [at, cell] of row.entries()) line += cell === null ? ',' : `,${csvField(spellers[at](cell))}`;
      spool.addRow(line);
    };
  };
  await client.stream(select.sql, start, select.fields.some(isObject));
  for (const [column, count] of repeated) notes.count({ step, column, what: REPEATED_HOUR, count });
  const columns = select.columns?.map((column) => spooled.find(({ name }) => name === column.name) ?? column);
  return { spooled, columns: columns ?? spooled };
}
