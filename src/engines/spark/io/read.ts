import { resolveOptions } from '../../../connectors/secrets.js';
import { fingerprint } from '../../../core/codec.js';
import { AssayError, counted } from '../../../core/errors.js';
import { type Relation, selectAll } from '../../../core/sql.js';
import { type ColumnSchema, storedSchema } from '../../../core/table/columns.js';
import { countLossesInMemory } from '../../../data/losses.js';
import type { ReadRecord } from '../../../data/options.js';
import { type LocalSession, openSession } from '../../../data/session.js';
import { tableRefusal } from '../../../data/table-formats.js';
import { query, quoted, typeName } from '../session.js';
import { readCsv } from './csv.js';
import { countNonFinite, finiteDouble, isFloating } from './floats.js';
import { type ClusterSource, describePlace, formatOf, isOurCsv } from './place.js';
import type { Reading } from './reading.js';
import { tableAt } from './table-folders.js';

/** The limit on the cells of a table that is read on this machine and uploaded. */
const MAX_UPLOADED_CELLS = 25_000_000;

const PLAIN_TYPES = ['byte', 'short', 'integer', 'long', 'decimal', 'boolean', 'string', 'date', 'timestampNtz'];

/** Reads a table as a local run would, and sends it to the cluster under the same name. */
export async function upload<Read extends { relation: Relation }>(
  { session, timezone, context }: Reading,
  read: (local: LocalSession) => Promise<Read>,
): Promise<Read> {
  const local = await openSession({ threads: context.threads, timezone, signal: context.signal });
  try {
    const result = await read(local);
    const { name, columns } = result.relation;
    const all = selectAll(result.relation, 'duckdb');
    const rows = Number((await local.rows(`SELECT count(*) AS n FROM (${all})`))[0].n);
    if (rows * columns.length > MAX_UPLOADED_CELLS) {
      const size = `${counted(rows, 'row')} of ${counted(columns.length, 'column')}`;
      throw new AssayError(
        'LIMIT_EXCEEDED',
        `Assay uploads up to ${counted(MAX_UPLOADED_CELLS, 'value')}, and this table has ${size}.`,
        {
          hint: 'Put it where the cluster can read it, and name it by a URL such as hdfs://, s3a:// or file://.',
        },
      );
    }
    await countLossesInMemory(local, name, context);
    context.progress(`uploading ${name}`);
    await session.uploadAll(name, rows ? local.stream(all) : [await local.collect(all)], columns);
    return { ...result, relation: { name, columns } };
  } finally {
    await local.close();
  }
}

/**
 * Reads with Spark's own reader. Instants become wall-clock times in the experiment's zone, and nested values become
 * JSON text.
 */
async function readNatively(
  { session, context }: Reading,
  name: string,
  source: ClusterSource,
  options: Record<string, string>,
): Promise<Relation> {
  const { catalog, path } = source;
  const format = formatOf(source);
  // Spark would otherwise turn a broken line into a row of blanks.
  const strict = format === 'json' || format === 'csv' ? { mode: 'FAILFAST' } : {};
  const read = catalog
    ? { namedTable: { unparsedIdentifier: catalog, options } }
    : { dataSource: { format, options: { ...strict, ...options }, paths: path ? [path] : [] } };
  const fields = await session.fields({ read });
  const items = fields.map((field) => {
    const [column, type] = [quoted(field.name), typeName(field.dataType)];
    if (isFloating(type)) return `${finiteDouble(column, type)} AS ${column}`;
    if (PLAIN_TYPES.includes(type)) return column;
    if (['array', 'struct', 'map'].includes(type)) return `to_json(${column}) AS ${column}`;
    return `CAST(${column} AS ${type === 'timestamp' ? 'TIMESTAMP_NTZ' : 'STRING'}) AS ${column}`;
  });
  // A source that is no file or table is read once and stored, so that every query sees the same rows.
  const stored = await session.view({ read }, { keep: !catalog && !path });
  const floats = fields.filter(({ dataType }) => isFloating(typeName(dataType))).map((field) => field.name);
  await countNonFinite(session, stored, floats, `read ${name}`, context);
  const relation = await session.name(name, query(`SELECT ${items.join(', ')} FROM ${stored}`));
  const columns = relation.columns.map((column, at) =>
    storedSchema(column.name, column.type, typeName(fields[at].dataType) === 'timestamp'),
  );
  return { ...relation, columns };
}

/** A source that the cluster opens. `expected` are a saved model's columns. */
export async function readInCluster(
  reading: Reading,
  name: string,
  source: ClusterSource,
  expected?: readonly ColumnSchema[],
): Promise<{ relation: Relation; record: ReadRecord }> {
  const { session } = reading;
  const options = resolveOptions(source, (secret) => session.client.conceal(secret));
  const table = await tableAt(session, source, options, 'read');
  if (table) throw tableRefusal(table);
  const { relation, detected } = isOurCsv(source)
    ? await readCsv(reading, name, { ...source, options }, expected)
    : {
        relation: await readNatively(reading, name, source, options),
        detected: { format: formatOf(source) ?? 'catalog table' },
      };
  // Spark's hash skips blanks, so each value is hashed together with whether it is blank.
  const values = relation.columns.map((column) => `${quoted(column.name)}, isnull(${quoted(column.name)})`);
  const [{ n, digest }] = await session.rows(
    `SELECT count(*) AS n, sum(CAST(xxhash64(${values.join(', ')}) AS DECIMAL(38, 0))) AS digest FROM ${quoted(name)}`,
  );
  const schema = relation.columns.map(({ offsets: _, ...column }) => column);
  const content = fingerprint(JSON.stringify([schema, n, digest]));
  return {
    relation,
    record: { name, origin: describePlace(source), files: [], rows: Number(n), fingerprint: content, detected },
  };
}
