import { AssayError } from '../../core/errors.js';
import type { Relation, SqlSession } from '../../core/sql.js';
import type { Row, Table } from '../../core/table/table.js';
import { rowsOfResult } from '../../data/sql/results.js';
import type { Parameter, PreparedPrep, Scope } from './prepared-prep.js';

/** Answers the stages from one request's rows, and notes what they ask. */
export class RequestSession implements SqlSession {
  readonly dialect = 'duckdb';
  readonly asked: string[] = [];
  scope: Scope;

  constructor(
    private readonly database: PreparedPrep,
    private readonly parameters: readonly Parameter[],
  ) {
    this.scope = database.root;
  }

  // Here and below, a plain error: a stage may swallow an AssayError, and then its record would be incomplete.
  async define(name: string, sql: string): Promise<Relation> {
    this.scope = await this.database.define(this.scope, name, sql).catch(({ message }) => {
      throw new Error(message);
    });
    return this.scope.relation as Relation;
  }

  async rows(sql: string): Promise<Row[]> {
    return rowsOfResult(await this.fetch(sql));
  }

  async collect(sql: string): Promise<Table> {
    return (await this.fetch(sql)).table;
  }

  async *stream(sql: string): AsyncIterable<Table> {
    yield await this.collect(sql);
  }

  upload(): Promise<Relation> {
    throw new AssayError('UNSUPPORTED', 'Prepared prep holds no tables.');
  }

  async close(): Promise<void> {}

  private fetch(sql: string): ReturnType<PreparedPrep['fetch']> {
    this.asked.push(sql);
    return this.database.fetch(this.scope, sql, this.parameters).catch(({ message }) => {
      throw new Error(message);
    });
  }
}
