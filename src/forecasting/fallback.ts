// Among many series, one that cannot be fitted gets a simple forecast, so that it does not stop the others.

import { type Notes, raise } from '../core/context.js';
import { AssayError, counted, listOf, messageOf } from '../core/errors.js';
import { extent, sum } from '../numeric/stats.js';
import type { ForecastMethod } from './body.js';
import type { NamedSeries } from './digest.js';
import { forecastFinding } from './findings.js';
import type { Series } from './series/series.js';
import { seasonOf, type TimeAxis } from './time/axis.js';

export interface Fallback {
  cause: 'short' | 'constant' | 'failed' | 'new';
  /** The error, for a series that raised one. */
  detail?: string;
}

const MIN_VALUES = 4;

export const isTooShort = ({ known }: Series): boolean => sum(known) < MIN_VALUES;

/** The fallback for a series that is too short or constant. Undefined if a model can be fitted to it. */
export function unfitFor(series: Series): Fallback | undefined {
  if (isTooShort(series)) return { cause: 'short' };
  const [low, high] = extent(series.values);
  return low === high ? { cause: 'constant' } : undefined;
}

export function fallbackAfter(error: unknown): Fallback {
  if (error instanceof AssayError && ['ABORTED', 'MISSING_PLUGIN'].includes(error.code)) throw error;
  return {
    cause: error instanceof AssayError && error.code === 'TOO_FEW_ROWS' ? 'short' : 'failed',
    detail: messageOf(error),
  };
}

/** Repeats the last season, or the last value if the series is shorter than a season. */
export function fallbackMethod({ values }: Series, axis: TimeAxis): ForecastMethod {
  const period = values.length >= seasonOf(axis) ? seasonOf(axis) : 1;
  return { forecaster: { type: 'seasonal-naive', state: { period } } };
}

const MANY_REPEAT = 'given their last season again, or their last value where they are shorter than a season';
const ONE_REPEATS = 'given its last season again, or its last value if it is shorter than a season';

/** For each cause: the words of its count, and the reason that its finding gives. A constant series needs no finding. */
const CAUSES: Record<Fallback['cause'], { what: string; one: string; reason?: string }> = {
  short: {
    what: `series too short for the model ${MANY_REPEAT}`,
    one: `series too short for the model ${ONE_REPEATS}`,
    reason: 'too short for the model',
  },
  constant: { what: 'constant series forecast as constant', one: 'constant series forecast as constant' },
  failed: {
    what: `series on which the model failed ${MANY_REPEAT}`,
    one: `series on which the model failed ${ONE_REPEATS}`,
    reason: 'not forecast by the model, which failed',
  },
  new: {
    what: `series that the model was not trained on ${MANY_REPEAT}`,
    one: `series that the model was not trained on ${ONE_REPEATS}`,
    reason: 'new to the model',
  },
};

export function reportFallbacks(series: readonly (NamedSeries & { fallback?: Fallback })[], notes: Notes): void {
  for (const [cause, { reason, ...words }] of Object.entries(CAUSES)) {
    const affected = series.filter(({ fallback }) => fallback?.cause === cause);
    notes.count({ step: 'forecast', ...words, count: affected.length });
    if (affected.length === 0 || !reason) continue;
    const names = listOf(
      affected.map(({ name }) => name),
      3,
    );
    const detail = affected[0].fallback?.detail;
    const message =
      `${counted(affected.length, 'series is', 'series are')} ${reason}: ${names}. ` +
      `${affected.length === 1 ? 'Its forecast repeats its' : 'Their forecasts repeat their'} last season or value.` +
      (detail ? ` ${detail}` : '');
    const columns = [...new Set(affected.map(({ label }) => label))];
    raise(notes, forecastFinding('forecast.fallback', message, { columns, subject: cause }));
  }
}
