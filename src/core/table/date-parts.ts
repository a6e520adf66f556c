// The parts of a time, by arithmetic on the Gregorian calendar alone: no time zone or locale enters.
import { DAY_MS } from './time.js';

export const DATE_PARTS = ['days', 'year', 'month', 'day', 'weekday', 'dayOfYear', 'hour', 'minute'] as const;
export type DatePart = (typeof DATE_PARTS)[number];

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
/** 1 January 1970 was a Thursday. */
export const DAYS_SINCE_FIRST_MONDAY = 3;

const remainder = (whole: number, size: number): number => whole - size * Math.floor(whole / size);
const dayOf = (time: number): number => Math.floor(time / DAY_MS);

/** Each takes milliseconds since 1970, and gives NaN for NaN. `days` keeps its fraction, and Monday is weekday 1. */
export const PART_OF: Record<DatePart, (time: number) => number> = {
  days: (time) => time / DAY_MS,
  year: (time) => new Date(time).getUTCFullYear(),
  month: (time) => new Date(time).getUTCMonth() + 1,
  day: (time) => new Date(time).getUTCDate(),
  weekday: (time) => remainder(dayOf(time) + DAYS_SINCE_FIRST_MONDAY, 7) + 1,
  dayOfYear: (time) => dayOf(time) - dayOf(new Date(time).setUTCMonth(0, 1)) + 1,
  hour: (time) => remainder(Math.floor(time / HOUR_MS), 24),
  minute: (time) => remainder(Math.floor(time / MINUTE_MS), 60),
};
