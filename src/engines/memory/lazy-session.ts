import type { Relation, SqlSession } from '../../core/sql.js';
import type { Row, Table } from '../../core/table/table.js';

/** A session that opens its database only when the first query is made, which most runs without prep never do. */
export class LazySession implements SqlSession {
  readonly dialect = 'duckdb';
  private opened?: Promise<SqlSession>;
  private readonly waiting = new Map<string, Table>();

  constructor(private readonly open: () => Promise<SqlSession>) {}

  /** Makes a table available to later queries. */
  offer(name: string, table: Table): void {
    this.waiting.set(name, table);
  }

  private ready(): Promise<SqlSession> {
    this.opened ??= this.open().then(async (session) => {
      try {
        for (const [name, table] of this.waiting) await session.upload(name, table);
        return session;
      } catch (error) {
        await session.close();
        throw error;
      }
    });
    return this.opened;
  }

  async define(name: string, sql: string, options?: { keep?: boolean }): Promise<Relation> {
    return (await this.ready()).define(name, sql, options);
  }

  async upload(name: string, table: Table): Promise<Relation> {
    return (await this.ready()).upload(name, table);
  }

  async rows(sql: string): Promise<Row[]> {
    return (await this.ready()).rows(sql);
  }

  async collect(sql: string): Promise<Table> {
    return (await this.ready()).collect(sql);
  }

  async *stream(sql: string): AsyncIterable<Table> {
    yield* (await this.ready()).stream(sql);
  }

  async close(): Promise<void> {
    // The query that asked for the database has already reported a failure to open it.
    const session = await this.opened?.catch(() => undefined);
    await session?.close();
  }
}
