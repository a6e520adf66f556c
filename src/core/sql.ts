import type { ColumnSchema } from './table/columns.js';
import type { Cell, Column, Row, Table } from './table/table.js';

export type Dialect = 'duckdb' | 'spark';

/** Gives some columns of a source directly, which is faster than SQL. */
export interface DirectRows {
  rowCount: number;
  /** Set where a program passed the rows. Every column is then at hand, and SQL would first have to load DuckDB. */
  table?: Table;
  /** The columns that it can give. */
  names: readonly string[];
  collect(names: readonly string[]): Table;
  /** In order, in batches of bounded size. */
  stream(names: readonly string[]): AsyncIterable<Table>;
}

/** A named table or view in a session. */
export interface Relation {
  name: string;
  columns: ColumnSchema[];
  direct?: DirectRows;
  /** @internal For a file's text columns that also hold numbers: a sentence that names the first value that is none. */
  whyText?: ReadonlyMap<string, string>;
}

/** A column of a relation that is held in memory. It is undefined for any other relation, which SQL must read. */
export const columnInMemory = ({ direct }: Relation, name: string): Column | undefined =>
  direct?.table?.columns.find((column) => column.name === name);

/** Somewhere that runs SQL: DuckDB in this process, or a Spark cluster. Faulty SQL raises `INVALID_SQL`. */
export interface SqlSession {
  readonly dialect: Dialect;
  /** Names a query as a view. With `keep`, its result is computed once and stored. */
  define(name: string, sql: string, options?: { keep?: boolean }): Promise<Relation>;
  /** Names rows that are held in memory. */
  upload(name: string, table: Table): Promise<Relation>;
  /** For small results. Times are ISO text, and so are whole numbers that a double cannot hold. */
  rows(sql: string): Promise<Row[]>;
  /** The whole result as columns. A column of whole numbers that a double cannot hold arrives as text. */
  collect(sql: string): Promise<Table>;
  /** The result in order, in batches of bounded size. */
  stream(sql: string): AsyncIterable<Table>;
  close(): Promise<void>;
}

export function quoteName(name: string, dialect: Dialect): string {
  return dialect === 'spark' ? `\`${name.replaceAll('`', '``')}\`` : `"${name.replaceAll('"', '""')}"`;
}

/** `quoteName` for one dialect. */
export const nameQuoter =
  (dialect: Dialect) =>
  (name: string): string =>
    quoteName(name, dialect);

export const duckName = nameQuoter('duckdb');

export function quoteValue(value: Cell, dialect: Dialect): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return String(value);
  // Without brackets, two minus signs could meet and start a comment.
  if (typeof value === 'number') return value < 0 ? `(${value})` : String(value);
  if (dialect === 'duckdb') return `'${value.replaceAll("'", "''")}'`;
  // Spark replaces ${name} with a variable of the server, even between quotes.
  return `'${value.replace(/[\\']/g, '\\$&').replace(/\$(?=\{)/g, '\\u0024')}'`;
}

export const selectAll = (relation: Relation, dialect: Dialect): string =>
  `SELECT * FROM ${quoteName(relation.name, dialect)}`;

/** Some columns of a relation. One that is held in memory gives them without SQL. */
export async function collectColumns(
  session: SqlSession,
  relation: Relation,
  names: readonly string[],
): Promise<Table> {
  if (relation.direct?.table) return relation.direct.collect(names);
  const quote = nameQuoter(session.dialect);
  return session.collect(`SELECT ${names.map(quote).join(', ')} FROM ${quote(relation.name)}`);
}

/** A number as text, a whole one in plain digits: DuckDB would write 20000000.0, and Spark 2.0E7. */
export const digitsSql = (value: string): string =>
  `CASE WHEN ${value} = TRY_CAST(${value} AS BIGINT) THEN CAST(CAST(${value} AS BIGINT) AS STRING) ELSE CAST(${value} AS STRING) END`;

/** A statement without its closing semicolon, and any comments after that. */
export const unterminated = (sql: string): string => sql.replace(/;(?:[\s;]|--[^\n'"]*(?:\n|$))*$/, '');

/** A statement in brackets, safe to use as a subquery. */
export const bracketed = (sql: string): string => `(\n${unterminated(sql)}\n)`;
