// One table of events: the rows that count, and the days that it covers.
import { AssayError, counted } from '../../core/errors.js';
import { idOrBlank } from '../customers/history.js';
import { expressionFor } from '../expression.js';
import type { SqlColumn, StageInput } from '../stage-input.js';
import { exactMicros } from '../zones/exact-time.js';
import { DAY_MICROS, dayNumberSql, dayText, microsSql } from './days.js';
import { spanIn } from './doubts.js';
import { refuseOtherRows } from './measure.js';
import type { EventOptions } from './options.js';
import type { Span } from './span.js';

const LONG_GAP_DAYS = 365;
/** If the last event is at least this late in its day, the data counts as covering that whole day. */
const END_OF_DAY = (23 / 24) * DAY_MICROS;

export interface EventTable {
  /** The table as given. */
  given: StageInput;
  /** The events that count, with `assay_entity`, `assay_time` and `assay_day` beside their own columns. */
  rows: StageInput;
  entity: SqlColumn;
  time: SqlColumn;
  /** False if the times are dates with no time of day. */
  hasClock: boolean;
  count: number;
  /** SQL for an event's instant, where `assay_time` could put two events in the wrong order. */
  exact?: string;
  /** What orders the events of one time: the user's columns, and then the row's place. Without it, the value does. */
  ties?: { named: string[]; place: string; order?: 'oldest-first' | 'newest-first' };
  /** The span of all rows with a time, if there are any. `end` is the first day that the data does not cover in full. */
  days?: Span & { end: number };
}

/** Many rows after a very long pause are no strays, but may still be wrong. */
function checkLastDay(all: readonly number[], { last }: Span, time: SqlColumn, work: StageInput): void {
  const days = [...new Set(all)].filter((day) => day < last);
  const gap = last - days[days.length - 1];
  if (days.length < 29 || gap <= LONG_GAP_DAYS) return;
  work.report(
    'time.stray-last-day',
    `the data's last day, ${dayText(last)}, comes ${counted(gap, 'day')} after the one before. If it is wrong, filter it out. Otherwise the days in between count as days on which nothing happened.`,
    { columns: [time.name] },
  );
}

/**
 * Drops and counts the rows with no entity or no time, and those that `where` rejects. `origin` follows "rows" in the
 * counts.
 */
export async function readEvents(
  options: EventOptions & { entity: string; time: string },
  given: StageInput,
  origin: string,
): Promise<EventTable> {
  const { dialect, context } = given;
  const [entity, time] = (['entity', 'time'] as const).map((key) => given.column(options[key], [key]));
  if (entity === time) {
    throw new AssayError('INVALID_EXPERIMENT', 'The entity and the time are the same column.', { path: ['time'] });
  }
  const where = options.where ? (await expressionFor(options.where, given, ['where'])).sql : 'true';
  refuseOtherRows(where, dialect, ['where']);
  const moment = await given.time(time, options.format);
  const all = await given.define(
    `SELECT *, ${idOrBlank(entity)} AS assay_entity, ${moment} AS assay_time, ${dayNumberSql(moment, dialect)} AS assay_day
     FROM ${given.table}`,
  );

  const dayCounts = await context.session.rows(
    `SELECT on_day, fault, n, ${microsSql('latest', dialect)} - CAST(on_day AS BIGINT) * ${DAY_MICROS} AS clock FROM (
       SELECT assay_day AS on_day, count(*) AS n, max(assay_time) AS latest,
         CASE WHEN assay_time IS NULL THEN 0 WHEN assay_entity IS NULL THEN 1 WHEN ${where} THEN NULL ELSE 2 END AS fault
       FROM ${all.table} GROUP BY 1, 4) AS days ORDER BY on_day, clock`,
  );
  const rowsWith = (fault: number | null): number =>
    dayCounts.reduce((sum, row) => sum + (row.fault === fault ? Number(row.n) : 0), 0);
  for (const [at, { name }] of [time, entity].entries())
    given.countDropped(`rows${origin} with no ${name} left out`, `row${origin} with no ${name} left out`, rowsWith(at));
  given.countDropped(
    `rows${origin} that fail \`where\` left out`,
    `row${origin} that fails \`where\` left out`,
    rowsWith(2),
  );

  const dated = dayCounts.filter((row) => row.on_day !== null);
  const span = spanIn(
    dated.map((row) => ({ day: Number(row.on_day), rows: Number(row.n) })),
    given,
  );
  if (span)
    checkLastDay(
      dated.map((row) => Number(row.on_day)),
      span,
      time,
      given,
    );
  const timed = dated.filter((row) => span && Number(row.on_day) >= span.first && Number(row.on_day) <= span.last);
  const hasClock = timed.length === 0 ? time.type !== 'date' : timed.some((row) => row.clock !== 0);
  const coversLastDay = !hasClock || Number(timed.at(-1)?.clock) >= END_OF_DAY;
  const rows = await all.define(
    `SELECT * FROM ${all.table} WHERE assay_entity IS NOT NULL AND assay_time IS NOT NULL AND ${where}`,
  );
  return {
    given,
    rows,
    entity,
    time,
    hasClock,
    count: rowsWith(null),
    exact: exactMicros(time, moment, given),
    days: span && { ...span, end: span.last + Number(coversLastDay) },
  };
}
