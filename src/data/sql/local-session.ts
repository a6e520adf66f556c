import { join } from 'node:path';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { AssayError, cancellation, messageOf, throwIfAborted } from '../../core/errors.js';
import { bracketed, quoteName, quoteValue, type Relation, type SqlSession } from '../../core/sql.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { Row, Table } from '../../core/table/table.js';
import { callInTurns } from '../../numeric/steps.js';
import { CHUNK_ROWS, type DuckDb } from '../duckdb.js';
import { WatchedFiles } from '../watch.js';
import { removeWorkFolder } from '../work-folder.js';
import { type ResultColumn, TableBuilder } from './chunks.js';
import { describeQuery } from './describe.js';
import { sqlError } from './errors.js';
import { fetchQuery, rowsOfResult, tableOfResult } from './results.js';
import { stageNumbers, stageTable } from './upload.js';

/** A batch of a wide table has fewer rows, so that its size stays bounded. */
const batchRows = (width: number): number => CHUNK_ROWS * Math.max(1, Math.min(32, Math.floor(2048 / width)));

/** The error that stands in a view for a column that has not been read yet. */
export const UNREAD_COLUMN = 'assay unread column';

const INTERRUPT_EVERY_MS = 20;

const literal = (text: string): string => quoteValue(text, 'duckdb');

/** DuckDB in this process. Every call has a connection of its own, so calls may overlap. */
export class LocalSession implements SqlSession {
  readonly dialect = 'duckdb';
  private readonly relations = new Map<string, Relation & { kept: boolean }>();
  private readonly readable = new Set<string>();
  private scratchFiles = 0;
  private readonly unread: (() => Promise<void>)[] = [];
  private readingRest?: Promise<unknown>;
  private readonly busy = new Set<DuckDBConnection>();
  private signal?: AbortSignal;
  /** True after `lock`. SQL can then write no file. */
  locked = false;
  /** A query fails if a file that it reads has changed since its types were detected. */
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

  /**
   * Runs any statement, and returns the number of rows changed. Only for Assay's own SQL: users' SQL goes through
   * `define`.
   */
  async run(sql: string): Promise<number> {
    return (await this.connected((connection) => connection.run(sql)).finally(() => this.watched.check(sql)))
      .rowsChanged;
  }

  /** Once `signal` is aborted, the queries that are running stop, and no other starts. */
  stopOn(signal: AbortSignal): void {
    this.signal = signal;
    signal.addEventListener('abort', this.interrupt, { once: true });
  }

  /** DuckDB forgets an interrupt that comes between two statements, so it is repeated until the work has stopped. */
  private readonly interrupt = (): void => {
    for (const connection of this.busy) connection.interrupt();
    if (this.busy.size > 0) setTimeout(this.interrupt, INTERRUPT_EVERY_MS).unref();
  };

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

  /** Copies batches of numbers into a table, and returns a query that reads it. */
  stageNumbers(columns: readonly ColumnSchema[], batches: AsyncIterable<Table>): Promise<string> {
    return this.connected((connection) => stageNumbers(this.duck, connection, columns, batches));
  }

  /** After this call, SQL can read only the files that are already in use, and cannot change any setting. */
  async lock(): Promise<void> {
    if (this.locked) return;
    this.locked = true;
    await this.run(`SET allowed_paths = [${[...this.readable].map(literal).join(', ')}];
      SET enable_external_access = false; SET lock_configuration = true`);
  }

  define(name: string, sql: string, { keep = false }: { keep?: boolean } = {}): Promise<Relation> {
    return this.connected(async (connection) => {
      const described = await describeQuery(this.duck, connection, sql).catch((error) => {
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
      this.begin(connection);
      const columns = await describeQuery(this.duck, connection, sql);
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
      throwIfAborted(this.signal);
      // A stream that fails ends without an error. Running the query again raises the error.
      if (result.returnType === this.duck.api.ResultReturnType.INVALID) {
        await connection.run(`SELECT max(hash(COLUMNS(*))) FROM ${bracketed(sql)}`);
        throw new AssayError('INVALID_DATA', 'The query stopped before its last row.');
      }
      yield batch.finish();
    } catch (error) {
      throw this.explained(error);
    } finally {
      this.end(connection);
      this.watched.check(sql);
    }
  }

  /** The columns that a query gives, without running it. */
  columnsOf(sql: string): Promise<ResultColumn[]> {
    return this.connected((connection) => describeQuery(this.duck, connection, sql));
  }

  /** For statements that are prepared once and run often. The caller closes it. */
  connect(): Promise<DuckDBConnection> {
    return this.instance.connect();
  }

  async close(): Promise<void> {
    this.signal?.removeEventListener('abort', this.interrupt);
    this.busy.clear();
    this.instance.closeSync();
    removeWorkFolder(this.folder);
  }

  private fetchAll(sql: string): Promise<{ table: Table; columns: ResultColumn[] }> {
    return this.connected(async (connection) => {
      const columns = await describeQuery(this.duck, connection, sql);
      const result = await connection.run(fetchQuery(sql, columns));
      return { table: await callInTurns(tableOfResult, [this.duck, columns, result]), columns };
    }).finally(() => this.watched.check(sql));
  }

  private async connected<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
    const mayRetry = this.unread.length > 0;
    const connection = await this.instance.connect();
    try {
      this.begin(connection);
      return await work(connection);
    } catch (error) {
      if (!mayRetry || !messageOf(error).includes(UNREAD_COLUMN)) throw this.explained(error);
    } finally {
      this.end(connection);
    }
    this.readingRest ??= Promise.all(this.unread.map((readRest) => readRest()));
    await this.readingRest;
    this.unread.length = 0;
    return this.connected(work);
  }

  private begin(connection: DuckDBConnection): void {
    throwIfAborted(this.signal);
    this.busy.add(connection);
  }

  private end(connection: DuckDBConnection): void {
    this.busy.delete(connection);
    connection.closeSync();
  }

  private explained(error: unknown): AssayError {
    if (this.signal?.aborted) return cancellation(this.signal);
    const relations = [...this.relations.values()];
    return sqlError(error, {
      tables: relations.map(({ name }) => name).filter((name) => !name.startsWith('_')),
      columns: relations.flatMap(({ columns }) => columns.map(({ name }) => name)),
    });
  }
}
