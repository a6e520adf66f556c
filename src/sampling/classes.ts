import { z } from 'zod';
import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { Target, TrainingSet } from '../core/stage.js';
import { takeRows, takeValues } from '../core/table.js';
import { indexes } from '../numeric/stats.js';
import { groupBy } from './row-lists.js';

export const ratio = z
  .number()
  .gt(0)
  .max(1)
  .default(1)
  .describe('The size of the smallest class after sampling, as a share of the largest.');

export function classTarget({ target }: TrainingSet, type: string): Extract<Target, { task: 'classification' }> {
  if (target.task === 'classification') return target;
  throw new AssayError('INVALID_EXPERIMENT', `${type} balances classes, and a ${target.task} has none.`, {
    hint: 'Remove `sampling`.',
  });
}

/** The rows of each class, in order. */
export function rowsByClass(data: TrainingSet, type: string): Int32Array[] {
  const { values, classes } = classTarget(data, type);
  return groupBy(indexes(values.length), values, classes.length);
}

/** How many rows each class lacks, to be `ratio` times the largest. A class with no rows stays empty. */
export function rowsToAdd(counts: readonly number[], ratio: number): number[] {
  const wanted = Math.round(Math.max(...counts) * ratio);
  return counts.map((count) => (count > 0 ? Math.max(0, wanted - count) : 0));
}

/** How many rows each class keeps, for the smallest to be `ratio` times the largest. */
export function rowsToKeep(counts: readonly number[], ratio: number): number[] {
  const most = Math.round(Math.min(...counts.filter((count) => count > 0)) / ratio);
  return counts.map((count) => Math.min(count, most));
}

export function warnOfNoChange(type: string, ratio: number, notes: Notes): void {
  notes.warn(`${type} changed nothing: the training classes already meet \`ratio\` ${ratio}.`);
}

export function takeTrainingRows(data: TrainingSet, rows: Int32Array): TrainingSet {
  const { features, target, weights, offset } = data;
  return {
    features: takeRows(features, rows),
    target: target.task === 'clustering' ? target : { ...target, values: takeValues(target.values, rows) },
    weights: weights && takeValues(weights, rows),
    offset: offset && takeValues(offset, rows),
  };
}
