// Writing to a catalog table that exists. Its format, partitioning and types stay; only its rows change.

import { AssayError, suggest } from '../../../core/errors.js';
import { quoteValue } from '../../../core/sql.js';
import { type ColumnSchema, matchColumn } from '../../../core/table/columns.js';
import type { Row } from '../../../core/table/table.js';
import { toCellRows } from '../connect/arrow.js';
import type { Field } from '../connect/protocol.js';
import { quoted, type SparkSession } from '../session.js';

async function command(session: SparkSession, sql: string): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of session.batches({ sql: { query: sql } })) rows.push(...toCellRows(batch));
  return rows;
}

/** Undefined when there is no such table. */
export const fieldsOfTable = (session: SparkSession, catalog: string): Promise<Field[] | undefined> =>
  session
    .fields({ read: { namedTable: { unparsedIdentifier: catalog } } })
    .catch((error) => (/TABLE_OR_VIEW_NOT_FOUND/.test(error.message) ? undefined : Promise.reject(error)));

const quotedTable = (catalog: string): string =>
  (catalog.match(/`(?:[^`]|``)*`|[^.]+/g) ?? [])
    .map((part) => quoted(/^`.*`$/s.test(part) ? part.slice(1, -1).replaceAll('``', '`') : part.trim()))
    .join('.');

/** The partition columns of a table in Hive's own format; none for any other. */
async function hivePartitions(session: SparkSession, table: string): Promise<string[]> {
  const lines = await command(session, `DESCRIBE TABLE EXTENDED ${table}`);
  if (!lines.some(({ col_name, data_type }) => col_name === 'Provider' && data_type === 'hive')) return [];
  const names = lines.map(({ col_name }) => String(col_name));
  const start = names.indexOf('# Partition Information');
  return start < 0 ? [] : names.slice(start + 2, names.indexOf('', start));
}

/** Hive overwrites only the partitions that get rows, so the others are emptied. */
async function emptyOtherPartitions(
  session: SparkSession,
  table: string,
  partitions: string[],
  fields: Field[],
  rows: string,
): Promise<void> {
  const texts = partitions.map((name, at) => `nullif(CAST(${quoted(name)} AS STRING), '') AS p${at}`).join(', ');
  const others = fields.filter(({ name }) => !partitions.includes(name)).map(() => 'NULL');
  for (const stale of await session.rows(`SELECT ${texts} FROM ${table} EXCEPT SELECT ${texts} FROM ${rows}`)) {
    const values = partitions.map((name, at) => `${quoted(name)} = ${quoteValue(stale[`p${at}`], 'spark')}`);
    await command(
      session,
      `INSERT OVERWRITE ${table} PARTITION (${values.join(', ')}) SELECT ${others.join(', ')} WHERE false`,
    );
  }
}

export async function insertIntoTable(
  session: SparkSession,
  { catalog, fields, replace }: { catalog: string; fields: Field[]; replace: boolean },
  result: { sql: string; columns: readonly ColumnSchema[] },
): Promise<void> {
  const stray = result.columns.find(({ name }) => !matchColumn(fields, name));
  if (stray) {
    const names = fields.map(({ name }) => name);
    throw new AssayError('MISSING_COLUMN', `The table ${catalog} has no column "${stray.name}".`, {
      hint: `${suggest(stray.name, names)} \`columns\` says what to write, and where.`,
    });
  }
  const table = quotedTable(catalog);
  const partitions = await hivePartitions(session, table);
  if (partitions.length) await command(session, 'SET hive.exec.dynamic.partition.mode = nonstrict');
  await command(session, 'SET spark.sql.sources.partitionOverwriteMode = static');
  const list = fields.map(
    ({ name }) => `${matchColumn(result.columns, name) ? quoted(name) : 'NULL'} AS ${quoted(name)}`,
  );
  const rows = await session.view(`SELECT ${list.join(', ')} FROM (${result.sql})`, { keep: true });
  // Spark would cut 0.7 to 0 on its way into a column of whole numbers.
  const narrowed = fields.filter(
    ({ name, dataType }) =>
      matchColumn(result.columns, name)?.type === 'number' &&
      ['byte', 'short', 'integer', 'long'].some((type) => type in dataType),
  );
  const fractions = await session.totals(
    rows,
    narrowed.map(({ name }) => `count_if(${quoted(name)} <> floor(${quoted(name)}))`),
  );
  const cut = narrowed.find((_, at) => fractions[at] > 0);
  if (cut) {
    throw new AssayError(
      'INVALID_DATA',
      `The column "${cut.name}" of ${catalog} holds whole numbers, and the result has fractions.`,
      {
        hint: "Round the values, or change the column's type.",
      },
    );
  }
  await command(session, `INSERT ${replace ? 'OVERWRITE' : 'INTO'} ${table} SELECT * FROM ${rows}`);
  if (replace && partitions.length) await emptyOtherPartitions(session, table, partitions, fields, rows);
}
