// A locked database that stays open with a model. It prepares each statement of the model's prep once.
import type { DuckDBConnection, DuckDBPreparedStatement, DuckDBValue } from '@duckdb/node-api';
import { AssayError, messageOf } from '../../core/errors.js';
import type { Table } from '../../core/table/table.js';
import { loadDuckDb } from '../../data/duckdb.js';
import { type LocalSession, openSession } from '../../data/session.js';
import type { ResultColumn } from '../../data/sql/chunks.js';
import { fetchQuery, tableOfResult } from '../../data/sql/results.js';

/** Rows reach a statement as its parameters, so no table ever holds them. */
export type Parameter = number | { type: 'DOUBLE' | 'VARCHAR'; items: DuckDBValue[] };

/**
 * The prepared statement cannot answer this request, for a reason that is expected. The full replay then answers it,
 * or explains what is wrong with it. This is not an `AssayError`, because stages may catch those.
 */
export class NeedsFullReplay extends Error {}

/** A statement takes up to a megabyte, and rows with another pattern of blanks need their own. */
const MAX_STATEMENTS = 128;
const MAX_DESCRIBED = 512;

/** The kinds of DuckDB error that no value or type in a request can cause. */
const OWN_FAULTS = ['Parser', 'Catalog', 'INTERNAL', 'FATAL', 'Connection'];

/** A value that does not convert, or a column that is absent, is the request's fault. Anything else is a bug. */
function rethrow(error: unknown): never {
  const cause = error instanceof AssayError ? (error.cause ?? error) : error;
  const kind = /^(?:Failed to [\w ]+: )?([\w ]+?) Error: /.exec(messageOf(cause))?.[1];
  if (kind !== undefined && !OWN_FAULTS.includes(kind)) throw new NeedsFullReplay(messageOf(cause));
  throw new Error(`The prepared statement of the model's prep failed: ${messageOf(cause)}`, { cause });
}

/** It serves one caller at a time, because a statement holds its parameters while it runs. */
export class PreparedPrep {
  /** By their SQL. The one that was used longest ago comes first. */
  private readonly statements = new Map<string, DuckDBPreparedStatement>();
  private readonly described = new Map<string, ResultColumn[]>();
  private readonly duck = loadDuckDb();

  private constructor(
    readonly session: LocalSession,
    private readonly connection: DuckDBConnection,
  ) {}

  static async open(timezone: string): Promise<PreparedPrep> {
    const session = await openSession({ threads: 1, timezone });
    await session.lock();
    return new PreparedPrep(session, await session.connect());
  }

  async columnsOf(sql: string): Promise<ResultColumn[]> {
    const columns = this.described.get(sql) ?? (await this.session.columnsOf(sql).catch(rethrow));
    if (this.described.size >= MAX_DESCRIBED) this.described.clear();
    this.described.set(sql, columns);
    return columns;
  }

  /**
   * `sql` has one `?` for each parameter, in order, every time that it reads the request's rows. Numbered parameters
   * would be slow: DuckDB plans a statement again on every run if one parameter is used twice.
   */
  async fetch(sql: string, parameters: readonly Parameter[]): Promise<{ table: Table; columns: ResultColumn[] }> {
    const columns = await this.columnsOf(sql);
    const statement = await this.statementFor(sql, columns);
    const { api } = this.duck;
    for (let at = 0, count = statement.parameterCount; at < count; at++) {
      const value = parameters[at % parameters.length];
      if (typeof value === 'number') statement.bindDouble(at + 1, value);
      else statement.bindList(at + 1, value.items, api.LIST(api[value.type]));
    }
    return { table: tableOfResult(this.duck, columns, await statement.run().catch(rethrow)), columns };
  }

  async close(): Promise<void> {
    for (const statement of this.statements.values()) statement.destroySync();
    this.connection.closeSync();
    await this.session.close();
  }

  private async statementFor(sql: string, columns: readonly ResultColumn[]): Promise<DuckDBPreparedStatement> {
    const { statements, connection } = this;
    const statement = statements.get(sql) ?? (await connection.prepare(fetchQuery(sql, columns)).catch(rethrow));
    statements.delete(sql);
    statements.set(sql, statement);
    if (statements.size > MAX_STATEMENTS) {
      const [[oldestSql, oldest]] = statements;
      oldest.destroySync();
      statements.delete(oldestSql);
    }
    return statement;
  }
}
