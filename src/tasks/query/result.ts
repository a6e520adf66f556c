// What a query run stores for its report.

import type { ColumnSchema } from '../../core/table/columns.js';
import type { Cell } from '../../core/table/table.js';

export interface QueryDetails {
  task: 'query';
  columns: ColumnSchema[];
  /** The first rows. */
  head: Cell[][];
  rowCount: number;
}
