// The least and greatest value that a regression may predict.
import type { Notes } from '../core/context.js';
import type { ValueRange } from './value-range.js';

export interface Limits {
  min?: number;
  max?: number;
}

/** With fewer rows, labels may all have one sign by chance. */
export const MIN_ROWS_FOR_LIMITS = 30;

/** The limits that the labels plainly keep to: their sign, and 1 for a share that reaches it. */
export function naturalLimits({ min, max }: Pick<ValueRange, 'min' | 'max'>): Limits | undefined {
  if (min === max) return undefined;
  if (min >= 0) return max === 1 ? { min: 0, max } : { min: 0 };
  return max <= 0 ? { max: 0 } : undefined;
}

export const endsOf = ({ min = -Number.MAX_VALUE, max = Number.MAX_VALUE }: Limits): { low: number; high: number } => ({
  low: min,
  high: max,
});

export function withinLimits(values: Float64Array, limits: Limits | undefined): Float64Array {
  if (!limits) return values;
  const { low, high } = endsOf(limits);
  return values.map((value) => Math.min(Math.max(value, low), high));
}

/** Reports how many predictions were below the least limit, and how many above the greatest. */
export function countAtLimits({ min, max }: Limits, [raised, lowered]: readonly number[], notes: Notes): void {
  const tell = (change: string, count: number): void => {
    if (count) notes.count({ step: 'limits', what: `predictions ${change}`, one: `prediction ${change}`, count });
  };
  tell(`raised to ${min}`, raised);
  tell(`lowered to ${max}`, lowered);
}

/** `values` are the predictions before the limits apply. */
export function countBeyondLimits(values: Float64Array, limits: Limits, notes: Notes): void {
  const { low, high } = endsOf(limits);
  let [raised, lowered] = [0, 0];
  for (const value of values) {
    if (value < low) raised++;
    else if (value > high) lowered++;
  }
  countAtLimits(limits, [raised, lowered], notes);
}
