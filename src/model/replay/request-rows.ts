// The rows of one request, on their way into a prepared statement and out of it.
import { type Column, cellAt, textColumn } from '../../core/table/table.js';
import type { Parameter } from './prepared-prep.js';

/** Whether a column comes out of DuckDB exactly as it went in. */
export function survivesSql(column: Column): boolean {
  if (column.kind === 'text') return !column.levels.some((text) => /\p{Cs}/u.test(text));
  const isTime = column.kind !== 'number';
  return !column.values.some((value) => Object.is(value, -0) || (isTime && Math.abs(value % 1) > 0));
}

export function rowsOf(column: Column, name: string, rows: readonly number[]): Column {
  if (column.kind === 'text')
    return textColumn(
      name,
      rows.map((row) => cellAt(column, row) as string | null),
    );
  const values = new Float64Array(rows.length);
  for (let at = 0; at < rows.length; at++) values[at] = column.values[rows[at]];
  return { kind: column.kind, name, values };
}

/** A query that gives the columns as `c0`, `c1` and so on, and each row's `position`, from parameters. */
export function asParameters(columns: readonly Column[], rowCount: number): { sql: string; parameters: Parameter[] } {
  const positions = Array.from({ length: rowCount }, (_, row) => row);
  const lists: Exclude<Parameter, number>[] = columns.map((column) =>
    column.kind === 'text'
      ? { type: 'VARCHAR', items: positions.map((row) => cellAt(column, row)) }
      : { type: 'DOUBLE', items: [...column.values] },
  );
  lists.push({ type: 'DOUBLE', items: positions });
  // One row needs no unnesting. But a text stays in a list, because a bare NULL makes DuckDB plan the statement again.
  const list = lists.map(({ type }, at) => {
    const one = type === 'DOUBLE' ? '?::DOUBLE' : '(?::VARCHAR[])[1]';
    return `${rowCount === 1 ? one : `unnest(?::${type}[])`} AS ${at < columns.length ? `c${at}` : 'position'}`;
  });
  const parameters = lists.map((one) => (rowCount === 1 && one.type === 'DOUBLE' ? (one.items[0] as number) : one));
  return { sql: `SELECT ${list.join(', ')}`, parameters };
}
