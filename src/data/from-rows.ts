import type { ColumnSchema } from '../core/columns.js';
import type { Notes } from '../core/context.js';
import { type Column, numberColumn, type Table, textColumn } from '../core/table.js';

export function tableFromRows(
  rows: readonly Record<string, unknown>[],
  _notes: Notes,
  expected?: readonly ColumnSchema[],
): { table: Table; columns: ColumnSchema[] } {
  const columns = [...new Set(rows.flatMap(Object.keys))].map(
    (name): ColumnSchema =>
      expected?.find((column) => column.name === name) ?? {
        name,
        type: rows.some((row) => typeof row[name] === 'string') ? 'text' : 'number',
      },
  );
  const built = columns.map(({ name, type }): Column => {
    const values = rows.map((row) => (row[name] === null || row[name] === undefined ? null : String(row[name])));
    if (type === 'text' || type === 'boolean') return textColumn(name, values);
    if (type === 'date' || type === 'timestamp') {
      return { kind: type, name, values: Float64Array.from(values, (value) => Date.parse(value ?? '')) };
    }
    return numberColumn(
      name,
      Float64Array.from(values, (value) => Number(value ?? Number.NaN)),
    );
  });
  return { table: { rowCount: rows.length, columns: built }, columns };
}
