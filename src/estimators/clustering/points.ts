import { AssayError, counted } from '../../core/errors.js';
import type { Predictor } from '../../core/stage/estimator.js';
import type { Features } from '../../core/table/table.js';
import { squaredDistances } from '../../numeric/distance.js';
import { orderByContent } from '../../numeric/row-order.js';
import { eachBlock, mapInSteps, type Steps, stepsOf, stepwise } from '../../numeric/steps.js';

/** Row-major points. A point's weight is the number of rows that it stands for. */
export interface Points {
  readonly count: number;
  readonly width: number;
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

/** Squared distances between larger values would overflow. */
const LARGEST_VALUE = 1e140;

/** For work whose cost for a row is about that of reading it a few times. */
export const ROWS_A_STEP = 256;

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
export function* distinctPoints<P extends Points>(
  features: Features,
  allocate: (count: number, width: number) => P,
): Steps<P> {
  if (features.rowCount === 0 || features.columns.length === 0) {
    throw new AssayError('TOO_FEW_ROWS', 'Clustering needs at least one row and one feature.');
  }
  const columns = yield* mapInSteps(features.columns, (column) => column.values);
  const { rows, starts } = yield* stepsOf(orderByContent, [columns, features.rowCount]);
  const points = allocate(starts.length - 1, columns.length);
  const places = placesOf(rows, starts, points.weights);
  let faulty = -1;
  yield* eachBlock(places.length, ROWS_A_STEP, (from, to) => {
    if (faulty < 0) faulty = copyRows(columns, places, points.values, from, to);
  });
  if (faulty < 0) return points;
  const { name } = features.columns[faulty];
  throw new AssayError('INVALID_DATA', `"${name}" holds a value that is blank, infinite or too large to cluster.`, {
    hint: 'Fill or filter such values, or leave the column out with `ignore`.',
  });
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

/** Returns the first column found to hold a value that cannot be clustered, or -1. */
function copyRows(
  columns: readonly Float64Array[],
  places: Int32Array,
  values: Float64Array,
  from: number,
  to: number,
): number {
  const width = columns.length;
  for (let row = from; row < to; row++) {
    const start = places[row] * width;
    for (let j = 0; j < width; j++) {
      const value = columns[j][row];
      if (!(Math.abs(value) < LARGEST_VALUE)) return j;
      // Adding zero turns -0 into 0.
      values[start + j] = value + 0;
    }
  }
  return -1;
}

export function requireAtMost(limit: number, points: Points, estimator: string): void {
  if (points.count <= limit) return;
  const message = `${estimator} takes at most ${counted(limit, 'distinct row')}; there are ${counted(points.count, 'distinct row')}.`;
  throw new AssayError('LIMIT_EXCEEDED', message, {
    hint: 'Use kmeans or bisecting-kmeans, or fit on a sample of the rows.',
  });
}

/** Finds the position of the nearest of row-major `centres` (the first, in a tie). */
export function nearestOf(centres: Float64Array, width: number): (point: Float64Array) => number {
  const distances = new Float64Array(centres.length / width);
  return (point) => {
    squaredDistances(point, centres, distances);
    let nearest = 0;
    for (let centre = 1; centre < distances.length; centre++)
      if (distances[centre] < distances[nearest]) nearest = centre;
    return nearest;
  };
}

/** A predictor that calls `clusterOf` on each row. The array that it is given is reused. */
export const assigning = (clusterOf: (point: Float64Array) => number, rowsAStep = ROWS_A_STEP): Predictor =>
  stepwise(function* (features) {
    const columns = features.columns.map((column) => column.values);
    const point = new Float64Array(columns.length);
    const clusters = new Float64Array(features.rowCount);
    yield* eachBlock(clusters.length, rowsAStep, (from, to) => {
      for (let row = from; row < to; row++) {
        for (let j = 0; j < point.length; j++) point[j] = columns[j][row];
        clusters[row] = clusterOf(point);
      }
    });
    return [clusters];
  });
