import { type Notes, raise } from '../../core/context.js';
import { dayOf } from '../../forecasting/time/axis.js';
import { eachBlock, type Steps } from '../../numeric/steps.js';
import { describeStrays, realSpan } from '../../prep/events/span.js';
import { prepFinding } from '../../prep/findings.js';

const BLOCK_ROWS = 65_536;

/** Blanks the times of values that lie far outside the rest, so that they move neither end of any series. */
export function* blankStrayTimes(
  times: Float64Array,
  labels: readonly Float64Array[],
  column: string,
  notes: Notes,
): Steps<void> {
  // A row with no value holds the plan of a regressor, which may lie any way ahead.
  const hasValue = (row: number): boolean => labels.some((label) => !Number.isNaN(label[row] + times[row]));
  const byDay = new Map<number, number>();
  yield* eachBlock(times.length, BLOCK_ROWS, (from, to) => {
    for (let row = from; row < to; row++) {
      const day = dayOf(times[row]);
      if (hasValue(row)) byDay.set(day, (byDay.get(day) ?? 0) + 1);
    }
  });
  const span = realSpan(Array.from(byDay, ([day, rows]) => ({ day, rows })));
  for (const side of ['early', 'late'] as const) {
    if (!span?.[side].length) continue;
    const days = new Set(span[side].map(({ day }) => day));
    let count = 0;
    for (let row = 0; row < times.length; row++) {
      if (!days.has(dayOf(times[row])) || !hasValue(row)) continue;
      times[row] = Number.NaN;
      count++;
    }
    const rule = 'with a stray date left out';
    notes.count({ step: 'calendar', what: `rows ${rule}`, one: `row ${rule}`, dropped: true, column, count });
    const message = `In "${column}", ${describeStrays(span, side)}. The forecast leaves such rows out. If the date is right, add rows with values for the time between.`;
    raise(notes, prepFinding(`time.stray-${side === 'late' ? 'last' : 'first'}-day`, message, { columns: [column] }));
  }
}
