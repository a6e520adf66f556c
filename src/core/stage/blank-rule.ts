import type { Notes } from '../context.js';
import { raise } from '../context.js';
import { AssayError, counted } from '../errors.js';
import { findColumn } from '../table/columns.js';
import { countBlanks, isBlank, rowsWhere, type Table } from '../table/table.js';
import { stageFinding } from './findings.js';

/** What becomes of a training row with a blank in any of `columns`. Held-out and new rows are always scored. */
export interface BlankRule {
  columns: readonly string[];
  action: 'skip' | 'error';
}

/** Refuses the blanks, or counts the rows that are left out for them. `blanks` has a count for each of the rule's columns. */
export function reportBlanks(
  step: string,
  { columns, action }: BlankRule,
  { rows, kept, blanks }: { rows: number; kept: number; blanks: readonly number[] },
  notes: Notes,
): void {
  const gapped = blanks.findIndex((count) => count > 0);
  if (gapped < 0) return;
  if (action === 'error') {
    throw new AssayError('INVALID_DATA', `Column "${columns[gapped]}" has ${counted(blanks[gapped], 'blank')}.`, {
      path: ['handleInvalid'],
      hint: 'Put an imputer before this stage, or use handleInvalid: keep or skip.',
    });
  }
  const skipped = rows - kept;
  notes.count({
    step,
    what: 'training rows with a blank left out',
    one: 'training row with a blank left out',
    dropped: true,
    count: skipped,
  });
  if (skipped > rows / 10) {
    raise(
      notes,
      stageFinding(
        'data.rows-with-blanks',
        `${step} left out ${counted(skipped, 'training row')} of ${rows} for a blank. Use handleInvalid: keep to learn from them.`,
        { columns: columns.filter((_, at) => blanks[at] > 0), subject: step },
      ),
    );
  }
}

/** The rows in memory that the rule leaves; undefined for all of them. */
export function rowsLeftBy(step: string, rule: BlankRule, table: Table, notes: Notes): Int32Array | undefined {
  const columns = rule.columns.map((name) => findColumn(table.columns, name));
  const blanks = columns.map((column) => countBlanks(column));
  const gapped = columns.filter((_, at) => blanks[at] > 0);
  if (gapped.length === 0) return undefined;
  const rows = rowsWhere(table.rowCount, (row) => !gapped.some((column) => isBlank(column, row)));
  reportBlanks(step, rule, { rows: table.rowCount, kept: rows.length, blanks }, notes);
  return rows;
}
