import type { Features } from '../core/table.js';
import { squaredDistances } from '../numeric/distance.js';
import { tally } from '../numeric/stats.js';

/** One cluster, in the space where distances are measured. */
export interface ClusterShape {
  size: number;
  /** The mean of its rows; zeros when it has none. */
  centre: number[];
  /** The sum of its rows' squared distances to `centre`. */
  cost: number;
}

/** The mean of each cluster's values, or null where it has none. Blanks, and the rows of cluster -1, are left out. */
export function meansByCluster(values: Float64Array, clusters: Float64Array, count: number): (number | null)[] {
  // Each sum is taken from the cluster's first value, so that a large offset costs no digits.
  const origins = new Float64Array(count);
  const sums = new Float64Array(count);
  const sizes = new Float64Array(count);
  for (let row = 0; row < values.length; row++) {
    const cluster = clusters[row] | 0;
    if (cluster < 0 || Number.isNaN(values[row])) continue;
    if (sizes[cluster]++ === 0) origins[cluster] = values[row];
    sums[cluster] += values[row] - origins[cluster];
  }
  return Array.from(sizes, (size, cluster) => (size ? origins[cluster] + sums[cluster] / size : null));
}

/** Clusters 0 to `count - 1`. Their costs add up to the WSSSE. */
export function clusterShapes(features: Features, clusters: Float64Array, count: number): ClusterShape[] {
  const costs = new Float64Array(count);
  const means = features.columns.map(({ values }) => {
    const centres = Float64Array.from(meansByCluster(values, clusters, count), Number);
    for (let row = 0; row < values.length; row++) {
      const cluster = clusters[row] | 0;
      if (cluster >= 0) costs[cluster] += (values[row] - centres[cluster]) ** 2;
    }
    return centres;
  });
  return tally(clusters, count).map((size, cluster) => ({
    size,
    centre: means.map((centres) => centres[cluster]),
    cost: costs[cluster],
  }));
}

/**
 * Spark's silhouette, on squared Euclidean distances. A row's mean squared distance to a cluster is that to its centre
 * plus the cluster's own spread, so the time is linear in rows. Null with fewer than two clusters; noise is left out.
 */
export function silhouette(features: Features, clusters: Float64Array, shapes: readonly ClusterShape[]): number | null {
  if (shapes.filter(({ size }) => size > 0).length < 2) return null;
  const columns = features.columns.map((column) => column.values);
  const centres = Float64Array.from(shapes.flatMap(({ centre }) => centre));
  const spreads = Float64Array.from(shapes, ({ size, cost }) => (size ? cost / size : Number.POSITIVE_INFINITY));
  const point = new Float64Array(columns.length);
  const distances = new Float64Array(shapes.length);
  let total = 0;
  let rows = 0;
  for (let row = 0; row < clusters.length; row++) {
    const own = clusters[row] | 0;
    if (own < 0) continue;
    rows++;
    const { size } = shapes[own];
    if (size === 1) continue;
    for (let j = 0; j < point.length; j++) point[j] = columns[j][row];
    squaredDistances(point, centres, distances);
    let within = 0;
    let outside = Number.POSITIVE_INFINITY;
    for (let cluster = 0; cluster < spreads.length; cluster++) {
      const distance = spreads[cluster] + distances[cluster];
      if (cluster === own) within = (distance * size) / (size - 1);
      else if (distance < outside) outside = distance;
    }
    if (within !== outside) total += (outside - within) / Math.max(within, outside);
  }
  return total / rows;
}
