import type { Notes } from '../core/context.js';
import { counted } from '../core/errors.js';
import { type Column, isBlank, rowsWhere } from '../core/table.js';

/** The training rows with no blank in these columns. */
export function rowsWithoutBlanks(
  step: string,
  columns: readonly Column[],
  rowCount: number,
  notes: Notes,
): Int32Array {
  const rows = rowsWhere(rowCount, (row) => !columns.some((column) => isBlank(column, row)));
  noteSkipped(step, rowCount - rows.length, rowCount, notes);
  return rows;
}

export function noteSkipped(step: string, skipped: number, rowCount: number, notes: Notes): void {
  notes.count({ step, what: 'training rows with a blank left out', count: skipped });
  if (skipped > rowCount / 10) {
    notes.warn(
      `${step} left out ${counted(skipped, 'training row')} of ${rowCount} for a blank. Use handleInvalid: keep to learn from them.`,
    );
  }
}
