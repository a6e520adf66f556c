import { isoDate } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';

export const WEEK = 7;
export const WEEKDAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

/** A column whose future is known. It has one value for each step from the series' start to the end of the data. */
export interface Regressor {
  name: string;
  values: Float64Array;
}

/** One value for every step of a `TimeAxis` from `start` on. Days are counted from 1970-01-01. */
export interface Series {
  name: string;
  start: number;
  values: Float64Array;
  /** 0 for a step that is missing from the data. Its entry in `values` is then copied from an earlier step. */
  known: Uint8Array;
  regressors?: Regressor[];
}

/** The step after the last. */
export const endOf = ({ start, values }: Series): number => start + values.length;

/** The steps from `first` up to, but not including, `end`. Regressors keep their future. */
export function sliceSteps(series: Series, first: number, end = endOf(series)): Series {
  const from = Math.max(first - series.start, 0);
  const to = Math.max(end - series.start, from);
  const { name, start, values, known } = series;
  const regressors = series.regressors?.map((column) => ({ ...column, values: column.values.subarray(from) }));
  return {
    name,
    start: start + from,
    values: values.slice(from, to),
    known: known.slice(from, to),
    ...(regressors && { regressors }),
  };
}

export const lastDays = (series: Series, count: number): Series => sliceSteps(series, endOf(series) - count);

/** The values, with NaN at each missing step. */
export const knownValues = ({ values, known }: Series): Float64Array =>
  values.map((value, index) => (known[index] ? value : Number.NaN));

/** A value for each of the `horizon` days after the series. */
export const eachDayAfter = (series: Series, horizon: number, valueOn: (day: number) => number): Float64Array =>
  Float64Array.from({ length: horizon }, (_, step) => valueOn(endOf(series) + step));

/** Raises negative forecasts to 0, unless the series has negative values. */
export const withinRange = (forecast: Float64Array, { values }: Series): Float64Array =>
  values.some((value) => value < 0) ? forecast : forecast.map((value) => Math.max(value, 0));

/** Monday is 0. */
export const weekdayOf = (day: number): number => (((day + 3) % WEEK) + WEEK) % WEEK;

export const dayOfMonth = (day: number): number => new Date(day * DAY_MS).getUTCDate();

export const dateOf = (day: number): string => isoDate(day * DAY_MS);

export const yearOf = (day: number): number => new Date(day * DAY_MS).getUTCFullYear();

/** The day that `2014-04-01`, `2014/4/1` or `20140401` names; undefined for anything else. */
export function parseDay(text: string): number | undefined {
  const parts = /^(\d{4})[-/](\d{1,2})[-/](\d{1,2})$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (!parts) return undefined;
  const [year, month, date] = parts.slice(1).map(Number);
  const time = new Date(Date.UTC(year, month - 1, date));
  return time.getUTCFullYear() === year && time.getUTCMonth() === month - 1 ? time.getTime() / DAY_MS : undefined;
}
