import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { DAY_MS } from '../../core/table/time.js';
import { extent } from '../../numeric/stats.js';
import { Digest } from '../digest.js';
import { forecastFinding } from '../findings.js';
import { dayOf, isDaily, isWithinDay, type TimeAxis } from '../time/axis.js';
import type { Calendar } from '../time/calendar.js';
import { mayBeSkipped } from '../time/clock-changes.js';
import { endOf, type Regressor, type Series, WEEK, WEEKDAY_NAMES, weekdayOf } from './series.js';

export const GAP_RULES = ['previous-week', 'previous-day', 'zero', 'error'] as const;
export type GapRule = (typeof GAP_RULES)[number];

export type ByStep = ReadonlyMap<number, number>;

const MAX_DAYS = 100 * 366;
const MAX_STEPS = 2_000_000;
const [RECENT_STEPS, SHORT_SHARE] = [4 * WEEK, 0.6];

const SMALL_COUNT = 4;

const longestSeason = ({ seasons }: TimeAxis): number => seasons.at(-1) ?? 1;

function filledWith(rule: GapRule, axis: TimeAxis): string {
  if (rule === 'zero') return '0';
  if (rule === 'previous-day' || axis.seasons.length === 0) return `the value of the ${axis.noun} before`;
  const days = (axis.timeOf(longestSeason(axis)) - axis.timeOf(0)) / DAY_MS;
  return `the value a ${days > WEEK ? 'year' : 'week'} before, or else the ${axis.noun} before`;
}

/** A series from its first value to the step before `end`. Gaps are filled from the past only, so nothing leaks. */
export function completeSeries(name: string, byStep: ByStep, end: number, rule: GapRule, axis: TimeAxis): Series {
  const [start] = extent([...byStep.keys()]);
  if (end - start > (isDaily(axis.grid) ? MAX_DAYS : MAX_STEPS)) {
    const length = isDaily(axis.grid) ? 'over 100 years' : `over ${counted(MAX_STEPS, 'step')}`;
    throw new AssayError(
      'INVALID_DATA',
      `The ${axis.noun}s run from ${axis.nameOf(start)} to ${axis.nameOf(end - 1)}: ${length}.`,
      {
        hint: 'Filter out placeholder dates in prep.',
      },
    );
  }
  const values = new Float64Array(end - start);
  const known = new Uint8Array(end - start);
  const season = longestSeason(axis);
  for (let index = 0; index < values.length; index++) {
    const step = start + index;
    const value =
      byStep.get(step) ?? (rule === 'zero' && !(axis.grid.timezone && mayBeSkipped(axis, step)) ? 0 : undefined);
    const lag = rule === 'previous-week' && known[index - season] ? season : 1;
    values[index] = value ?? values[index - lag];
    known[index] = Number(value !== undefined);
  }
  return { name, start, values, known };
}

/**
 * A regressor's values over the series, and over as much of its future as is given.
 * A blank in the past takes the value before it. Blanks at the start take the first value.
 */
export function completeRegressor(
  name: string,
  byStep: ByStep,
  series: Series,
  axis: TimeAxis,
  notes: Notes,
): Regressor {
  const values: number[] = [];
  let [latest, filled] = [byStep.get(extent([...byStep.keys()])[0]) ?? 0, 0];
  for (let step = series.start; step < endOf(series) || byStep.has(step) || mayBeSkipped(axis, step); step++) {
    latest = byStep.get(step) ?? latest;
    if (!byStep.has(step) && series.known[step - series.start]) filled++;
    values.push(latest);
  }
  notes.count({
    step: 'calendar',
    what: 'blank values of a regressor filled with the one before',
    one: 'blank value of a regressor filled with the one before',
    column: name,
    count: filled,
  });
  if (filled > series.values.length / 2) {
    raise(
      notes,
      forecastFinding(
        'forecast.blank-regressor',
        `The regressor "${name}" is blank on most ${axis.noun}s of "${series.name}", and each blank takes the value before it. ` +
          'If a blank means 0, fill it with 0 in prep.',
        { columns: [name], subject: name },
      ),
    );
  }
  return { name, values: Float64Array.from(values) };
}

/** Counts and reports the steps of `series` that are missing from `byStep`. Under `gaps: error`, refuses them. */
export function reportGaps(
  series: Series,
  byStep: ByStep,
  rule: GapRule,
  axis: TimeAxis,
  calendar: Calendar,
  notes: Notes,
): void {
  const { noun, grid } = axis;
  const absent = [];
  for (let step = series.start; step < endOf(series); step++) if (!byStep.has(step)) absent.push(step);
  const isExpected = (step: number): boolean =>
    grid.unit === 'businessDay' ? calendar.holidays.has(dayOf(axis.timeOf(step))) : mayBeSkipped(axis, step);
  const missing = absent.filter((step) => !isExpected(step));
  const counter = { step: 'calendar', column: series.name };
  const [kind, why] =
    grid.unit === 'businessDay' ? ['holiday', 'with no row'] : [noun, 'skipped by a change of the clocks'];
  notes.count({ ...counter, what: `${kind}s ${why}`, one: `${kind} ${why}`, count: absent.length - missing.length });
  if (missing.length === 0) return;
  const times = listOf(
    missing.map((step, at) => (at < 3 ? axis.nameOf(step) : '')),
    3,
  );
  const found = `"${series.name}" has no value on ${counted(missing.length, noun)} (${times})`;
  if (rule === 'error') {
    throw new AssayError('INVALID_DATA', `${found}.`, {
      hint: `Add the ${noun}s, or choose another rule under \`gaps\`.`,
    });
  }
  const filled = `filled with ${filledWith(rule, axis)}`;
  notes.count({
    ...counter,
    what: `missing ${noun}s ${filled}`,
    one: `missing ${noun} ${filled}`,
    count: missing.length,
  });
  if (rule === 'zero') return;
  raise(
    notes,
    forecastFinding(
      'forecast.missing-steps',
      `${found}. The model does not learn from those ${noun}s, and they are not scored. A lag that needs one takes ${filledWith(rule, axis)}. ` +
        `If a missing ${noun} means that nothing happened, set \`gaps: zero\`.` +
        (grid.unit === 'businessDay' ? ' If it is a holiday, list it under `holidays`.' : ''),
    ),
  );
  const seen = new Set([...byStep.keys()].map(weekdayOf));
  const unseen = WEEKDAY_NAMES.filter((_, weekday) => !seen.has(weekday));
  if (missing.length > series.values.length / 2) {
    raise(
      notes,
      forecastFinding(
        'forecast.unseen-steps',
        `Most ${noun}s of "${series.name}" are missing, so its forecast for such ${noun}s is a guess. Check \`frequency\`.`,
        { subject: 'most steps' },
      ),
    );
  } else if (isDaily(grid) && unseen.length && series.values.length >= WEEK) {
    raise(
      notes,
      forecastFinding(
        'forecast.unseen-steps',
        `"${series.name}" never has a value on a ${unseen.join(' or ')}, so its forecast there is a guess.`,
        { subject: 'weekdays' },
      ),
    );
  }
}

/** True if the last value is far below the recent ones, as when the data ends in the middle of a step. */
export function endsShort({ values, known }: Series, axis: TimeAxis): boolean {
  const last = values.length - 1;
  if (last < Math.max(2 * WEEK, isWithinDay(axis.grid) ? longestSeason(axis) : 0) || !known[last]) return false;
  const [lowest] = extent(values.subarray(Math.max(0, last - Math.max(RECENT_STEPS, longestSeason(axis))), last));
  // A small count falls to 0 by chance.
  const least = Number.isInteger(lowest) && Number.isInteger(values[last]) ? SMALL_COUNT : 0;
  // A part of a step cannot be far below 0, as a write-off can.
  return lowest > least && values[last] < SHORT_SHARE * lowest && values[last] > -lowest;
}

/** Among many series a few end low by chance, so this warns only if a third of them do. */
export function warnOfShortEnds(
  all: readonly { series: Series; label: string }[],
  isMany: boolean,
  axis: TimeAxis,
  notes: Notes,
): void {
  const short = all.filter(({ series }) => endsShort(series, axis));
  if (isMany && short.length < all.length / 3) return;
  const { noun } = axis;
  const digest = new Digest(notes, isMany);
  for (const { series, label } of short) {
    const message =
      `The last ${noun} of "${series.name}", ${axis.nameOf(endOf(series) - 1)}, is far below every recent ${noun}. ` +
      `If the data ends in the middle of that ${noun}, filter it out in prep.`;
    raise(digest.about(series.name, label), forecastFinding('forecast.partial-last-step', message));
  }
  digest.finish();
}
