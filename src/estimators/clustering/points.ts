import { AssayError, counted } from '../../core/errors.js';
import type { Features } from '../../core/table.js';
import { squaredDistance } from '../../numeric/distance.js';
import { orderByContent } from '../../numeric/row-order.js';

/** Row-major points. A point's weight is the number of rows that it stands for. */
export interface Points {
  readonly count: number;
  readonly width: number;
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

/** Squared distances between larger values would overflow. */
const LARGEST_VALUE = 1e140;
const ROWS_PER_COPY = 1024;

export const emptyPoints = (count: number, width: number): Points => ({
  count,
  width,
  values: new Float64Array(count * width),
  weights: new Float64Array(count),
});

export const pointAt = ({ values, width }: Pick<Points, 'values' | 'width'>, index: number): Float64Array =>
  values.subarray(index * width, (index + 1) * width);

export function takePoints(points: Points, chosen: ArrayLike<number>): Points {
  const taken = emptyPoints(chosen.length, points.width);
  for (let i = 0; i < chosen.length; i++) {
    taken.values.set(pointAt(points, chosen[i]), i * points.width);
    taken.weights[i] = points.weights[chosen[i]];
  }
  return taken;
}

/** Merges equal rows, in an order that does not depend on the order of the rows. */
export function distinctPoints<P extends Points>(features: Features, allocate: (count: number, width: number) => P): P {
  if (features.rowCount === 0 || features.columns.length === 0) {
    throw new AssayError('TOO_FEW_ROWS', 'Clustering needs at least one row and one feature.');
  }
  const columns = features.columns.map((column) => column.values);
  const { rows, starts } = orderByContent(columns, features.rowCount);
  const points = allocate(starts.length - 1, columns.length);
  const places = placesOf(rows, starts, points.weights);
  // A block of rows at a time, so that the points being filled stay in the cache from one column to the next.
  for (let from = 0; from < places.length; from += ROWS_PER_COPY) {
    for (let feature = 0; feature < columns.length; feature++) {
      if (copyColumn(columns[feature], places, from, points, feature)) continue;
      const { name } = features.columns[feature];
      throw new AssayError('INVALID_DATA', `"${name}" holds a value that is blank, infinite or too large to cluster.`, {
        hint: 'Fill or filter such values, or leave the column out with `ignore`.',
      });
    }
  }
  return points;
}

/** For each row, its point. */
function placesOf(rows: Int32Array, starts: Int32Array, weights: Float64Array): Int32Array {
  const places = new Int32Array(rows.length);
  for (let point = 0; point < weights.length; point++) {
    weights[point] = starts[point + 1] - starts[point];
    for (let i = starts[point]; i < starts[point + 1]; i++) places[rows[i]] = point;
  }
  return places;
}

function copyColumn(column: Float64Array, places: Int32Array, from: number, points: Points, feature: number): boolean {
  const { values, width } = points;
  const to = Math.min(from + ROWS_PER_COPY, places.length);
  for (let row = from; row < to; row++) {
    if (!(Math.abs(column[row]) < LARGEST_VALUE)) return false;
    // Adding zero turns -0 into 0.
    values[places[row] * width + feature] = column[row] + 0;
  }
  return true;
}

export function requireAtMost(limit: number, points: Points, estimator: string): void {
  if (points.count <= limit) return;
  const message = `${estimator} takes at most ${counted(limit, 'distinct row')}; there are ${counted(points.count, 'distinct row')}.`;
  throw new AssayError('LIMIT_EXCEEDED', message, {
    hint: 'Use kmeans or bisecting-kmeans, or fit on a sample of the rows.',
  });
}

/** The position of the nearest of row-major `centres`, the first of equals. */
export function nearestCentre(point: Float64Array, centres: Float64Array): number {
  let nearest = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let centre = 0, start = 0; start < centres.length; centre++, start += point.length) {
    const distance = squaredDistance(point, centres, start);
    if (distance < least) {
      least = distance;
      nearest = centre;
    }
  }
  return nearest;
}

/** Calls `clusterOf` on each row. The array that it is given is reused. */
export function assignRows(features: Features, clusterOf: (point: Float64Array) => number): Float64Array[] {
  const columns = features.columns.map((column) => column.values);
  const point = new Float64Array(columns.length);
  const clusters = new Float64Array(features.rowCount);
  for (let row = 0; row < clusters.length; row++) {
    for (let j = 0; j < point.length; j++) point[j] = columns[j][row];
    clusters[row] = clusterOf(point);
  }
  return [clusters];
}
