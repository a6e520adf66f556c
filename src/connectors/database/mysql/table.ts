// Describes an existing MySQL table for a write.
import type { FieldPacket } from 'mysql2';
import { AssayError } from '../../../core/errors.js';
import type { TextCell } from '../../tables/columns.js';
import type { ExistingTable } from '../connection.js';
import type { MysqlClient } from './client.js';
import { deletionOf } from './deletion.js';
import { isTable } from './reach.js';
import { quote, quoteTable, targetColumnOf } from './types.js';

const [NO_SUCH_DATABASE, NO_SUCH_TABLE] = [1049, 1146];

export async function indexesOf(
  client: MysqlClient,
  table: string,
): Promise<Map<TextCell, { columns: string[]; isUnique: boolean }>> {
  const indexes = new Map<TextCell, { columns: string[]; isUnique: boolean }>();
  for (const [, repeats, index, , column] of await client.rows(`SHOW INDEX FROM ${table}`))
    indexes.set(index, {
      columns: [...(indexes.get(index)?.columns ?? []), String(column)],
      isUnique: repeats === '0',
    });
  return indexes;
}

/** Each column's declared type. Unlike `SELECT *`, this has the INVISIBLE ones too. */
export async function declaredTypes(client: MysqlClient, table: string): Promise<Map<string, string>> {
  const rows = await client.rows(`SHOW COLUMNS FROM ${table}`);
  return new Map(rows.map(([name, type]) => [String(name), String(type)]));
}

export const fieldsOf = (client: MysqlClient, table: string, names: Iterable<string>): Promise<FieldPacket[]> =>
  client.prepare(`SELECT ${[...names].map(quote).join(', ')} FROM ${table}`) as Promise<FieldPacket[]>;

export async function describeTable(client: MysqlClient, name: string): Promise<ExistingTable | undefined> {
  const table = quoteTable(name);
  if (!(await client.tryRows(`SELECT 1 FROM ${table} LIMIT 0`, NO_SUCH_TABLE, NO_SUCH_DATABASE))) return undefined;
  const [[engine, canUndo] = []] = await client.rows(
    `SELECT t.ENGINE, e.TRANSACTIONS FROM information_schema.TABLES t
     LEFT JOIN information_schema.ENGINES e ON e.ENGINE = t.ENGINE WHERE ${isTable(name)}`,
  );
  if (canUndo !== 'YES') {
    const what = engine ? `uses the engine ${engine}, which cannot roll back a failed write` : 'is a view';
    throw new AssayError('UNSUPPORTED', `${name} ${what}.`, { hint: 'Write to a table with ENGINE = InnoDB.' });
  }
  const declared = await declaredTypes(client, table);
  const indexes = [...(await indexesOf(client, table)).values()];
  return {
    columns: (await fieldsOf(client, table, declared.keys())).map((field) =>
      targetColumnOf(field, declared.get(field.name) ?? ''),
    ),
    uniqueKeys: indexes.filter(({ isUnique }) => isUnique).map(({ columns }) => columns),
    deletion: () => deletionOf(client, name, indexes.length > 0),
    // Not TRUNCATE, which MySQL cannot undo.
    empty: () => client.run(`DELETE FROM ${table}`).then(() => []),
  };
}
