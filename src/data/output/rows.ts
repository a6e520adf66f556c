import type { Table } from '../../core/table/table.js';
import type { WriteJob } from '../formats/format.js';

/** The path that stands for standard output. */
export const STANDARD_OUTPUT = '-';

export function batchesOf({
  rows,
  session,
}: Pick<WriteJob, 'rows' | 'session'>): AsyncIterable<Table> | Iterable<Table> {
  if (!('sql' in rows)) return 'columns' in rows ? [rows] : rows;
  if (!session) throw new Error('Writing a query needs its session.');
  return session.stream(rows.sql);
}
