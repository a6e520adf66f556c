// What counts as far outside the values that a series, or a regressor, has had.
import { extent } from '../../numeric/stats.js';
import type { Series } from './series.js';

export type Range = [low: number, high: number];

export const UNBOUNDED: Range = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

const WIDTHS = 3;
/** Small counts double by chance. */
export const COUNT_MARGIN = 10;

/**
 * How far `value` lies outside a series' range, in margins; over 1 is far. A margin is three times the width of the
 * range. It is at least enough to double the range's nearer end, or to halve it; or the share `least` of that.
 */
export function marginsOutside(value: number, [low, high]: Range, least = 1): number {
  if (value >= low && value <= high) return 0;
  const edge = value > high ? high : low;
  const isTowardsZero = (value - edge) * edge < 0;
  const forCounts = [value, low, high].every(Number.isInteger) ? COUNT_MARGIN : 0;
  const forSize = (least * Math.abs(edge)) / (isTowardsZero ? 2 : 1);
  return Math.abs(value - edge) / Math.max(WIDTHS * (high - low), forSize, forCounts);
}

/** The range of each regressor over the series' own steps. */
export const regressorRanges = ({ regressors = [], values }: Series): Range[] =>
  regressors.map((column) => extent(column.values.subarray(0, values.length)));

/** The values of a regressor to which its learned effect may be extended: its range, and as much again on each side. */
export const reachOf = ([low, high]: Range): Range => [2 * low - high, 2 * high - low];

export const clamp = (value: number, [low, high]: Range): number => Math.min(Math.max(value, low), high);

/** A value in a message. It has enough digits to tell 9.99 from 10. */
export function shown(value: number): string {
  if (Math.abs(value) >= 1e15) return value.toExponential(2);
  const rounded = Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(6));
  return String(rounded).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export const shownRange = ([low, high]: Range): string =>
  low === high ? `at ${shown(low)}` : `between ${shown(low)} and ${shown(high)}`;
