import { AssayError } from '../../core/errors.js';
import { numberColumn } from '../../core/table/table.js';
import { limitsOf, type PredictionIntervals } from '../../metrics/conformal.js';
import type { ModelData } from '../file/data.js';
import type { Scorer } from './scorer.js';

export const LIMIT_NAMES = ['lower', 'upper'] as const;

/** The intervals of a model that scores rows. If it has none, this throws an error that says how to get them. */
export function intervalsOf({ body, traits }: ModelData): PredictionIntervals {
  if (!traits.takesIntervals) {
    throw new AssayError(
      'INVALID_ARGUMENT',
      `Intervals are for forecasts and regressions, and this is a ${body.task} model.`,
    );
  }
  if (traits.scoresRows && traits.intervals) return traits.intervals;
  throw new AssayError('INVALID_ARGUMENT', 'This model was saved without intervals.', {
    hint: 'Add "level: 0.8" to its experiment, and run that again.',
  });
}

/** Adds `lower` and `upper` after the prediction. */
export function withIntervals(score: Scorer, intervals: PredictionIntervals): Scorer {
  return (table, notes) => {
    const scored = score(table, notes);
    const limits = limitsOf(scored.predicted, intervals).map((values, at) => numberColumn(LIMIT_NAMES[at], values));
    return { ...scored, columns: scored.columns.toSpliced(1, 0, ...limits) };
  };
}
