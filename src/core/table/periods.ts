import { DAY_MS } from './time.js';

export const PERIOD_UNITS = ['hour', 'day', 'week', 'month', 'quarter', 'year'] as const;
export type PeriodUnit = (typeof PERIOD_UNITS)[number];

const MONTHS = { month: 1, quarter: 3, year: 12 };
const LENGTHS = { hour: DAY_MS / 24, day: DAY_MS, week: 7 * DAY_MS };
/** 1970 began on a Thursday, and weeks begin on Mondays. */
const FIRST_MONDAY = 4 * DAY_MS;

const isOfMonths = (unit: PeriodUnit): unit is keyof typeof MONTHS => unit in MONTHS;

/** Successive periods have successive numbers. Times are milliseconds on the wall clock. */
export function periodOf(time: number, unit: PeriodUnit): number {
  if (!isOfMonths(unit)) return Math.floor((time - FIRST_MONDAY) / LENGTHS[unit]);
  const date = new Date(time);
  return Math.floor(((date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth()) / MONTHS[unit]);
}

export const periodStart = (period: number, unit: PeriodUnit): number =>
  isOfMonths(unit) ? Date.UTC(1970, period * MONTHS[unit]) : FIRST_MONDAY + period * LENGTHS[unit];

/** `2024-03`, `2024 Q1`, or the first day of a week. */
export function periodName(period: number, unit: PeriodUnit): string {
  const start = new Date(periodStart(period, unit));
  if (unit === 'quarter') return `${start.getUTCFullYear()} Q${start.getUTCMonth() / 3 + 1}`;
  return start.toISOString().slice(0, { hour: 16, day: 10, week: 10, month: 7, year: 4 }[unit]).replace('T', ' ');
}
