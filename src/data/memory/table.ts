import type { Notes } from '../../core/context.js';
import type { ColumnSchema, ColumnType } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import { type RowRules, tableFromRows } from '../from-rows.js';

/** A program's data: an array of objects, or an object of equally long columns. */
export type DataInMemory = readonly object[] | object;

export interface MemoryRules extends RowRules {
  /** The types that the user declares, by column. */
  types?: Readonly<Record<string, ColumnType>>;
  /** The experiment's labels. */
  labels?: readonly string[];
}

/** Turns a program's data into columns, without an SQL engine. */
export async function tableOfData(
  data: DataInMemory,
  notes: Notes,
  rules: MemoryRules,
): Promise<{ table: Table; columns: ColumnSchema[] }> {
  return tableFromRows(data as Record<string, unknown>[], notes, undefined, rules);
}
