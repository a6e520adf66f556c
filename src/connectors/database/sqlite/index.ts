import type { TextRow } from '../../tables/columns.js';
import { type Connection, type ExistingTable, type Opening, doubleQuoted as quote } from '../connection.js';
import { openFile, type SqliteFile, type Value } from './file.js';
import { deletionOf, reachOf } from './reach.js';
import { fetchRows } from './read.js';
import { bound, type SqliteColumn, sameKeySql, targetColumns, typeFor } from './types.js';

const MAX_PARAMETERS = 2000;

function uniqueKeysOf({ all }: SqliteFile, name: string): string[][] {
  const primary = all('SELECT name FROM pragma_table_info(?) WHERE pk', name).map(String);
  const indexes = all(`SELECT name FROM pragma_index_list(?) WHERE "unique" AND NOT partial AND origin <> 'pk'`, name);
  const unique = indexes.map(([index]) => all('SELECT name FROM pragma_index_info(?)', String(index)).map(String));
  return primary.length ? [primary, ...unique] : unique;
}

/** Returns the number of rows that were sent, and the number that the table took. */
function insertRows(
  { db }: SqliteFile,
  head: string,
  columns: readonly SqliteColumn[],
  batches: Iterable<TextRow[]>,
): { sent: number; taken: number } {
  const insertOf = (rows: number) => db.prepare(`${head} VALUES ${Array(rows).fill(`(${columns.map(() => '?')})`)}`);
  const rowsAtOnce = Math.ceil(MAX_PARAMETERS / columns.length);
  const full = insertOf(rowsAtOnce);
  let values: Value[] = [];
  let [sent, taken] = [0, 0];
  for (const batch of batches) {
    sent += batch.length;
    for (const row of batch) {
      for (const [at, column] of columns.entries()) values.push(bound(row[at], column));
      if (values.length < rowsAtOnce * columns.length) continue;
      taken += full.run(values).changes;
      values = [];
    }
  }
  if (values.length) taken += insertOf(values.length / columns.length).run(values).changes;
  return { sent, taken };
}

export async function open(opening: Opening): Promise<Connection> {
  const file = await openFile(opening);
  const { db, guarded, all } = file;
  const run = (sql: string): Promise<number> => guarded(() => db.prepare(sql).run([]).changes);
  const exec = (sql: string): Promise<void> => guarded(() => void db.exec(sql));
  let isView = false;
  let onConflict = '';
  const insertSql = (target: string, columns: readonly string[]): string =>
    `INSERT${onConflict} INTO ${target} (${columns.join(', ')})`;

  function describe(name: string): ExistingTable | undefined {
    const [[type, definition, isStrict] = []] = all(
      `SELECT m.type, m.sql, l.strict FROM sqlite_master m, pragma_table_list(m.name) l
       WHERE m.name = ? COLLATE NOCASE AND m.type IN ('table', 'view')`,
      name,
    );
    if (!type) return undefined;
    isView = type === 'view';
    // A table with ON CONFLICT would drop one of two clashing rows. OR ABORT is added only for such tables, because it
    // also overrides their triggers.
    if (/\bON\s+CONFLICT\b/i.test(String(definition))) onConflict = ' OR ABORT';
    return {
      columns: targetColumns(file, quote(name), isStrict === '1'),
      uniqueKeys: uniqueKeysOf(file, name),
      deletion: () => guarded(() => deletionOf(file, name)),
      empty: () => exec(`DELETE FROM ${quote(name)}`).then(() => []),
    };
  }

  return {
    quote,
    quoteTable: quote,
    typeFor,
    sameKeySql,
    insertSql,
    run,
    forUpdate: '',
    exactSql: (text) => `${text} COLLATE BINARY`,
    rows: (sql) => guarded(() => all(sql)),
    fetch: (source, fetching) => guarded(() => fetchRows(file, source, fetching, opening.signal)),
    reach: (source) => guarded(() => reachOf(file, source)),

    async begin(name) {
      await exec('BEGIN IMMEDIATE');
      return guarded(() => describe(name));
    },

    async create(name, definition) {
      await exec(`CREATE TABLE ${quote(name)} (${definition})`);
      return quote(name);
    },

    createStage: (stage, { table, columns, keys }, ordinal) =>
      exec(`CREATE TEMPORARY TABLE ${stage} AS SELECT ${columns}, CAST(0 AS INTEGER) AS ${ordinal} FROM ${table} LIMIT 0; CREATE UNIQUE INDEX temp.${stage}_order ON ${stage} (${ordinal});
        CREATE UNIQUE INDEX temp.${stage}_key ON ${stage} (${keys})`),

    updateSql: (target, stage, columns, condition) =>
      `UPDATE${onConflict} ${target} AS t SET ${columns.map((name) => `${name} = s.${name}`).join(', ')} FROM ${stage} AS s WHERE ${condition}`,

    load: (table, columns, batches) =>
      guarded(() => {
        const names = columns.map(({ name }) => quote(name));
        const { sent, taken } = insertRows(file, insertSql(table, names), columns, batches);
        // The rows that a view's trigger takes are not counted.
        return isView ? sent : taken;
      }),

    commit: () => exec('COMMIT'),

    async close() {
      // The file stays open until its statements are garbage-collected, so closing alone would leave it locked.
      if (db.inTransaction) db.exec('ROLLBACK');
      db.close();
    },
  };
}
