import { AssayError } from '../../core/errors.js';
import type { DirectRows } from '../../core/sql.js';
import type { Table } from '../../core/table/table.js';
import { runApart } from '../../numeric/parallel.js';
import { sum } from '../../numeric/stats.js';
import { stepsOf, stepwise } from '../../numeric/steps.js';
import type { ColumnPlan } from '../values/column-plan.js';
import { directType } from '../values/column-sql.js';
import type { PlainText } from './blocks.js';
import { type ByteRangeJob, readByteRange } from './byte-range.js';
import { type ByteRange, WORTH_THREADS_BYTES } from './scan.js';

const RANGES_AHEAD = 3;

const isDirect = (plan: ColumnPlan): boolean =>
  ['BIGINT', 'DOUBLE', 'VARCHAR'].includes(directType(plan) ?? '') &&
  !(plan.schema.type === 'integer' && plan.profile.numbers.long);

/** Reads the plain numbers and texts of a scanned file without SQL. `plans` has one for each field. */
export function directRows(
  text: PlainText,
  plans: readonly ColumnPlan[],
  ranges: readonly ByteRange[],
  threads: number,
): DirectRows {
  const rowCount = sum(ranges.map(({ rows }) => rows));
  const jobOf = (names: readonly string[], { offset, end, rows }: ByteRange): ByteRangeJob => ({
    text: { ...text, offset, end },
    rows,
    columns: names.map((name) => {
      const field = plans.findIndex(({ schema }) => schema.name === name);
      return { name, field, isText: plans[field].schema.type === 'text' };
    }),
  });
  const checked = (table: Table | undefined): Table => {
    if (table) return table;
    throw new AssayError('INVALID_DATA', 'The file changed while it was being read.', { file: text.file });
  };
  const usedThreads = text.end > WORTH_THREADS_BYTES ? threads : 1;
  return {
    rowCount,
    names: plans.filter(isDirect).map(({ schema }) => schema.name),
    collect: stepwise(function* (names) {
      return checked(yield* stepsOf(readByteRange, [jobOf(names, { ...text, rows: rowCount })]));
    }),
    // Other threads read the next ranges while the caller works on this one.
    async *stream(names) {
      const ahead: Promise<Table | undefined>[] = [];
      for (const range of ranges) {
        ahead.push((await runApart('readByteRange', readByteRange, jobOf(names, range), usedThreads)).result);
        if (ahead.length > (usedThreads > 1 ? RANGES_AHEAD : 0)) yield checked(await ahead.shift());
      }
      for (const table of ahead) yield checked(await table);
    },
  };
}
