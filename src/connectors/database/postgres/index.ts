// PostgreSQL. All work is one transaction whose settings end with it, so that a pool can reuse the connection.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { AssayError } from '../../../core/errors.js';
import type { SourcePlace } from '../../connector.js';
import { millisecondsOf, spelledOffset } from '../../tables/clock.js';
import { csvField, type TextCell, type TextRow } from '../../tables/columns.js';
import { Spool } from '../../tables/spool.js';
import { asSubquery, type Connection, type Opening, partsOf, singleQuoted, valueLists } from '../connection.js';
import { parseAddress } from './address.js';
import { openClient, type PostgresClient } from './client.js';
import { reachOf } from './reach.js';
import { describeTable } from './table.js';
import { columnsOf, type PostgresColumn, quote, quoteTable, typeFor } from './types.js';

/** How values are spelled must not depend on the server's own settings. */
const SPELLING = {
  DateStyle: 'ISO, YMD',
  IntervalStyle: 'postgres',
  extra_float_digits: '3',
  bytea_output: 'hex',
  client_encoding: 'UTF8',
  standard_conforming_strings: 'on',
};
/** So that an unchanged table gives its rows in the same order each time. */
const SAME_ORDER = { synchronize_seqscans: 'off', enable_indexonlyscan: 'off', max_parallel_workers_per_gather: '0' };
/** The planner has no statistics for the staging table, and would scan the whole target for each page of it. */
const BY_INDEX = {
  enable_hashjoin: 'off',
  enable_mergejoin: 'off',
  enable_seqscan: 'off',
  enable_material: 'off',
  jit: 'off',
};
/** The first of the two numbers of Assay's locks on names. */
const NAME_LOCKS = 0x61737379;

const setting = (values: Record<string, string>): string =>
  Object.entries(values)
    .map(([name, value]) => `SET LOCAL ${name} = ${singleQuoted(value)}`)
    .join('; ');

/** PostgreSQL knows no names such as PST, and reads a positive offset as west of UTC. */
function zoneName(zone: string): string {
  if (/^[+-]/.test(zone)) return `<${zone.replace(':', '')}>${spelledOffset(-millisecondsOf(zone))}`;
  return zone.includes('/') ? zone : new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone;
}

const fromOf = ({ table = '', query }: SourcePlace): string =>
  query === undefined ? quoteTable(table) : asSubquery(query);

/** The start of an INSERT. An identity column takes the value that it is given, as it does with COPY. */
const insertSql = (target: string, columns: readonly string[]): string =>
  `INSERT INTO ${target} (${columns.join(', ')}) OVERRIDING SYSTEM VALUE`;

function valueSql(cell: TextCell, { name, readAs }: PostgresColumn): string {
  if (cell === null) return 'NULL';
  if (cell.includes('\0')) {
    const hint = 'Remove it from the text, or write to another kind of store.';
    throw new AssayError('INVALID_DATA', `A value of "${name}" has a NUL, which PostgreSQL cannot hold.`, { hint });
  }
  // As text, money is read in the server's language, where a point may separate thousands.
  return readAs === 'numeric' && Number.isFinite(Number(cell)) ? `${singleQuoted(cell)}::numeric` : singleQuoted(cell);
}

async function copyInto(
  client: PostgresClient,
  table: string,
  names: string[],
  batches: Iterable<TextRow[]>,
): Promise<number> {
  async function* lines(): AsyncIterable<string> {
    for (const batch of batches) {
      yield batch.map((row) => `${row.map(csvField).join(',')}\n`).join('');
      // While the server keeps up, nothing else would let the event loop turn and free what was sent.
      await nextTurn();
    }
  }
  const copying = client.copy.from(`COPY ${table} (${names.join(', ')}) FROM STDIN (FORMAT csv)`);
  await client.stream(copying, (stream) => pipeline(Readable.from(lines(), { highWaterMark: 1 }), stream));
  return copying.rowCount;
}

/**
 * A table that does not exist yet has no id to lock, so writers lock its name. A second writer then finds the table
 * that the first one made.
 */
async function lockTable(client: PostgresClient, name: string): Promise<TextCell> {
  let [[id]] = await client.rows('SELECT to_regclass($1)::oid', [quoteTable(name)]);
  if (id === null) {
    const { own, schema = null } = partsOf(name);
    await client.rows('SELECT pg_advisory_xact_lock($1, hashtext($2))', [NAME_LOCKS, own]);
    // `to_regclass` would answer from a cache that is older than the wait.
    [[id] = [null]] = await client.rows(
      `SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
       WHERE c.relname = $1 AND n.nspname = coalesce($2, current_schema())`,
      [own, schema],
    );
  }
  if (id !== null) await client.rows('SELECT pg_advisory_xact_lock($1::bigint)', [id]);
  return id;
}

export async function open(opening: Opening): Promise<Connection> {
  const address = parseAddress(opening.url);
  const client = await openClient(address, opening);
  const { run, rows } = client;
  try {
    await run(
      opening.purpose === 'read'
        ? `BEGIN READ ONLY; ${setting({ ...SPELLING, ...SAME_ORDER })}`
        : `BEGIN ISOLATION LEVEL READ COMMITTED; ${setting(SPELLING)}`,
    );
    if (address.schema) await run(`SET LOCAL search_path = ${address.schema.split(',').map(quote).join(', ')}`);
  } catch (error) {
    await client.close();
    throw error;
  }
  let needsInsert: string | undefined;
  let isCommitted = false;

  return {
    quote,
    quoteTable,
    typeFor,
    insertSql,
    run,
    rows,
    // A pool throws away a connection that is left in mid-transaction.
    close: () => client.close(isCommitted ? undefined : 'ROLLBACK'),
    forUpdate: ' FOR UPDATE OF t',
    exactSql: (text) => `${text}::text COLLATE "C"`,
    reach: (source) => reachOf(client, fromOf(source)),

    async fetch(source, { spool, isWanted, timezone, asServerText }) {
      if (timezone) await run(setting({ TimeZone: zoneName(timezone) }));
      const isQuery = source.query !== undefined;
      const columns = await columnsOf(client, fromOf(source), asServerText);
      const spooled = isQuery ? columns : columns.filter(({ name }) => isWanted(name));
      // A query may give two columns one name.
      const names = spooled.map(({ name }, at) => (isQuery ? `c${at}` : quote(name)));
      const list = spooled.map(({ readAs }, at) => (readAs ? `${names[at]}::${readAs}` : names[at]));
      const from = fromOf(source) + (isQuery && names.length ? ` (${names.join(', ')})` : '');
      const copying = client.copy.to(
        `COPY (SELECT ${[Spool.LINE_START, ...list].join(', ')} FROM ${from}) TO STDOUT (FORMAT csv)`,
      );
      await client.stream(copying, (stream) => spool.addLines(stream));
      // The stream ends before the server has said that the statement succeeded.
      await run('SELECT 1');
      spool.rows = copying.rowCount;
      return { columns, spooled };
    },

    async forCluster(source, { timezone, asServerText }) {
      const columns = await columnsOf(client, fromOf(source), asServerText);
      return {
        zone: timezone ? zoneName(timezone) : String(await rows('SHOW TimeZone')),
        columns: columns.map(({ name, readAs, digits, scale }) => ({
          name,
          sql: readAs && `${quote(name)}::${readAs}${readAs === 'numeric' ? `(${digits}, ${scale})` : ''}`,
        })),
      };
    },

    async begin(name) {
      const id = await lockTable(client, name);
      if (id === null) return undefined;
      const table = await describeTable(client, id, quoteTable(name));
      if (!table.takesCopy) needsInsert = quoteTable(name);
      return table;
    },

    async create(name, definition) {
      await run(`CREATE TABLE ${quoteTable(name)} (${definition})`);
      return quoteTable(name);
    },

    async createStage(stage, { table, columns, keys }, ordinal) {
      await run(`CREATE TEMPORARY TABLE ${stage} ON COMMIT DROP AS SELECT ${columns}, 0::bigint AS ${ordinal} FROM ${table} LIMIT 0;
        ALTER TABLE ${stage} ADD PRIMARY KEY (${ordinal}), ADD CONSTRAINT key_of_the_result UNIQUE (${keys});
        ${setting(BY_INDEX)}`);
    },

    updateSql: (target, stage, columns, condition) =>
      `UPDATE ${target} AS t SET ${columns.map((name) => `${name} = s.${name}`).join(', ')} FROM ${stage} AS s WHERE ${condition}`,

    async load(table, columns: readonly PostgresColumn[], batches) {
      const names = columns.map(({ name }) => quote(name));
      const hasMoney = columns.some(({ readAs }) => readAs === 'numeric');
      if (table !== needsInsert && !hasMoney) return copyInto(client, table, names, batches);
      let taken = 0;
      for (const values of valueLists(batches, (row) => row.map((cell, at) => valueSql(cell, columns[at]))))
        taken += await run(`${insertSql(table, names)} VALUES ${values}`);
      return taken;
    },

    async commit() {
      isCommitted = true;
      // After an error, COMMIT succeeds by rolling back.
      if ((await client.query('COMMIT')).command !== 'COMMIT')
        throw new AssayError('WRITE_FAILED', `${client.server} undid the write.`);
    },
  };
}
