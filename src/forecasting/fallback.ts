// Among many series, one that cannot be fitted gets a plain forecast and a count, and stops no other.
import type { Notes } from '../core/context.js';
import { AssayError, counted, listOf, messageOf } from '../core/errors.js';
import { extent, sum } from '../numeric/stats.js';
import type { ForecastMethod } from './body.js';
import type { Series } from './series/series.js';
import { seasonOf, type TimeAxis } from './time/axis.js';

export interface Fallback {
  cause: 'short' | 'constant' | 'failed' | 'new';
  /** The error, for a series that raised one. */
  detail?: string;
}

const MIN_VALUES = 4;

/** Why no model should be fitted to this series, if none should. */
export function unfitFor({ values, known }: Series): Fallback | undefined {
  if (sum(known) < MIN_VALUES) return { cause: 'short' };
  const [low, high] = extent(values);
  return low === high ? { cause: 'constant' } : undefined;
}

export function fallbackAfter(error: unknown): Fallback {
  if (error instanceof AssayError && ['ABORTED', 'MISSING_PLUGIN'].includes(error.code)) throw error;
  return {
    cause: error instanceof AssayError && error.code === 'TOO_FEW_ROWS' ? 'short' : 'failed',
    detail: messageOf(error),
  };
}

/** The last season again, or the last value where the series is shorter than that. */
export function fallbackMethod({ values }: Series, axis: TimeAxis): ForecastMethod {
  const period = values.length >= seasonOf(axis) ? seasonOf(axis) : 1;
  return { forecaster: { type: 'seasonal-naive', state: { period } } };
}

const REPEATS = 'given their last season again, or their last value where they are shorter than a season';
const CAUSES = {
  short: `series too short for the model ${REPEATS}`,
  constant: 'constant series forecast as constant',
  failed: `series on which the model failed ${REPEATS}`,
  new: `series that the model was not trained on ${REPEATS}`,
};

export function reportFallbacks(series: readonly { name: string; fallback?: Fallback }[], notes: Notes): void {
  for (const [cause, what] of Object.entries(CAUSES)) {
    const fallen = series.filter(({ fallback }) => fallback?.cause === cause);
    notes.count({ step: 'forecast', what, count: fallen.length });
    if (fallen.length === 0 || cause === 'constant') continue;
    const names = listOf(
      fallen.map(({ name }) => name),
      3,
    );
    const { detail } = fallen[0].fallback as Fallback;
    const why = { short: 'too short for the model', failed: 'beyond the model', new: 'new to the model' }[cause];
    notes.warn(
      `${counted(fallen.length, 'series is', 'series are')} ${why}, and ${fallen.length === 1 ? 'repeats its' : 'repeat their'} ` +
        `last season or value: ${names}.${detail ? ` ${detail}` : ''}`,
    );
  }
}
