// Finds the frequency of series from their times.

import { AssayError, counted } from '../../core/errors.js';
import { DAY_MS } from '../../core/table/time.js';
import { gcd } from '../../numeric/stats.js';
import { eachBlock, type Steps, stepwise } from '../../numeric/steps.js';
import { dateOf, dayOfMonth, WEEK, WEEKDAY_NAMES, weekdayOf } from '../series/series.js';
import {
  DAILY,
  type DayInMonth,
  dayOf,
  type Frequency,
  type Grid,
  HOUR_MS,
  isWithinDay,
  MINUTE_MS,
  monthOf,
  timeInMonth,
  timeName,
  UNIT_MONTHS,
  UNIT_MS,
} from './axis.js';

type Tally<Value = number> = Map<Value, number>;

/** How often each time occurs, and each distance between a series' neighbouring times. */
interface Spacing {
  times: Tally;
  gaps: Tally;
}

/** If a smaller share of the gaps is one step long, that step comes from stray times, and is not the frequency. */
const MIN_SHARE = 0.2;
/** If at least this share of the gaps is equal, the other gaps come from stray times. */
const USUAL_SHARE = 0.75;
const BLOCK_ROWS = 4096;

const add = <Value>(tally: Tally<Value>, value: Value, count = 1): unknown =>
  tally.set(value, (tally.get(value) ?? 0) + count);
const modulo = (value: number, size: number): number => ((value % size) + size) % size;
const commonStep = (values: readonly number[]): number =>
  values.reduce((step, value) => gcd(step, value - values[0]), 0);

function commonest(tally: Tally, of: (value: number) => number = (value) => value): number {
  const counts: Tally = new Map();
  for (const [value, count] of tally) add(counts, of(value), count);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best), [0, 0])[0];
}

function shareOf(tally: Tally, test: (value: number) => boolean): number {
  let [passed, all] = [0, 0];
  for (const [value, count] of tally) [passed, all] = [passed + (test(value) ? count : 0), all + count];
  return passed / all;
}

function* spacingOf(series: readonly Float64Array[], exact: (time: number) => number): Steps<Spacing> {
  const spacing: Spacing = { times: new Map(), gaps: new Map() };
  for (const times of series) {
    yield* eachBlock(times.length, BLOCK_ROWS, (from, to) => {
      for (let i = from; i < to; i++) {
        add(spacing.times, exact(times[i]));
        if (i > 0 && exact(times[i]) > exact(times[i - 1])) add(spacing.gaps, exact(times[i]) - exact(times[i - 1]));
      }
    });
    yield;
  }
  return spacing;
}

/** The day of the month on which most of these days fall, and the first day that does not. */
function dayInMonthOf(days: Tally): { place: DayInMonth; stray?: number } {
  const fits = (place: DayInMonth) => (day: number) => timeInMonth(monthOf(day * DAY_MS), place) === day * DAY_MS;
  const places: DayInMonth[] = [31, commonest(days, dayOfMonth), 'lastWeekday', 'firstWeekday'];
  const shares = places.map((place) => shareOf(days, fits(place)));
  const place = places[shares.indexOf(Math.max(...shares))];
  return { place, stray: [...days.keys()].find((day) => !fits(place)(day)) };
}

/** Aligns the steps of a frequency with the most common position of the times. */
function* gridFor(frequency: Frequency, series: readonly Float64Array[]): Steps<Grid> {
  const { unit, every } = frequency;
  if (unit === 'businessDay') return { unit, every, phase: 0 };
  const { times } = yield* spacingOf(series, isWithinDay(frequency) ? (time) => time : (time) => dayOf(time) * DAY_MS);
  const months = every * (UNIT_MONTHS[unit] ?? 0);
  if (!months) {
    const size = every * (UNIT_MS[unit] ?? DAY_MS);
    const phase = commonest(times, (time) => modulo(Math.round(time / MINUTE_MS) * MINUTE_MS, size));
    return { unit, every, phase };
  }
  const days = new Map([...times].map(([time, count]) => [dayOf(time), count]));
  return {
    unit,
    every,
    phase: commonest(times, (time) => monthOf(time) % months),
    dayInMonth: dayInMonthOf(days).place,
  };
}

const irregular = (column: string, cause: string, hint: string): AssayError =>
  new AssayError('INVALID_DATA', `The times of "${column}" fit no frequency: ${cause}.`, { hint });

const TOTAL_FIRST =
  'If the rows are events, total them for each hour, day or month first, with the prep stage `aggregate`.';
const nameIt = (unit: string): string =>
  `Correct the time, or set \`frequency: ${unit}\` to put each row on the nearest step. ${TOTAL_FIRST}`;

function withinDays({ times, gaps }: Spacing, column: string): Frequency {
  const [usual, step] = [commonest(gaps), commonStep([...times.keys()])];
  const frequencyOf = (size: number): Frequency =>
    size % HOUR_MS ? { unit: 'minute', every: size / MINUTE_MS } : { unit: 'hour', every: size / HOUR_MS };
  if (step % MINUTE_MS === 0 && shareOf(gaps, (gap) => gap === step) >= MIN_SHARE) return frequencyOf(step);
  if (usual % MINUTE_MS || shareOf(gaps, (gap) => gap === usual) < 0.5) {
    const cause =
      usual < MINUTE_MS && usual === step ? 'they are under a minute apart' : 'a day has several rows, at uneven times';
    throw irregular(column, cause, `${TOTAL_FIRST} For readings that are a little off time, set \`frequency\`.`);
  }
  const phase = commonest(times, (time) => modulo(time, usual));
  const stray = [...times.keys()].find((time) => modulo(time, usual) !== phase) ?? 0;
  const { unit, every } = frequencyOf(usual);
  const cause = `most are ${counted(every, unit)} apart, but ${timeName(stray)} falls between two steps`;
  throw irregular(column, cause, nameIt(every === 1 ? unit : `{ unit: ${unit}, every: ${every} }`));
}

function ofMonths(every: number): Frequency {
  if (every % 12 === 0) return { unit: 'year', every: every / 12 };
  return every === 3 ? { unit: 'quarter', every: 1 } : { unit: 'month', every };
}

function ofDays({ times, gaps }: Spacing, column: string, missingIsZero: boolean): Frequency {
  const days = [...times.keys()];
  const share = (low: number, high = low): number => shareOf(gaps, (gap) => gap >= low && gap <= high);
  const { stray } = share(1, 24) < 0.5 ? dayInMonthOf(times) : { stray: days[0] };
  if (stray === undefined) return ofMonths(commonStep(days.map((day) => monthOf(day * DAY_MS))));
  const step = commonStep(days);
  if (step % WEEK === 0) return { unit: 'week', every: step / WEEK };
  if (step > 1 && share(step) >= 0.5) return { unit: 'day', every: step };
  const usual = commonest(gaps);
  if (usual % WEEK === 0 && share(usual) >= USUAL_SHARE) {
    const weekday = commonest(times, weekdayOf);
    const odd = days.find((day) => weekdayOf(day) !== weekday) ?? 0;
    const cause = `most are weeks apart, on a ${WEEKDAY_NAMES[weekday]}, but ${dateOf(odd)} is a ${WEEKDAY_NAMES[weekdayOf(odd)]}`;
    throw irregular(column, cause, nameIt('week'));
  }
  const near = Object.entries(UNIT_MONTHS).find(
    ([, months]) => share(30.4 * months - 6, 30.4 * months + 6) >= USUAL_SHARE,
  );
  if (near) {
    const cause = `most are a ${near[0]} apart, but ${dateOf(stray)} is on another day of the month than the rest`;
    throw irregular(column, cause, nameIt(near[0]));
  }
  if (missingIsZero) return DAILY.grid;
  if (share(1) < MIN_SHARE && days.length < 0.5 * spanOf(days)) {
    const lengths = [...gaps.keys()].sort((a, b) => a - b);
    const hint = `If a missing day means that nothing happened, set \`gaps: zero\`. Otherwise set \`frequency\`. ${TOTAL_FIRST}`;
    throw irregular(column, `they are from ${lengths[0]} to ${lengths.at(-1)} days apart, with no usual step`, hint);
  }
  const skipsWeekends = spanOf(days) >= 2 * WEEK && days.every((day) => weekdayOf(day) < 5);
  return { unit: skipsWeekends ? 'businessDay' : 'day', every: 1 };
}

const spanOf = (days: readonly number[]): number =>
  days.reduce((a, b) => Math.max(a, b)) - days.reduce((a, b) => Math.min(a, b));

export interface FrequencyRequest {
  column: string;
  named?: Frequency;
  /** True under `gaps: zero`. Days that are far apart are then a sparse daily series, not an irregular one. */
  missingIsZero: boolean;
  timezone: string;
}

/** Finds the steps that the series share. Each array holds the times of one series, in ascending order. */
export const detectGrid = stepwise(function* (
  series: readonly Float64Array[],
  { column, named, missingIsZero, timezone }: FrequencyRequest,
): Steps<Grid> {
  function* detect(): Steps<Frequency> {
    const exact = yield* spacingOf(series, (time) => time);
    // A few pairs of rows within one day are repeated days. They do not make the series hourly.
    if (shareOf(exact.gaps, (gap) => gap <= DAY_MS / 2) >= MIN_SHARE) return withinDays(exact, column);
    const byDay = yield* spacingOf(series, dayOf);
    return byDay.gaps.size ? ofDays(byDay, column, missingIsZero) : DAILY.grid;
  }
  const frequency = named ?? (yield* detect());
  yield;
  const grid = yield* gridFor(frequency, series);
  return { ...grid, ...(named && { snaps: true }), ...(isWithinDay(grid) && timezone !== 'UTC' && { timezone }) };
});
