// The built-in metrics of a clustering, as functions of arrays.
import { numberColumn } from '../../core/table/table.js';
import { adjustedRand, clusterShapes, silhouette, wssse } from '../clustering.js';
import type { Metric } from '../metric.js';
import type { ClusterTotals } from '../totals.js';
import { type ClassValue, labelsIn } from './classes.js';
import { checkLists, checkOptions, columnsIn } from './input.js';
import { type Numbers, undefinedMetric } from './of-numbers.js';

export type OfPoints = (points: ArrayLike<Numbers>, clusters: ArrayLike<ClassValue>) => number;
export type OfGroupings = (truth: ArrayLike<ClassValue>, clusters: ArrayLike<ClassValue>) => number;

const NOISE = -1;
const NOT_A_GROUP = 'Give the number or the name of a group for each row.';

/** Numbers the clusters from 0. Noise stays -1. */
function clustersIn(given: ArrayLike<unknown>): { clusters: Float64Array; k: number } {
  const { values, codes } = labelsIn(given, 'clusters', NOT_A_GROUP);
  let k = 0;
  const numbers = values.map((value) => (typeof value !== 'string' && Number(value) === NOISE ? NOISE : k++));
  return { clusters: codes.map((code) => numbers[code]), k };
}

function measured(metric: Metric, rows: number, known: Partial<ClusterTotals>, reason: string): number {
  const clusters = { k: 0, wssse: Number.NaN, silhouette: null, noise: 0, ...known };
  const value = metric.of({ weight: rows, clusters });
  if (typeof value === 'number') return value;
  throw undefinedMetric(metric, reason, 'Measure rows of at least two clusters.');
}

export const ofPoints =
  (metric: Metric): OfPoints =>
  (points, given, options?: unknown) => {
    checkOptions(options, []);
    checkLists({ points, clusters: given });
    const columns = columnsIn(points, 'points').map((values, at) => numberColumn(String(at), values));
    const features = { rowCount: points.length, columns };
    const { clusters, k } = clustersIn(given);
    const shapes = clusterShapes(features, clusters, k);
    const known = { k, wssse: wssse(features, clusters, shapes), silhouette: silhouette(features, clusters, shapes) };
    return measured(metric, points.length, known, k ? 'there is only one cluster' : 'every row is noise');
  };

export const ofGroupings =
  (metric: Metric): OfGroupings =>
  (truth, given, options?: unknown) => {
    checkOptions(options, []);
    checkLists({ truth, clusters: given });
    const agreement = adjustedRand(
      Int32Array.from(labelsIn(truth, 'truth', NOT_A_GROUP).codes),
      clustersIn(given).clusters,
    );
    return measured(metric, truth.length, { agreement }, 'the rows are all together or all apart');
  };
