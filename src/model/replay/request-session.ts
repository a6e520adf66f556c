import { bracketed, duckName, type Relation, type SqlSession } from '../../core/sql.js';
import type { Row, Table } from '../../core/table/table.js';
import { rowsOfResult } from '../../data/sql/results.js';
import { isCode, tokenize } from '../../prep/user-sql.js';
import { NeedsFullReplay, type Parameter, type PreparedPrep } from './prepared-prep.js';

/** Answers the stages' queries from one request's rows, and records those queries. */
export class RequestSession implements SqlSession {
  readonly dialect = 'duckdb';
  /** The queries so far, with their tables written out. */
  readonly queries: string[] = [];
  /** Each table as a subquery, by its name in lower case. A view cannot have parameters. */
  private readonly subqueries = new Map<string, string>();

  constructor(
    private readonly database: PreparedPrep,
    private readonly parameters: readonly Parameter[],
  ) {}

  /**
   * Puts each table's subquery where the table is read. A WITH clause would give wrong results: DuckDB 1.5 copies the
   * plan of one that is read twice, and the copy sees NULL for every parameter.
   */
  expand(sql: string): string {
    const tokens = tokenize(sql, 'duckdb');
    const code = tokens.filter(isCode);
    for (const [at, token] of code.entries()) {
      const subquery = token.kind === 'name' ? this.subqueries.get(token.word) : undefined;
      if (subquery === undefined || !['from', 'join', ','].includes(code[at - 1]?.word)) continue;
      // The subquery has an alias already, so it needs another level if the SQL may give it one too.
      const mayGetAlias = code[at + 1]?.kind === 'name' && code[at + 1].word !== 'where';
      token.source = mayGetAlias ? `(SELECT * FROM ${subquery})` : subquery;
    }
    return tokens.map(({ source }) => source).join('');
  }

  async define(name: string, sql: string): Promise<Relation> {
    const query = this.expand(sql);
    const columns = (await this.database.columnsOf(query)).map(({ name, type }) => ({ name, type }));
    const names = columns.map((column) => duckName(column.name)).join(', ');
    this.subqueries.set(name.toLowerCase(), `${bracketed(query)} AS ${duckName(name)}(${names})`);
    return { name, columns };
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
    throw new NeedsFullReplay('A prepared statement cannot hold a table.');
  }

  async close(): Promise<void> {}

  private fetch(sql: string): ReturnType<PreparedPrep['fetch']> {
    const query = this.expand(sql);
    this.queries.push(query);
    return this.database.fetch(query, this.parameters);
  }
}
