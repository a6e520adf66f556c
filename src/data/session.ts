import { totalmem } from 'node:os';
import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance, DuckDBMaterializedResult } from '@duckdb/node-api';
import { AssayError, messageOf } from '../core/errors.js';
import { bracketed, quoteName, quoteValue, type Relation, type SqlSession } from '../core/sql.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { cellAt, type Row, type Table } from '../core/table/table.js';
import { CHUNK_ROWS, type DuckDb, loadDuckDb } from './duckdb.js';
import { uniqueNames } from './names.js';
import { fetchExpressions, type ResultColumn, resultColumn, TableBuilder } from './sql/chunks.js';
import { sqlError } from './sql/errors.js';
import { stageNumbers, stageTable } from './sql/upload.js';
import { WatchedFiles } from './watch.js';
import { makeWorkFolder, removeWorkFolder } from './work-folder.js';

export interface SessionOptions {
  threads: number;
  timezone: string;
  /** Such as `2GB`; work beyond it spills to disk. Default: ASSAY_MEMORY_LIMIT, or half of the memory there is. */
  memoryLimit?: string;
}

/** A batch of a wide table has fewer rows, so that its size stays bounded. */
const batchRows = (width: number): number => CHUNK_ROWS * Math.max(1, Math.min(32, Math.floor(2048 / width)));

/** The error that stands in a view for a column that has not been read yet. */
export const UNREAD_COLUMN = 'assay unread column';

const literal = (text: string): string => quoteValue(text, 'duckdb');

/** DuckDB in this process. Every call has a connection of its own, so calls may overlap. */
export class LocalSession implements SqlSession {
  readonly dialect = 'duckdb';
  private readonly relations = new Map<string, Relation & { kept: boolean }>();
  private readonly readable = new Set<string>();
  private scratchFiles = 0;
  private readonly unread: (() => Promise<void>)[] = [];
  private readingRest?: Promise<unknown>;
  /** Once set, SQL can write no file. */
  locked = false;
  /** A query fails if a file that it reads has changed since its types were settled. */
  readonly watched = new WatchedFiles();

  constructor(
    private readonly duck: DuckDb,
    private readonly instance: DuckDBInstance,
    private readonly folder: string,
    readonly timezone: string,
    readonly threads: number,
  ) {}

  get version(): string {
    return this.duck.api.version().replace(/^v/, '');
  }

  /** Runs any statement, and gives the rows that it wrote. For Assay's own SQL only: the user's goes through `define`. */
  async run(sql: string): Promise<number> {
    return (await this.connected((connection) => connection.run(sql)).finally(() => this.watched.check(sql)))
      .rowsChanged;
  }

  /** A path for a working file, which is removed when the session closes. */
  scratchPath(extension: string): string {
    return join(this.folder, `file-${this.scratchFiles++}.${extension}`);
  }

  /** Keeps files that a view reads readable after `lock`. */
  allowFiles(paths: readonly string[]): void {
    for (const path of paths) this.readable.add(path);
  }

  /** `readRest` is called once, when a query first meets `UNREAD_COLUMN`; the query then runs again. */
  whenUnread(readRest: () => Promise<void>): void {
    this.unread.push(readRest);
  }

  /** Holds batches of numbers, and gives a query for them. */
  stageNumbers(columns: readonly ColumnSchema[], batches: AsyncIterable<Table>): Promise<string> {
    return this.connected((connection) => stageNumbers(this.duck, connection, columns, batches));
  }

  /** From here on, SQL reaches no file but those already read, and changes no setting. */
  async lock(): Promise<void> {
    if (this.locked) return;
    this.locked = true;
    await this.run(`SET allowed_paths = [${[...this.readable].map(literal).join(', ')}];
      SET enable_external_access = false; SET lock_configuration = true`);
  }

  define(name: string, sql: string, { keep = false }: { keep?: boolean } = {}): Promise<Relation> {
    return this.connected(async (connection) => {
      const described = await this.describe(connection, sql).catch((error) => {
        this.watched.check(sql);
        throw error;
      });
      const quoted = quoteName(name, 'duckdb');
      const before = this.relations.get(name.toLowerCase());
      if (before && before.kept !== keep)
        await connection.run(`DROP ${before.kept ? 'TABLE' : 'VIEW'} IF EXISTS ${quoted}`);
      const names = described.map((column) => quoteName(column.name, 'duckdb')).join(', ');
      const query = `SELECT * FROM ${bracketed(sql)} AS result(${names})`;
      await connection
        .run(`CREATE OR REPLACE ${keep ? 'TABLE' : 'VIEW'} ${quoted} AS ${query}`)
        .finally(() => keep && this.watched.check(sql));
      this.watched.set(name, keep ? [] : this.watched.reachedBy(sql));
      const columns = described.map(({ name, type }) => ({ name, type }));
      this.relations.set(name.toLowerCase(), { name, columns, kept: keep });
      return { name, columns };
    });
  }

  async upload(name: string, table: Table): Promise<Relation> {
    if (table.columns.length === 0) throw new AssayError('INVALID_DATA', `The table "${name}" has no columns.`);
    const { sql, staging } = await this.connected((connection) => stageTable(this.duck, connection, table));
    const relation = await this.define(name, sql, { keep: true });
    await this.run(`DROP TABLE ${staging}`);
    return relation;
  }

  async rows(sql: string): Promise<Row[]> {
    return rowsOfResult(await this.fetchAll(sql));
  }

  async collect(sql: string): Promise<Table> {
    return (await this.fetchAll(sql)).table;
  }

  /** An empty result is one batch of no rows, so that its columns are known. */
  async *stream(query: string): AsyncIterable<Table> {
    // A stream could not start again halfway.
    const held = this.unread.length
      ? await this.define(`_assay_stream_${this.scratchFiles++}`, query, { keep: true })
      : undefined;
    const sql = held ? `SELECT * FROM ${held.name}` : query;
    const connection = await this.instance.connect();
    try {
      const columns = await this.describe(connection, sql);
      const result = await connection.stream(fetchQuery(sql, columns));
      const capacity = batchRows(columns.length);
      let batch = new TableBuilder(this.duck, columns, capacity);
      for await (const chunk of result) {
        if (batch.rowCount + chunk.rowCount > capacity) {
          yield batch.finish();
          batch = new TableBuilder(this.duck, columns, capacity);
        }
        batch.add(chunk);
        chunk.reset();
      }
      // A stream that fails just ends, and keeps its reason to itself: running the query again brings that out.
      if (result.returnType === this.duck.api.ResultReturnType.INVALID) {
        await connection.run(`SELECT max(hash(COLUMNS(*))) FROM ${bracketed(sql)}`);
        throw new AssayError('INVALID_DATA', 'The query stopped before its last row.');
      }
      yield batch.finish();
    } catch (error) {
      throw this.explained(error);
    } finally {
      connection.closeSync();
      this.watched.check(sql);
    }
  }

  /** The columns that a query gives, without running it. */
  columnsOf(sql: string): Promise<ResultColumn[]> {
    return this.connected((connection) => this.describe(connection, sql));
  }

  /** For statements that are prepared once and run often. The caller closes it. */
  connect(): Promise<DuckDBConnection> {
    return this.instance.connect();
  }

  async close(): Promise<void> {
    this.instance.closeSync();
    removeWorkFolder(this.folder);
  }

  private fetchAll(sql: string): Promise<{ table: Table; columns: ResultColumn[] }> {
    return this.connected(async (connection) => {
      const columns = await this.describe(connection, sql);
      const result = await connection.run(fetchQuery(sql, columns));
      return { table: tableOfResult(this.duck, columns, result), columns };
    }).finally(() => this.watched.check(sql));
  }

  /** Also the gate for users' SQL: anything but a single query is refused before it runs. */
  private async describe(connection: DuckDBConnection, sql: string): Promise<ResultColumn[]> {
    const refusal = new AssayError('INVALID_SQL', 'The SQL must be a single SELECT statement.', {
      hint: 'Give each query a stage of its own. A PIVOT must list its values with IN (…).',
    });
    if (sql.includes('\0') || /^[\s;]*$/.test(sql)) throw refusal;
    const statements = await connection.extractStatements(sql);
    if (statements.count !== 1) throw refusal;
    const prepared = await statements.prepare(0);
    try {
      if (prepared.statementType !== this.duck.api.StatementType.SELECT) throw refusal;
      const names = Array.from({ length: prepared.columnCount }, (_, index) => prepared.columnName(index));
      return uniqueNames(names).map((name, index) => resultColumn(name, prepared.columnType(index)));
    } finally {
      prepared.destroySync();
    }
  }

  private async connected<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const mayRetry = this.unread.length > 0;
    const connection = await this.instance.connect();
    try {
      return await work(connection);
    } catch (error) {
      if (!mayRetry || !messageOf(error).includes(UNREAD_COLUMN)) throw this.explained(error);
    } finally {
      connection.closeSync();
    }
    this.readingRest ??= Promise.all(this.unread.map((readRest) => readRest()));
    await this.readingRest;
    this.unread.length = 0;
    return this.connected(work);
  }

  private explained(error: unknown): AssayError {
    const relations = [...this.relations.values()];
    return sqlError(error, {
      tables: relations.map(({ name }) => name).filter((name) => !name.startsWith('_')),
      columns: relations.flatMap(({ columns }) => columns.map(({ name }) => name)),
    });
  }
}

export function fetchQuery(sql: string, columns: readonly ResultColumn[]): string {
  const names = columns.map((_, index) => `c${index}`).join(', ');
  return `SELECT ${columns.flatMap(fetchExpressions).join(', ')} FROM ${bracketed(sql)} AS result(${names})`;
}

export function tableOfResult(duck: DuckDb, columns: readonly ResultColumn[], result: DuckDBMaterializedResult): Table {
  const builder = new TableBuilder(duck, columns, result.rowCount);
  for (let index = 0; index < result.chunkCount; index++) {
    const chunk = result.getChunk(index);
    builder.add(chunk);
    // Frees the chunk's memory now; the garbage collector does not see its size.
    chunk.reset();
  }
  return builder.finish();
}

export function rowsOfResult({ table, columns }: { table: Table; columns: ResultColumn[] }): Row[] {
  return Array.from({ length: table.rowCount }, (_, row) =>
    Object.fromEntries(
      table.columns.map((column, index) => {
        const cell = cellAt(column, row);
        if (cell === null || typeof cell === 'number') return [column.name, cell];
        if (columns[index].type === 'boolean') return [column.name, cell === 'true'];
        const isSmall = columns[index].type === 'integer' && Number.isSafeInteger(Number(cell));
        return [column.name, isSmall ? Number(cell) : cell];
      }),
    ),
  );
}

function defaultMemoryLimit(): string {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return process.env.ASSAY_MEMORY_LIMIT || `${Math.floor(bytes / 2 ** 21)}MiB`;
}

export async function openSession({ threads, timezone, memoryLimit }: SessionOptions): Promise<LocalSession> {
  const duck = loadDuckDb();
  const folder = makeWorkFolder();
  const instance = await duck.api.DuckDBInstance.create(':memory:', {
    threads: String(threads),
    temp_directory: join(folder, 'spill'),
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
  });
  const session = new LocalSession(duck, instance, folder, timezone, threads);
  const set = async (setting: string, value: string, refusal: AssayError): Promise<void> => {
    await session.run(`SET GLOBAL ${setting} = ${literal(value)}`).catch(async () => {
      await session.close();
      throw refusal;
    });
  };
  const limit = memoryLimit ?? defaultMemoryLimit();
  const badLimit = `"${limit}" is not a memory limit.`;
  await set('memory_limit', limit, new AssayError('INVALID_ARGUMENT', badLimit, { hint: 'Give one such as 2GB.' }));
  const zoneDetails = { path: ['timezone'], hint: 'Give a name such as UTC or Asia/Shanghai.' };
  await set(
    'TimeZone',
    timezone,
    new AssayError('INVALID_EXPERIMENT', `Unknown time zone "${timezone}".`, zoneDetails),
  );
  // Division by zero gives a blank, not an infinity; the calendar does not follow the machine's locale.
  await session.run(`SET GLOBAL ieee_floating_point_ops = false; SET GLOBAL Calendar = 'gregorian'`);
  return session;
}
