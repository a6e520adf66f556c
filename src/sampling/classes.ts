import { z } from 'zod';
import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { type ClassTarget, hasClasses } from '../core/stage/target.js';
import type { TrainingSet } from '../core/stage/training-set.js';
import { withCounts } from '../core/stage/training-set.js';
import { indexes } from '../numeric/stats.js';
import { samplingFinding } from './findings.js';
import { groupBy } from './row-lists.js';

export const ratio = z
  .number()
  .gt(0)
  .max(1)
  .default(1)
  .describe(
    'The size of the smallest class after sampling, as a share of the largest. Lower it for fewer false alarms; raise it to miss fewer rare cases.',
  );

export function classTarget({ target }: TrainingSet, type: string): ClassTarget {
  if (hasClasses(target)) return target;
  throw new AssayError('INVALID_EXPERIMENT', `${type} balances classes, and a ${target.task} has none.`, {
    hint: 'Remove `sampling`.',
  });
}

/** The rows of each class, in order. */
export function rowsByClass(data: TrainingSet, type: string): Int32Array[] {
  const { values, classes } = classTarget(data, type);
  return groupBy(indexes(values.length), values, classes.length);
}

/** How many rows each class needs to reach `ratio` times the largest class. A class with no rows stays empty. */
export function rowsToAdd(counts: readonly number[], ratio: number): number[] {
  const wanted = Math.round(Math.max(...counts) * ratio);
  return counts.map((count) => (count > 0 ? Math.max(0, Math.round(wanted - count)) : 0));
}

/** How many rows each class keeps, so that the smallest is `ratio` times the largest. */
export function rowsToKeep(counts: readonly number[], ratio: number): number[] {
  const smallest = Math.min(...counts.filter((count) => count > 0));
  const most = Math.max(smallest, Math.round(smallest / ratio));
  return counts.map((count) => Math.min(count, most));
}

export function warnOfNoChange(type: string, ratio: number, notes: Notes): void {
  const message = `${type} changed nothing: the training classes already meet \`ratio\` ${ratio}.`;
  raise(notes, samplingFinding('sampling.no-change', message));
}

/** The rows to resample. They have `counts` only if some row's weight is not 1. */
export function rowsToSample(given: TrainingSet, notes: Notes, step: string): TrainingSet {
  const data = withCounts(given);
  const count = given.features.rowCount - data.features.rowCount;
  if (count > 0)
    notes.count({
      step,
      what: 'training rows of weight 0 left out',
      one: 'training row of weight 0 left out',
      dropped: true,
      count,
    });
  return data.counts?.every((each) => each === 1) ? { ...data, counts: undefined } : data;
}

/** How many rows each class counts as. */
export const classSizes = (members: Int32Array[], counts?: Float64Array): number[] =>
  members.map((rows) => (counts ? rows.reduce((total, row) => total + counts[row], 0) : rows.length));

/** The same rows, each marked as its own origin unless it has one. */
export function withOrigin(data: TrainingSet): TrainingSet & Required<Pick<TrainingSet, 'origin'>> {
  const own = indexes(data.features.rowCount);
  return { ...data, origin: data.origin ?? { row: own, partner: own } };
}

/** The same rows, counting as many rows as given. */
export function recounted(data: TrainingSet, counts: Float64Array): TrainingSet {
  const { weights, counts: before } = data;
  if (!weights || !before) return data;
  return { ...data, counts, weights: counts.map((count, row) => count * (weights[row] / before[row])) };
}
