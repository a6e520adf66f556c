import type { WriteRequest } from '../../../connectors/connector.js';
import { writeTarget as writeFromHere } from '../../../connectors/index.js';
import { resolveOptions } from '../../../connectors/secrets.js';
import { mappingOf } from '../../../connectors/tables/mapping.js';
import { tableWriteRefusal } from '../../../data/table-formats.js';
import type { Rows } from '../../../experiment/engine.js';
import { query, quoted, type SparkSession } from '../session.js';
import { fieldsOfTable, insertIntoTable } from './catalog.js';
import { type ClusterTarget, describePlace, formatOf, isInCluster, isOurCsv, modeOf } from './place.js';
import { tableAt } from './table-folders.js';

const SAVE_MODES: Record<string, string> = {
  error: 'SAVE_MODE_ERROR_IF_EXISTS',
  create: 'SAVE_MODE_ERROR_IF_EXISTS',
  overwrite: 'SAVE_MODE_OVERWRITE',
  append: 'SAVE_MODE_APPEND',
};

/** Spark's defaults escape with a backslash, and trim text. */
const csvOptions = ({ header = true, delimiter = ',', dateFormat }: ClusterTarget): Record<string, string> => ({
  header: String(header),
  sep: delimiter,
  escape: '"',
  ignoreLeadingWhiteSpace: 'false',
  ignoreTrailingWhiteSpace: 'false',
  ...(dateFormat && { dateFormat, timestampNTZFormat: dateFormat }),
});

/** Writes in the cluster, or streams the rows through this machine to a connector. Gives where they went. */
export async function writeTarget(
  session: SparkSession,
  rows: Rows,
  target: ClusterTarget,
  request: WriteRequest,
): Promise<string> {
  if (!isInCluster(target)) {
    await writeFromHere(target, rows, { ...request, session });
    return describePlace(target);
  }
  const name = session.freshName();
  const { columns } = await ('sql' in rows ? session.define(name, rows.sql) : session.upload(name, rows));
  const mapping = mappingOf(target, columns);
  const list = mapping.map((column) => `${quoted(columns[column.position].name)} AS ${quoted(column.name)}`);
  const sql = `SELECT ${list.join(', ')} FROM ${name}`;
  const { mode: _, ...options } = resolveOptions(target, (secret) => session.client.conceal(secret));
  const table = await tableAt(session, target, options, 'write');
  if (table) throw tableWriteRefusal(table);
  const { catalog } = target;
  const mode = modeOf(target);
  const fields =
    catalog && (mode === 'append' || mode === 'overwrite') ? await fieldsOfTable(session, catalog) : undefined;
  if (catalog && fields) {
    const result = { sql, columns: mapping.map((column) => ({ ...columns[column.position], name: column.name })) };
    await insertIntoTable(session, { catalog, fields, replace: mode === 'overwrite' }, result);
    return catalog;
  }
  // Spark would otherwise drop a JDBC table, with its keys and types, and make another.
  const keeping = target.sparkFormat === 'jdbc' && { truncate: 'true' };
  await session.client.command(
    {
      writeOperation: {
        input: query(sql),
        source: formatOf(target),
        mode: SAVE_MODES[mode],
        options: { ...(isOurCsv(target) && csvOptions(target)), ...keeping, ...options },
        ...(target.catalog
          ? { table: { tableName: target.catalog, saveMethod: 'TABLE_SAVE_METHOD_SAVE_AS_TABLE' } }
          : { path: target.path }),
      },
    },
    'WRITE_FAILED',
  );
  return describePlace(target);
}
