import { raise } from '../../core/context.js';
import type { Column } from '../../core/table/table.js';
import { DAY_MS, wallClockText } from '../../core/table/time.js';
import type { Steps } from '../../numeric/steps.js';
import { dataFinding } from '../findings.js';
import { wallClock } from '../values/wall-clock.js';
import { inBlocks, PARSED_ROWS } from './blocks.js';
import { KINDS, kindOf } from './cells.js';
import type { GivenField } from './field.js';

/** The time of a Date, or of the string that JSON makes of one. NaN for anything else. */
function instantOf(value: unknown): number {
  if (typeof value === 'string') return /^\d{4}-.*T.*Z$/.test(value) ? Date.parse(value) : Number.NaN;
  return kindOf(value) === KINDS.date ? (value as Date).getTime() : Number.NaN;
}

/**
 * Warns of Dates that stand for days in another zone than the experiment's: `new Date(2025, 0, 1)` is midnight in the
 * process's zone, and `new Date('2025-01-01')` is midnight in UTC. `least` is how many different Dates it takes to be sure.
 */
export function* checkMidnights(field: GivenField, column: Column, least = 1): Steps<void> {
  if (column.kind === 'text' || column.kind === 'number') return;
  const { name, values, timezone, notes } = field;
  let [areLocal, areUtc] = [true, true];
  const different = new Set<number>();
  /** The first row that is not read as its own midnight, and the first that is read as the day before. */
  let [moved, earlier] = [-1, -1];
  const areMidnights = yield* inBlocks(values.length, PARSED_ROWS, (start, end) => {
    for (let row = start; row < end; row++) {
      const read = column.values[row];
      if (Number.isNaN(read)) continue;
      const instant = instantOf(values[row]);
      const date = new Date(instant);
      const localDay = Date.UTC(date.getFullYear(), date.getMonth(), date.getDate());
      areUtc &&= instant % DAY_MS === 0;
      areLocal &&= date.setHours(0, 0, 0, 0) === instant;
      if (!areLocal && !areUtc) return false;
      if (different.size < least) different.add(instant);
      // Where a clock change skips midnight, the day starts later, even in the right zone.
      const isOwnZone = wallClock(instant, timezone) === instant - date.getTimezoneOffset() * 60_000;
      if (moved < 0 && read !== localDay && !isOwnZone) moved = row;
      if (earlier < 0 && read < instant) earlier = row;
    }
    return true;
  });
  const row = areUtc ? earlier : moved;
  if (!areMidnights || row < 0 || different.size < least) return;
  const zone = areUtc ? 'UTC' : new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const day = new Date(wallClock(instantOf(values[row]), zone)).toISOString().slice(0, 10);
  const message =
    `Every Date in column "${name}" is midnight in ${zone}, but times are read in ${timezone}, so ${day} becomes ` +
    `${wallClockText(column.values[row], 'minute')}. Train with \`timezone: '${zone}'\`, or give days as strings such as '${day}'.`;
  raise(notes, dataFinding('time.local-midnight', message, { columns: [name] }));
}
