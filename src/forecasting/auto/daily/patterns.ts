import { DAY_MS } from '../../../core/table/time.js';
import { dayOfMonth, WEEK, WEEKDAY_NAMES, weekdayOf } from '../../series/series.js';
import { bordersHoliday, type Calendar, isOrdinary } from '../../time/calendar.js';

/** Sorts days into groups, such as weekdays. Each group has its own effect on the series. */
export interface Pattern {
  groups: number;
  /** -1 for a day in no group. */
  groupOf(day: number, calendar: Calendar): number;
  /** The length in days of one cycle of a repeating pattern. Absent for events. */
  period?: number;
  /** How many neighbouring groups, to each side, a group learns from. */
  blur?: number;
  /** The age in days at which a day counts half. */
  halfLife: number;
}

const FRIDAY = WEEKDAY_NAMES.indexOf('Friday');
export const SUNDAY = WEEKDAY_NAMES.indexOf('Sunday');
export const EVENTS = ['holiday', 'make-up workday', 'workday before a holiday', 'workday after a holiday'];

/** Until their own effects are learned, a holiday is treated as a Sunday and a make-up workday as a Friday. */
export function actingWeekday(day: number, calendar: Calendar): number {
  if (calendar.makeUpDays.has(day)) return FRIDAY;
  return calendar.holidays.has(day) && weekdayOf(day) <= FRIDAY ? SUNDAY : weekdayOf(day);
}

function eventOn(day: number, calendar: Calendar): number {
  if (!isOrdinary(calendar, day)) return calendar.holidays.has(day) ? 0 : 1;
  if (bordersHoliday(calendar, day, -1)) return 2;
  return bordersHoliday(calendar, day, 1) ? 3 : -1;
}

/** The last day of every month counts as the 31st, so that month ends fall together. */
const placeInMonth = (day: number): number => (dayOfMonth(day + 1) === 1 ? 30 : dayOfMonth(day) - 1);

const placeInYear = (day: number): number => new Date(day * DAY_MS).getUTCMonth() * 31 + dayOfMonth(day) - 1;

export const PATTERN_NAMES = ['weekday', 'event', 'partOfMonth', 'dayOfMonth', 'dayOfYear'] as const;
export type PatternName = (typeof PATTERN_NAMES)[number];

export const PATTERNS: Record<PatternName, Pattern> = {
  weekday: { groups: WEEK, groupOf: actingWeekday, period: WEEK, halfLife: 180 },
  event: { groups: EVENTS.length, groupOf: eventOn, halfLife: 240 },
  partOfMonth: { groups: 31, groupOf: placeInMonth, period: 30, blur: 4, halfLife: 240 },
  dayOfMonth: { groups: 31, groupOf: placeInMonth, period: 30, halfLife: 365 },
  dayOfYear: { groups: 12 * 31, groupOf: placeInYear, period: 365, halfLife: 1095 },
};
