import { quoteName, type Relation, type SqlSession } from '../core/sql.js';
import { type ColumnSchema, isNumeric } from '../core/table/columns.js';

export interface ColumnFacts extends ColumnSchema {
  distinct: number;
  blanks: number;
  /** For numbers: the maximum minus the minimum. */
  span: number;
  /** Also true of numbers such as `5001.0`, which pandas writes for a column of whole numbers that has a blank. */
  isWhole: boolean;
}

export interface Profile {
  session: SqlSession;
  relation: Relation;
  rows: number;
  columns: ColumnFacts[];
}

export async function profileTable(session: SqlSession, relation: Relation, rows: number): Promise<Profile> {
  const columns: ColumnFacts[] = [];
  for (const column of relation.columns) {
    const name = quoteName(column.name, 'duckdb');
    const span = isNumeric(column.type) ? `max(${name})::DOUBLE - min(${name})::DOUBLE` : '0';
    const whole = column.type === 'number' ? `bool_and(${name} = floor(${name}))` : column.type === 'integer';
    const [facts] = await session.rows(
      `SELECT count(DISTINCT ${name}) AS kinds, count(${name}) AS filled, ${span} AS span, ${whole} AS whole FROM ${quoteName(relation.name, 'duckdb')}`,
    );
    columns.push({
      ...column,
      distinct: Number(facts.kinds),
      blanks: rows - Number(facts.filled),
      span: Number(facts.span),
      isWhole: facts.whole === true,
    });
  }
  return { session, relation, rows, columns };
}

/** The values of some aggregates, over the rows that meet `where`. */
export async function figuresOf(
  { session, relation }: Profile,
  aggregates: readonly string[],
  where = 'true',
): Promise<number[]> {
  const list = aggregates.map((sql, at) => `${sql} AS figure${at}`).join(', ');
  const [row] = await session.rows(`SELECT ${list} FROM ${quoteName(relation.name, 'duckdb')} WHERE ${where}`);
  return aggregates.map((_, at) => Number(row[`figure${at}`]));
}
