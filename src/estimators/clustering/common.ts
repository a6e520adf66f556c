import { z } from 'zod';
import { commonFinding } from '../../core/common-findings.js';
import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Predictor } from '../../core/stage/estimator.js';
import { estimatorFinding } from '../findings.js';
import { assignRows, nearestOf, pointAt } from './points.js';

const count = z.int().min(1).max(1000);

export const kOption = z
  .union([count, z.array(count).min(1).max(100)])
  .optional()
  .describe(
    'How many clusters, or a list to choose from. Default: the number of tags; without tags, the list 1 to 10.',
  );

export const distanceOption = z.enum(['euclidean']).default('euclidean').describe('How distance is measured.');

export const startsOption = z
  .int()
  .min(1)
  .max(1000)
  .optional()
  .describe(
    'Starts to try, keeping the best. Default: from 50 on a small table down to 3 on a large one. Raise it when the clusters change with the seed.',
  );

/** An experiment fits the values of a list one by one; an estimator that is called directly takes one, or two clusters. */
export function singleK(k: number | number[] | undefined): number {
  if (!Array.isArray(k)) return k ?? 2;
  throw new AssayError('INVALID_EXPERIMENT', 'One fit takes one k.', {
    path: ['k'],
    hint: 'Run a clustering experiment to choose from a list.',
  });
}

export function warnIfFewer(found: number, k: number, distinctRows: number, notes: Notes): void {
  if (found >= k) return;
  const reason =
    distinctRows < k
      ? `the features take only ${counted(distinctRows, 'distinct combination')} of values`
      : 'no cluster can be divided further';
  const message = `k is ${k}, but ${reason}, so the model has ${counted(found, 'cluster')}.`;
  raise(notes, estimatorFinding('cluster.fewer-than-k', message));
}

export function warnUnconverged(estimator: string, maxIter: number, notes: Notes): void {
  const message = `${estimator} had not converged after ${counted(maxIter, 'iteration')}. Raise maxIter for a closer fit.`;
  raise(notes, commonFinding('fit.not-converged', message, { subject: estimator }));
}

export const damaged = (estimator: string): AssayError =>
  new AssayError('INVALID_MODEL', `The saved state of ${estimator} is damaged.`, { hint: 'Fit the model again.' });

/** Row-major values as one list a point. */
export const toLists = (values: Float64Array, width: number): number[][] =>
  Array.from({ length: values.length / width }, (_, index) => Array.from(pointAt({ values, width }, index)));

/** A row belongs to the nearest centre by squared distance, the first of equals. */
export interface KMeansState {
  /** One list a cluster, one value a feature. */
  centres: number[][];
}

export function loadCentres({ centres }: KMeansState): Predictor {
  if (!centres.length || centres.some((centre) => centre.length !== centres[0].length)) throw damaged('k-means');
  const nearest = nearestOf(Float64Array.from(centres.flat()), centres[0].length);
  return (features) => assignRows(features, nearest);
}

export function describeCentres(
  { centres }: KMeansState,
  { features }: { features: readonly string[] },
): LearnedTable[] {
  return [{ title: 'Centres, in the units of the features', columns: [...features], rows: centres }];
}
