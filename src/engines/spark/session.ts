import type { Table as ArrowTable } from '@uwdata/flechette';
import { AssayError } from '../../core/errors.js';
import { quoteName, type Relation, type SqlSession } from '../../core/sql.js';
import type { ColumnSchema, ColumnType } from '../../core/table/columns.js';
import { type Column, type Row, type Table, takeRows } from '../../core/table/table.js';
import type { Address } from './connect/address.js';
import { readBatch, toArrow, toCellRows, toTable } from './connect/arrow.js';
import { SparkClient } from './connect/client.js';
import type { DataType, Field, Message } from './connect/protocol.js';

/** Far below the server's limit of 128 MB for one message, because the server holds several copies of each upload. */
const BYTES_PER_UPLOAD = 16_000_000;
const BYTES_PER_CELL = 8;

/** Settings that make SQL behave the same on every cluster, and as close as possible to a local run. */
const SETTINGS = {
  'spark.sql.ansi.enabled': 'true',
  'spark.sql.ansi.doubleQuotedIdentifiers': 'true',
  'spark.sql.caseSensitive': 'false',
  'spark.sql.parser.escapedStringLiterals': 'false',
  'spark.sql.timestampType': 'TIMESTAMP_NTZ',
  // Spark would otherwise replace a reference to a variable of the server, even inside a text value.
  'spark.sql.variable.substitute': 'false',
  // Spark 4 would otherwise refuse GBK, and let a row with too few fields pass when its last columns are not read.
  'spark.sql.legacy.javaCharsets': 'true',
  'spark.sql.csv.parser.columnPruning.enabled': 'false',
  'spark.sql.execution.arrow.maxRecordsPerBatch': '10000',
};

const COLUMN_TYPE_OF: Record<string, ColumnType> = {
  byte: 'integer',
  short: 'integer',
  integer: 'integer',
  long: 'integer',
  float: 'number',
  double: 'number',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamp',
  timestampNtz: 'timestamp',
};

export const SQL_TYPES = {
  integer: 'BIGINT',
  number: 'DOUBLE',
  text: 'STRING',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'TIMESTAMP_NTZ',
};

export const typeName = (type: DataType): string => Object.keys(type)[0] ?? 'other';

function columnOf({ name, dataType }: Field): ColumnSchema {
  if (dataType.decimal) return { name, type: dataType.decimal.scale ? 'number' : 'integer' };
  return { name, type: COLUMN_TYPE_OF[typeName(dataType)] ?? 'text' };
}

export const quoted = (name: string): string => quoteName(name, 'spark');

/** The brackets make any statement but a query a syntax error: Spark runs a command as soon as it sees it. */
export const query = (sql: string): Message => ({ sql: { query: `SELECT * FROM (${sql}\n)` } });

export const expression = (sql: string): Message => ({ expressionString: { expression: sql } });

export const project = (input: Message, expressions: Message[]): Message => ({ project: { input, expressions } });

/** Columns are uploaded as strings or doubles. This gives the SQL that restores a column's type. */
function restored(column: Column, position: number, type: ColumnType | undefined): string {
  const value = `c${position}`;
  if (column.kind === 'date') return `date_from_unix_date(CAST(floor(${value} / 86400000) AS INT))`;
  if (column.kind === 'timestamp') {
    return `TIMESTAMP_NTZ '1970-01-01 00:00:00' + CAST(round(${value} * 1000) AS BIGINT) * INTERVAL 1 MICROSECOND`;
  }
  const target = type && { integer: 'BIGINT', number: 'DOUBLE', boolean: 'BOOLEAN' }[type as string];
  return target ? `CAST(${value} AS ${target})` : value;
}

/** Cuts a table into slices that each fit in one upload. A text counts once for every row that holds it. */
export function* slices(table: Table): Generator<Table> {
  const sizes = new Float64Array(table.rowCount).fill(BYTES_PER_CELL * table.columns.length);
  for (const column of table.columns.filter((column) => column.kind === 'text')) {
    const lengths = column.levels.map((level) => Buffer.byteLength(level));
    for (let row = 0; row < sizes.length; row++) sizes[row] += lengths[column.codes[row]] ?? 0;
  }
  const between = (start: number, end: number): Table =>
    takeRows(
      table,
      Int32Array.from({ length: end - start }, (_, row) => start + row),
    );
  let [start, bytes] = [0, 0];
  for (let row = 0; row < sizes.length; row++) {
    if (row > start && bytes + sizes[row] > BYTES_PER_UPLOAD) {
      yield between(start, row);
      [start, bytes] = [row, 0];
    }
    bytes += sizes[row];
  }
  yield start === 0 ? table : between(start, sizes.length);
}

export class SparkSession implements SqlSession {
  readonly dialect = 'spark';
  private namesGiven = 0;

  private constructor(
    readonly client: SparkClient,
    readonly isOnThisMachine: boolean,
  ) {}

  static async open(
    address: Address,
    { timezone, signal, settings }: { timezone: string; signal?: AbortSignal; settings?: Record<string, string> },
  ): Promise<SparkSession> {
    const all = { ...SETTINGS, 'spark.sql.session.timeZone': timezone, ...settings };
    return new SparkSession(await SparkClient.connect(address, all, signal), address.loopback);
  }

  freshName(): string {
    return `assay_spark_${++this.namesGiven}`;
  }

  define(name: string, sql: string, options?: { keep?: boolean }): Promise<Relation> {
    return this.name(name, query(sql), options);
  }

  /** Registers a query or a relation as a view, under a generated name that needs no quotes. */
  async view(source: string | Message, { keep = false } = {}): Promise<string> {
    const name = this.freshName();
    await this.createView(name, typeof source === 'string' ? query(source) : source, keep);
    return name;
  }

  private async createView(name: string, relation: Message, keep: boolean): Promise<void> {
    const input = keep ? await this.keep(relation) : relation;
    await this.client.command({ createDataframeView: { input, name: quoted(name), replace: true } });
  }

  /** Like `define`, for a relation of the protocol. */
  async name(name: string, relation: Message, { keep = false } = {}): Promise<Relation> {
    await this.createView(name, relation, keep);
    const columns = (await this.fields(query(`TABLE ${quoted(name)}`))).map(columnOf);
    const names = columns.map((column) => column.name.toLowerCase());
    const repeated = columns.find((_, position) => names.indexOf(names[position]) < position);
    if (!repeated) return { name, columns };
    throw new AssayError('INVALID_SQL', `The result has two columns named "${repeated.name}".`, {
      hint: 'Give each a name of its own with AS.',
    });
  }

  /**
   * Computes a relation once, on the executors. Unlike Spark's cache, the rows belong to this session alone, and are
   * never computed again, so that row numbers and random draws stay as they are.
   */
  private async keep(relation: Message): Promise<Message> {
    const reply = await this.client.command({ checkpointCommand: { relation, local: true, eager: true } });
    return { cachedRemoteRelation: reply.checkpointCommandResult?.relation };
  }

  async fields(relation: Message): Promise<Field[]> {
    const { schema } = await this.client.analyze({ schema: { plan: { root: relation } } });
    return schema?.schema.struct?.fields ?? [];
  }

  /** The exact types of a query's decimals, spelled as DuckDB spells them. */
  async columnsOf(sql: string): Promise<{ native: string }[]> {
    return (await this.fields(query(sql))).map(({ dataType: { decimal } }) => ({
      native: decimal ? `DECIMAL(${decimal.precision},${decimal.scale ?? 0})` : '',
    }));
  }

  upload(name: string, table: Table): Promise<Relation> {
    return this.uploadAll(name, [table]);
  }

  /** Sends at least one table, in order. `columns` tells whole numbers and booleans from other numbers and text. */
  async uploadAll(
    name: string,
    tables: Iterable<Table> | AsyncIterable<Table>,
    columns?: readonly ColumnSchema[],
  ): Promise<Relation> {
    const parts: string[] = [];
    for await (const table of tables) {
      for (const slice of slices(table)) {
        const typed = slice.columns.map((column, position) =>
          expression(`${restored(column, position, columns?.[position].type)} AS ${quoted(column.name)}`),
        );
        const part = project({ localRelation: { data: toArrow(slice) } }, typed);
        parts.push(`TABLE ${await this.view(part, { keep: true })}`);
      }
    }
    return this.define(name, parts.join(' UNION ALL '));
  }

  /** A result as Spark sends it. Even an empty one has a batch, which gives the columns. */
  async *batches(relation: Message): AsyncGenerator<ArrowTable> {
    for await (const { arrowBatch } of this.client.execute({ root: relation })) {
      if (arrowBatch) yield readBatch(arrowBatch.data);
    }
  }

  async rows(sql: string): Promise<Row[]> {
    const rows: Row[] = [];
    for await (const batch of this.batches(query(sql))) for (const row of toCellRows(batch)) rows.push(row);
    return rows;
  }

  /** The values of aggregates over a table, in one pass. NULL is NaN. */
  async totals(from: string, aggregates: readonly string[]): Promise<number[]> {
    if (aggregates.length === 0) return [];
    const list = aggregates.map((sql, at) => `CAST(${sql} AS DOUBLE) AS t${at}`);
    const [row] = await this.rows(`SELECT ${list.join(', ')} FROM ${from}`);
    return aggregates.map((_, at) => Number(row[`t${at}`] ?? Number.NaN));
  }

  async collect(sql: string): Promise<Table> {
    const batches: ArrowTable[] = [];
    for await (const batch of this.batches(query(sql))) batches.push(batch);
    return toTable(batches);
  }

  async *stream(sql: string): AsyncGenerator<Table> {
    for await (const batch of this.batches(query(sql))) yield toTable([batch]);
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
