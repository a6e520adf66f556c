import { isoDate } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import { dateOf, WEEK, weekdayOf } from '../series/series.js';

export const UNITS = ['minute', 'hour', 'day', 'businessDay', 'week', 'month', 'quarter', 'year'] as const;
export type Unit = (typeof UNITS)[number];

export interface Frequency {
  unit: Unit;
  every: number;
}

/** The day that stands for a month. A month too short for the date has its last day. */
export type DayInMonth = number | 'firstWeekday' | 'lastWeekday';

/** Where the steps fall. This is what a model saves of its axis. */
export interface Grid extends Frequency {
  /** Where step 0 lies: in milliseconds after 1970, or for months, quarters and years in months after year 0. */
  phase: number;
  dayInMonth?: DayInMonth;
  /** Set when the experiment named the frequency: a time between two steps then goes to the nearer. */
  snaps?: boolean;
  /** For minutes and hours: the zone whose clock changes the times follow. */
  timezone?: string;
  /** For years: they are financial years, such as 2012-13. Each stands on the first day of its first calendar year. */
  financial?: true;
}

/** Maps steps to wall-clock times and back. On the daily axis a step is a day, counted from 1970-01-01. */
export interface TimeAxis {
  grid: Grid;
  /** The lengths in steps of the patterns that repeat, shortest first. */
  seasons: number[];
  /** The word for one step in messages, such as `day`. */
  noun: string;
  timeOf(step: number): number;
  /** The nearest step. */
  stepOf(time: number): number;
  /** The step's time as ISO text, or its financial year. */
  nameOf(step: number): string;
}

export const [MINUTE_MS, HOUR_MS] = [60_000, 3_600_000];
export const UNIT_MS: Partial<Record<Unit, number>> = {
  minute: MINUTE_MS,
  hour: HOUR_MS,
  day: DAY_MS,
  week: WEEK * DAY_MS,
};
export const UNIT_MONTHS: Partial<Record<Unit, number>> = { month: 1, quarter: 3, year: 12 };
const WORKDAYS = 5;

export const isWithinDay = ({ unit }: Frequency): boolean => unit === 'minute' || unit === 'hour';
export const isDaily = ({ unit, every }: Frequency): boolean => unit === 'day' && every === 1;
export const dayOf = (time: number): number => Math.floor(time / DAY_MS);

export function monthOf(time: number): number {
  const date = new Date(time);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

export function timeInMonth(month: number, place: DayInMonth): number {
  const firstOf = (index: number): number => dayOf(Date.UTC(Math.floor(index / 12), index % 12));
  const [first, last] = [firstOf(month), firstOf(month + 1) - 1];
  if (place === 'firstWeekday') return (first + (weekdayOf(first) < WORKDAYS ? 0 : WEEK - weekdayOf(first))) * DAY_MS;
  if (place === 'lastWeekday') return (last - Math.max(weekdayOf(last) - (WORKDAYS - 1), 0)) * DAY_MS;
  return Math.min(first + place - 1, last) * DAY_MS;
}

export const timeName = (time: number): string =>
  time % DAY_MS ? new Date(time).toISOString().replace(/(\.000)?Z$/, '') : isoDate(time);

export function nounOf({ unit, every }: Frequency): string {
  const name = unit === 'businessDay' ? 'business day' : unit;
  return every === 1 ? name : `${every}-${name} step`;
}

function seasonsOf({ unit, every }: Frequency): number[] {
  const perDay = DAY_MS / (UNIT_MS[unit] ?? DAY_MS);
  const withinDay = [perDay, WEEK * perDay];
  const lengths = {
    minute: withinDay,
    hour: withinDay,
    day: [WEEK],
    businessDay: [WORKDAYS],
    week: [52],
    month: [12],
    quarter: [4],
    year: [],
  };
  return lengths[unit].map((length) => length / every).filter((length) => length > 1 && Number.isInteger(length));
}

function mappingOf({ unit, every, phase, dayInMonth = 1 }: Grid): Pick<TimeAxis, 'timeOf' | 'stepOf'> {
  if (unit === 'businessDay') {
    // 1970-01-01 was a Thursday.
    const weekOf = (step: number): number => Math.floor(step / WORKDAYS);
    return {
      timeOf: (step) => (step + (WEEK - WORKDAYS) * weekOf(step) - 3) * DAY_MS,
      stepOf: (time) =>
        WORKDAYS * Math.floor((dayOf(time) + 3) / WEEK) + Math.min(weekdayOf(dayOf(time)), WORKDAYS - 1),
    };
  }
  const months = every * (UNIT_MONTHS[unit] ?? 0);
  if (months) {
    return {
      timeOf: (step) => timeInMonth(phase + step * months, dayInMonth),
      stepOf: (time) => Math.round((monthOf(time) - phase) / months) + 0,
    };
  }
  const size = every * (UNIT_MS[unit] ?? DAY_MS);
  const exact = isWithinDay({ unit, every }) ? (time: number) => time : (time: number) => dayOf(time) * DAY_MS;
  return { timeOf: (step) => phase + step * size, stepOf: (time) => Math.round((exact(time) - phase) / size) + 0 };
}

const financialYear = (year: number): string => `${year}-${String(year + 1).slice(2)}`;

export function axisOf(grid: Grid = { unit: 'day', every: 1, phase: 0 }): TimeAxis {
  const { timeOf, stepOf } = mappingOf(grid);
  const nameOf = (step: number): string =>
    grid.financial
      ? financialYear(monthOf(timeOf(step)) / 12)
      : isWithinDay(grid)
        ? new Date(timeOf(step)).toISOString().slice(0, 19)
        : dateOf(dayOf(timeOf(step)));
  return { grid, seasons: seasonsOf(grid), noun: nounOf(grid), timeOf, stepOf, nameOf };
}

export const DAILY = axisOf();

/** The first step at or after a time. */
export function stepFrom({ stepOf, timeOf }: TimeAxis, time: number): number {
  const step = stepOf(time);
  return timeOf(step) < time ? step + 1 : step;
}

/** The shortest season, or 1. The baseline repeats it, and MASE is scaled by the change over it. */
export const seasonOf = ({ seasons }: TimeAxis): number => seasons[0] ?? 1;

/** The word for one cycle of `seasonOf`, such as `week`. */
export function seasonName(axis: TimeAxis): string {
  const days = (axis.timeOf(seasonOf(axis)) - axis.timeOf(0)) / DAY_MS;
  if (axis.seasons.length === 0) return axis.noun;
  return days === 1 ? 'day' : days === WEEK ? 'week' : 'year';
}
