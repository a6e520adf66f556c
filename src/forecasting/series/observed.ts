// The input of the statistical methods: a series' latest values with gaps filled, and its regressors and holidays.
import { DAY_MS } from '../../core/table/time.js';
import { mean } from '../../numeric/stats.js';
import { dayOf, isWithinDay, type TimeAxis } from '../time/axis.js';
import { bordersHoliday, type Calendar } from '../time/calendar.js';
import { endOf, type Series, sliceSteps, weekdayOf } from './series.js';

/** Values with no blank, and the regressors from their first step to the end of the horizon. */
export interface Observed {
  values: Float64Array;
  columns: readonly Float64Array[];
}

const [MAX_STEPS, MAX_CYCLES] = [2000, 12];
const SUNDAY = 6;

/** The first step that a method reads. Older steps cost time, and say little about the present. */
export const firstRead = (series: Series, seasons: readonly number[]): number =>
  Math.max(series.start, endOf(series) - Math.max(MAX_STEPS, MAX_CYCLES * Math.max(0, ...seasons)));

/** Fills each gap with the shape of the season before, or with a straight line if there is none. */
function withGapsFilled({ values, known }: Series, season: number): Float64Array {
  const filled = values.slice();
  for (let from = known.indexOf(0, 1); from > 0; ) {
    const next = known.indexOf(1, from);
    const to = next < 0 ? values.length : next;
    const shape = (i: number): number => (season && from > season ? filled[from - season + ((i - from) % season)] : 0);
    const before = filled[from - 1] - shape(from - 1);
    const after = next < 0 ? before : filled[to] - shape(to);
    const least = Math.min(filled[from - 1], filled[to] ?? Number.POSITIVE_INFINITY);
    for (let i = from; i < to; i++) {
      const value = shape(i) + before + ((after - before) * (i - from + 1)) / (to - from + 1);
      filled[i] = least >= 0 && value <= 0 ? Math.min(least, values[i]) : value;
    }
    from = known.indexOf(0, to);
  }
  return filled;
}

/**
 * For each step of a holiday: the usual value at that time on a Sunday, minus the usual value at that time on its own
 * weekday. 0 for other steps.
 */
function towardsSunday(values: Float64Array, times: readonly number[], { holidays }: Calendar): Float64Array {
  const byPlace = new Map<string, number[]>();
  const placeOf = (time: number, weekday = weekdayOf(dayOf(time))): string =>
    `${weekday} ${time - dayOf(time) * DAY_MS}`;
  for (const [i, value] of values.entries()) {
    const same = byPlace.get(placeOf(times[i])) ?? [];
    if (!holidays.has(dayOf(times[i]))) byPlace.set(placeOf(times[i]), same).get(placeOf(times[i]))?.push(value);
  }
  const usual = (place: string): number => mean(byPlace.get(place) ?? []);
  return Float64Array.from(times, (time) =>
    holidays.has(dayOf(time)) ? usual(placeOf(time, SUNDAY)) - usual(placeOf(time)) || 0 : 0,
  );
}

/** What the calendar adds to the regressors, by name. Each is a function of the steps' times. */
function holidayTerms(
  { grid }: TimeAxis,
  calendar: Calendar,
): Record<string, (times: number[], values: Float64Array) => Float64Array> {
  const { holidays, makeUpDays } = calendar;
  if (holidays.size === 0) return {};
  // A step longer than a day is taken to run until the next step's time. If times name the ends of steps, the
  // regression's lag term finds the effect.
  const daysThat = (test: (day: number) => boolean) => (times: number[]) =>
    Float64Array.from(times.slice(0, -1), (time, i) => {
      const days = grid.unit === 'businessDay' ? 1 : Math.max(dayOf(times[i + 1]) - dayOf(time), 1);
      return Array.from({ length: days }, (_, later) => dayOf(time) + later).filter(test).length;
    });
  return {
    holidays: daysThat((day) => holidays.has(day)),
    'make-up workdays': daysThat((day) => makeUpDays.has(day)),
    'workdays before a holiday': daysThat((day) => bordersHoliday(calendar, day, -1)),
    ...(isWithinDay(grid) && { 'holidays, as Sundays': (times, values) => towardsSunday(values, times, calendar) }),
  };
}

/** The names of `observe`'s columns. */
export const columnNames = (series: Series, axis: TimeAxis, calendar: Calendar): string[] => [
  ...(series.regressors ?? []).map(({ name }) => name),
  ...Object.keys(holidayTerms(axis, calendar)),
];

export function observe(
  whole: Series,
  first: number,
  horizon: number,
  axis: TimeAxis,
  calendar: Calendar,
): Observed & { known: Uint8Array } {
  const series = sliceSteps(whole, first);
  const values = withGapsFilled(series, axis.seasons.at(-1) ?? 0);
  const terms = Object.values(holidayTerms(axis, calendar));
  const count = terms.length ? values.length + horizon + 1 : 0;
  const times = Array.from({ length: count }, (_, i) => axis.timeOf(series.start + i));
  const columns = [
    ...(series.regressors ?? []).map((column) => column.values),
    ...terms.map((term) => term(times, values)),
  ];
  return { values, columns, known: series.known };
}
