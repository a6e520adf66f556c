import { encode, fingerprint } from '../../core/codec.js';
import type { Table } from '../../core/table/table.js';
import { yieldTurn } from '../../numeric/turns.js';
import type { ReadRecord } from '../options.js';

/** What a run records of a table that a program passed. */
export async function recordOfTable(name: string, { rowCount, columns }: Table): Promise<ReadRecord> {
  await yieldTurn();
  const content = columns.flatMap(
    (column): Parameters<typeof fingerprint> =>
      column.kind === 'text' ? [column.name, encode(column.levels), column.codes] : [column.name, column.values],
  );
  return {
    name,
    origin: 'rows in memory',
    files: [],
    rows: rowCount,
    fingerprint: fingerprint(...content),
    detected: {},
  };
}
