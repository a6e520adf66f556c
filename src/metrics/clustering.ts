import type { Features } from '../core/table/table.js';
import { squaredDistances } from '../numeric/distance.js';
import { extent, sum, tally } from '../numeric/stats.js';
import { eachBlock, mapInSteps, type Steps, stepwise } from '../numeric/steps.js';

const ROWS_A_STEP = 256;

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

/** Clusters 0 to `count - 1`. */
export const clusterShapes = stepwise(function* (
  features: Features,
  clusters: Float64Array,
  count: number,
): Steps<ClusterShape[]> {
  const costs = new Float64Array(count);
  const means = yield* mapInSteps(features.columns, ({ values }) => {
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
});

/** The cost of all these clusters as one: their own costs, and their centres' squared distances to the common centre. */
export function mergedCost(shapes: readonly ClusterShape[]): number {
  const rows = sum(shapes.map(({ size }) => size));
  const common = shapes[0].centre.map((_, j) => sum(shapes.map(({ size, centre }) => size * centre[j])) / rows);
  return sum(shapes.map(({ size, centre, cost }) => cost + size * sum(centre.map((at, j) => (at - common[j]) ** 2))));
}

/**
 * The sum of squared distances within clusters. A noise row adds its distance to the nearest centre, so leaving rows
 * out gains nothing.
 */
export const wssse = stepwise(function* (
  features: Features,
  clusters: Float64Array,
  shapes: readonly ClusterShape[],
): Steps<number> {
  const centres = Float64Array.from(shapes.flatMap(({ size, centre }) => (size > 0 ? centre : [])));
  const point = new Float64Array(features.columns.length);
  const distances = new Float64Array(centres.length / point.length);
  let total = sum(shapes.map(({ cost }) => cost));
  yield* eachBlock(centres.length > 0 ? clusters.length : 0, ROWS_A_STEP, (from, to) => {
    for (let row = from; row < to; row++) {
      if (clusters[row] >= 0) continue;
      for (let j = 0; j < point.length; j++) point[j] = features.columns[j].values[row];
      squaredDistances(point, centres, distances);
      total += extent(distances)[0];
    }
  });
  return total;
});

/**
 * Spark's silhouette, on squared Euclidean distances. A row's mean squared distance to a cluster is that to its centre
 * plus the cluster's own spread, so the time is linear in rows. Null with fewer than two clusters.
 * A row of noise scores 0, as a row alone in its cluster does.
 */
export const silhouette = stepwise(function* (
  features: Features,
  clusters: Float64Array,
  shapes: readonly ClusterShape[],
): Steps<number | null> {
  if (shapes.filter(({ size }) => size > 0).length < 2) return null;
  const columns = features.columns.map((column) => column.values);
  const centres = Float64Array.from(shapes.flatMap(({ centre }) => centre));
  const spreads = Float64Array.from(shapes, ({ size, cost }) => (size ? cost / size : Number.POSITIVE_INFINITY));
  const point = new Float64Array(columns.length);
  const distances = new Float64Array(shapes.length);
  let total = 0;
  yield* eachBlock(clusters.length, ROWS_A_STEP, (from, to) => {
    for (let row = from; row < to; row++) {
      const own = clusters[row] | 0;
      if (own < 0) continue;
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
  });
  return total / clusters.length;
});

/**
 * The adjusted Rand index: 1 when the clusters are the known classes, and about 0 by chance. Rows with a blank class
 * (-1) are left out, and each noise row is a cluster of its own. Null when no result could differ from chance.
 */
export function adjustedRand(classes: Int32Array, clusters: Float64Array): number | null {
  const clusterCount = extent(clusters)[1] + 1;
  const [inClass, inCluster, inBoth] = [new Pairs(), new Pairs(), new Pairs()];
  let rows = 0;
  for (let row = 0; row < classes.length; row++) {
    if (classes[row] < 0) continue;
    rows++;
    inClass.add(classes[row]);
    if (clusters[row] < 0) continue;
    inCluster.add(clusters[row]);
    inBoth.add(classes[row] * clusterCount + clusters[row]);
  }
  const byChance = inClass.count * (inCluster.count / ((rows * (rows - 1)) / 2));
  const most = (inClass.count + inCluster.count) / 2;
  return most > byChance ? (inBoth.count - byChance) / (most - byChance) : null;
}

/** Counts the pairs of rows that share a group. */
class Pairs {
  count = 0;
  private readonly sizes = new Map<number, number>();

  add(group: number): void {
    const size = this.sizes.get(group) ?? 0;
    this.count += size;
    this.sizes.set(group, size + 1);
  }
}
