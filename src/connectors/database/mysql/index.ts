// MySQL and MariaDB.
import { fingerprint } from '../../../core/codec.js';
import { spelledTime } from '../../tables/clock.js';
import { bytesOf, type StoreColumn, type TextCell } from '../../tables/columns.js';
import { type Connection, type Opening, partsOf, valueLists } from '../connection.js';
import { parseAddress } from './address.js';
import { openClient } from './client.js';
import { holdOffset } from './clock.js';
import { reachOf } from './reach.js';
import { clusterReading, fetchRows } from './read.js';
import { describeTable } from './table.js';
import { holdsInstant, quote, quoteTable, typeFor } from './types.js';

/** Bad values are errors, zero dates are kept, and a backslash escapes, as the driver assumes. */
const WRITING = `SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION', sql_safe_updates = 0`;
/** MariaDB's and MySQL's collations that distinguish all texts, and the nearest that older servers have. */
const EXACT_COLLATIONS = ['utf8mb4_nopad_bin', 'utf8mb4_0900_bin', 'utf8mb4_bin'];

const insertSql = (target: string, columns: readonly string[]): string =>
  `INSERT INTO ${target} (${columns.join(', ')})`;

export async function open(opening: Opening): Promise<Connection> {
  const address = parseAddress(opening.url);
  const client = await openClient(address, opening);
  const { run, rows } = client;
  try {
    // START TRANSACTION READ ONLY would let DROP TABLE through.
    await run(opening.purpose === 'read' ? 'SET SESSION TRANSACTION READ ONLY' : WRITING);
  } catch (error) {
    await client.close();
    throw error;
  }
  let fresh: { partial: string; table: string } | undefined;
  let keyCollation: string | undefined;
  let offset: number | undefined;

  function literal(cell: TextCell, { kind }: StoreColumn): string {
    if (cell === null) return 'NULL';
    if (kind === 'binary') return `X'${bytesOf(cell).toString('hex')}'`;
    if (kind === 'instant' && cell.endsWith('+00:00'))
      return `'${spelledTime(Date.parse(`${cell.slice(0, 19)}Z`) + (offset ?? 0))}${cell.slice(19, -6)}'`;
    // BIT would read quoted digits as bytes.
    return (kind === 'integer' || kind === 'decimal') && /^\d+$/.test(cell) ? cell : client.escape(cell);
  }

  return {
    quote,
    quoteTable,
    holdsInstant,
    insertSql,
    run,
    rows,
    forUpdate: ' FOR UPDATE',
    typeFor: (column, isKey) => typeFor(column, isKey ? keyCollation : undefined),
    exactSql: (text) => `CAST(${text} AS BINARY)`,
    fetch: (source, fetching) => fetchRows(client, source, fetching),
    forCluster: (source, session) => clusterReading(client, source, session),
    reach: (source) => reachOf(client, source),
    close: () => client.close(fresh && `DROP TABLE IF EXISTS ${fresh.partial}`),

    async begin(name) {
      const { own, schema = address.database } = partsOf(name);
      const lock = `assay ${fingerprint(`${schema}.${own}`).slice(0, 32)}`;
      await rows(`SELECT GET_LOCK('${lock}', ${Math.ceil(opening.seconds) + 60})`);
      await run('START TRANSACTION');
      const existing = await describeTable(client, name);
      if (existing) return existing;
      const known = await rows(`SHOW COLLATION WHERE Collation IN ('${EXACT_COLLATIONS.join("', '")}')`);
      keyCollation = EXACT_COLLATIONS.find((collation) => known.some(([each]) => each === collation));
      return undefined;
    },

    /** CREATE cannot be undone, so the table is filled under another name. One that a killed run left is dropped. */
    async create(name, definition) {
      const partial = quoteTable(name.replace(/[^.]*$/, (own) => `_assay_partial_${fingerprint(own).slice(0, 16)}`));
      await run(`DROP TABLE IF EXISTS ${partial}`);
      await run(`CREATE TABLE ${partial} (${definition}) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4`);
      fresh = { partial, table: quoteTable(name) };
      // Renaming needs the ALTER right. This checks for it before the rows are sent.
      await run(`ALTER TABLE ${partial} COMMENT ''`);
      return partial;
    },

    async createStage(stage, { table, columns, keys }, ordinal) {
      await run(
        `CREATE TEMPORARY TABLE ${stage} (${ordinal} BIGINT PRIMARY KEY, UNIQUE key_of_the_result (${keys})) SELECT ${columns}, 0 AS ${ordinal} FROM ${table} LIMIT 0`,
      );
    },

    updateSql: (target, stage, columns, condition) =>
      `UPDATE ${stage} AS s STRAIGHT_JOIN ${target} AS t SET ${columns.map((name) => `t.${name} = s.${name}`).join(', ')} WHERE ${condition}`,

    async load(table, columns, batches) {
      if (columns.some(({ kind }) => kind === 'instant')) offset ??= await holdOffset(client);
      const insert = insertSql(
        table,
        columns.map(({ name }) => quote(name)),
      );
      let taken = 0;
      for (const values of valueLists(batches, (row) => row.map((cell, at) => literal(cell, columns[at]))))
        taken += await run(`${insert} VALUES ${values}`);
      return taken;
    },

    async commit() {
      await run('COMMIT');
      if (fresh) await run(`RENAME TABLE ${fresh.partial} TO ${fresh.table}`);
      fresh = undefined;
    },
  };
}
