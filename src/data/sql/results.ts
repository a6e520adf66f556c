// Fetches a query's result as a table or as rows.
import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import { bracketed } from '../../core/sql.js';
import { cellAt, type Row, type Table } from '../../core/table/table.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import type { DuckDb } from '../duckdb.js';
import { fetchExpressions, type ResultColumn, TableBuilder } from './chunks.js';

export function fetchQuery(sql: string, columns: readonly ResultColumn[]): string {
  const names = columns.map((_, index) => `c${index}`).join(', ');
  return `SELECT ${columns.flatMap(fetchExpressions).join(', ')} FROM ${bracketed(sql)} AS result(${names})`;
}

export const tableOfResult = stepwise(function* (
  duck: DuckDb,
  columns: readonly ResultColumn[],
  result: DuckDBMaterializedResult,
): Steps<Table> {
  const builder = new TableBuilder(duck, columns, result.rowCount);
  for (let index = 0; index < result.chunkCount; index++) {
    if (index > 0) yield;
    const chunk = result.getChunk(index);
    builder.add(chunk);
    // Frees the chunk's memory now; the garbage collector does not see its size.
    chunk.reset();
  }
  return builder.finish();
});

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
