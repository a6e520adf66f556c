// The cluster reads every line of a CSV file as a row. This refuses the lines that the local reader would leave out.

import { raise } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { quoteValue } from '../../../core/sql.js';
import { dataFinding } from '../../../data/findings.js';
import { isCredit, isTotal, startOfNotes } from '../../../data/text/footer.js';
import { isUnderline, type Layout } from '../../../data/text/layout.js';
import { filledCells } from '../../../data/text/records.js';
import { shown } from '../../../data/values/cells.js';
import type { Reading } from './reading.js';

const MAX_JUDGED = 200;
const MAY_BE_NO_ROW =
  '(?i)^\\s*(?:[-=_:+]{3}|(?:grand |sub)?totals?\\s*:?\\s*$|summe|gesamt|合计|总计|[^,]{1,20}[:：]\\s*$)';

export const AS_LOCAL_FILE = 'Give it as a local file instead. Assay then cleans and uploads it.';

/** `table` has the file's fields as the text columns `c0`… */
export async function refuseNotes(
  { session, context }: Reading,
  table: string,
  layout: Layout,
  file?: string,
): Promise<void> {
  if (layout.width < 2) return;
  const others = Array.from({ length: layout.width - 1 }, (_, at) => `c${at + 1}`);
  const isAlone = `coalesce(${others.join(', ')}, '') = '' AND c0 RLIKE '[ :：，]'`;
  const rows = await session.rows(
    `SELECT * FROM ${table} WHERE c0 RLIKE ${quoteValue(MAY_BE_NO_ROW, 'spark')} OR (${isAlone}) LIMIT ${MAX_JUDGED}`,
  );
  for (const row of rows) {
    const cells = ['c0', ...others].map((name) => String(row[name] ?? ''));
    const record = { cells, line: 0, isQuoted: () => false };
    const said = `the line ${shown(filledCells(cells).join(' '))} looks like a note, a rule or a total`;
    const looksOdd = isCredit(cells) || isTotal(record, layout) || startOfNotes([record], layout) === 0;
    if (isUnderline(cells) || (looksOdd && layout.typed[0])) {
      const message = `In the cluster, CSV must be a plain table, and ${said}.`;
      throw new AssayError('UNSUPPORTED', message, { file, hint: AS_LOCAL_FILE });
    }
    // Among names it may be a row.
    if (looksOdd)
      return raise(
        context,
        dataFinding('data.doubtful-row', `In ${file}, ${said}. It is read as a row.`, { subject: file }),
      );
  }
}
