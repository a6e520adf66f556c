// A locked database that stays open with a model, and the statements of its prep, each prepared once.
import type { DuckDBConnection, DuckDBPreparedStatement, DuckDBValue } from '@duckdb/node-api';
import { bracketed, quoteName, type Relation } from '../../core/sql.js';
import type { Table } from '../../core/table/table.js';
import { loadDuckDb } from '../../data/duckdb.js';
import { type LocalSession, openSession } from '../../data/session.js';
import type { ResultColumn } from '../../data/sql/chunks.js';
import { fetchQuery, tableOfResult } from '../../data/sql/results.js';

/** Rows reach a statement as its parameters, `$assay_0` and so on, so no table ever holds them. */
export type Parameter = number | { type: 'DOUBLE' | 'VARCHAR'; items: DuckDBValue[] };

/** A statement takes up to a megabyte, and rows of another pattern of blanks need their own. */
const MAX_STATEMENTS = 128;
const MAX_SCOPES = 512;

interface Statement {
  prepared: DuckDBPreparedStatement;
  columns: ResultColumn[];
  /** Which parameter stands at each place. */
  places: number[];
}

/** The tables that a series of definitions has made. Requests that define the same ones share it. */
export interface Scope {
  /** The last of them. */
  relation?: Relation;
  /** Each as a subquery, by its quoted name. */
  definitions: Map<string, string>;
  next: Map<string, Scope>;
  statements: Map<string, Statement>;
}

const emptyScope = (): Scope => ({ definitions: new Map(), next: new Map(), statements: new Map() });

/**
 * Writes each table out where it is read. A WITH clause will not do: DuckDB 1.5 copies the plan of one that is read twice, and
 * the copy sees NULL for every parameter.
 */
const inScope = ({ definitions }: Scope, sql: string): string =>
  sql.replace(/FROM ("assay_\w+")/g, (read, name) => `FROM ${definitions.get(name) ?? read}`);

/** One caller at a time: a statement holds its parameters while it runs. */
export class PreparedPrep {
  root = emptyScope();
  private scopes = 0;
  /** The longest unused first. */
  private readonly statements = new Map<Statement, { scope: Scope; sql: string }>();
  private readonly duck = loadDuckDb();

  private constructor(
    private readonly session: LocalSession,
    private readonly connection: DuckDBConnection,
  ) {}

  static async open(timezone: string): Promise<PreparedPrep> {
    const session = await openSession({ threads: 1, timezone });
    await session.lock();
    return new PreparedPrep(session, await session.connect());
  }

  /** Call it between requests, to keep memory bounded. */
  trim(): void {
    if (this.scopes > MAX_SCOPES) [this.root, this.scopes] = [emptyScope(), 0];
    for (const [statement, { scope, sql }] of this.statements) {
      if (this.statements.size <= MAX_STATEMENTS) break;
      statement.prepared.destroySync();
      scope.statements.delete(sql);
      this.statements.delete(statement);
    }
  }

  /** The name starts with `assay_`. */
  async define(scope: Scope, name: string, sql: string): Promise<Scope> {
    const key = `${name}\0${sql}`;
    const known = scope.next.get(key);
    if (known) return known;
    const query = inScope(scope, sql);
    const columns = (await this.session.columnsOf(query)).map(({ name, type }) => ({ name, type }));
    const [table, ...names] = [{ name }, ...columns].map((named) => quoteName(named.name, 'duckdb'));
    const definitions = new Map(scope.definitions).set(table, `${bracketed(query)} AS ${table}(${names.join(', ')})`);
    const made = { ...emptyScope(), relation: { name, columns }, definitions };
    scope.next.set(key, made);
    this.scopes++;
    return made;
  }

  async fetch(
    scope: Scope,
    sql: string,
    parameters: readonly Parameter[],
  ): Promise<{ table: Table; columns: ResultColumn[] }> {
    const statement = scope.statements.get(sql) ?? (await this.prepare(scope, sql));
    this.statements.delete(statement);
    this.statements.set(statement, { scope, sql });
    const { prepared, columns, places } = statement;
    const { api } = this.duck;
    for (const [at, index] of places.entries()) {
      const value = parameters[index];
      if (typeof value === 'number') prepared.bindDouble(at + 1, value);
      else prepared.bindList(at + 1, value.items, api.LIST(api[value.type]));
    }
    return { table: tableOfResult(this.duck, columns, await prepared.run()), columns };
  }

  async close(): Promise<void> {
    for (const { prepared } of this.statements.keys()) prepared.destroySync();
    this.connection.closeSync();
    await this.session.close();
  }

  private async prepare(scope: Scope, sql: string): Promise<Statement> {
    const query = inScope(scope, sql);
    const columns = await this.session.columnsOf(query);
    // DuckDB plans a statement again on every run if one parameter stands in two places.
    const places: number[] = [];
    const numbered = query.replace(/\$assay_(\d+)/g, (_, index) => `$${places.push(Number(index))}`);
    const statement = { columns, places, prepared: await this.connection.prepare(fetchQuery(numbered, columns)) };
    scope.statements.set(sql, statement);
    return statement;
  }
}
