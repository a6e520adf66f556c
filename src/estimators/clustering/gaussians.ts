import { AssayError } from '../../core/errors.js';
import { sum } from '../../numeric/stats.js';
import { eachBlock, inTurns } from '../../numeric/steps.js';
import { type Points, pointAt, ROWS_A_STEP } from './points.js';

export interface Gaussian {
  /** Its share of the rows. */
  weight: number;
  mean: number[];
  covariance: number[][];
}

/** Writes the log of each component's weighted density at a point. */
export type LogDensities = (point: Float64Array, out: Float64Array) => void;

export async function logDensitiesOf(components: readonly Gaussian[]): Promise<LogDensities> {
  const { CholeskyDecomposition } = await import('./cholesky.js');
  const width = components[0].mean.length;
  const parts = components.map(({ weight, mean, covariance }) => {
    const decomposition = new CholeskyDecomposition(covariance);
    if (!decomposition.isPositiveDefinite()) {
      throw new AssayError('FIT_FAILED', 'A component of the mixture has collapsed.', {
        hint: 'Raise regParam, lower k, or scale the features.',
      });
    }
    const lower = decomposition.lowerTriangularMatrix;
    const constant = Math.log(weight) - sum(lower.diag().map(Math.log)) - (width / 2) * Math.log(2 * Math.PI);
    return { constant, mean: Float64Array.from(mean), lower: Float64Array.from(lower.to1DArray()) };
  });
  const solved = new Float64Array(width);
  return (point, out) => {
    for (let component = 0; component < parts.length; component++) {
      const { constant, mean, lower } = parts[component];
      let squares = 0;
      for (let i = 0; i < width; i++) {
        let rest = point[i] - mean[i];
        for (let j = 0; j < i; j++) rest -= lower[i * width + j] * solved[j];
        solved[i] = rest / lower[i * width + i];
        squares += solved[i] * solved[i];
      }
      out[component] = constant - squares / 2;
    }
  };
}

/** Weighted moments. They are taken about a nearby origin, so that large offsets lose no precision. */
export class GaussianMoments {
  weight = 0;
  private readonly origin: Float64Array;
  private readonly offset: Float64Array;
  private readonly sums: Float64Array;
  private readonly products: Float64Array;

  constructor(origin: ArrayLike<number>) {
    this.origin = Float64Array.from(origin);
    this.offset = new Float64Array(origin.length);
    this.sums = new Float64Array(origin.length);
    this.products = new Float64Array(origin.length ** 2);
  }

  add(point: Float64Array, weight: number): void {
    const { origin, offset, sums, products } = this;
    const width = origin.length;
    this.weight += weight;
    for (let i = 0; i < width; i++) {
      offset[i] = point[i] - origin[i];
      const weighted = weight * offset[i];
      sums[i] += weighted;
      for (let j = 0; j <= i; j++) products[i * width + j] += weighted * offset[j];
    }
  }

  /** `floors` are added to the variances. */
  gaussian(totalWeight: number, floors: readonly number[] = []): Gaussian {
    const shifts = Array.from(this.sums, (total) => total / this.weight);
    const product = (i: number, j: number): number => this.products[Math.max(i, j) * shifts.length + Math.min(i, j)];
    return {
      weight: this.weight / totalWeight,
      mean: shifts.map((shift, i) => this.origin[i] + shift),
      covariance: shifts.map((a, i) =>
        shifts.map((b, j) => product(i, j) / this.weight - a * b + (i === j ? (floors[i] ?? 0) : 0)),
      ),
    };
  }
}

/** A share below this moves no moment, and is skipped. */
const NEGLIGIBLE_SHARE = 1e-14;

/** The expectation step: shares each point among the components. The log-likelihood is the total over rows. */
export async function sharePoints(
  points: Points,
  components: readonly Gaussian[],
  signal?: AbortSignal,
): Promise<{ moments: GaussianMoments[]; logLikelihood: number }> {
  const logDensities = await logDensitiesOf(components);
  const moments = components.map(({ mean }) => new GaussianMoments(mean));
  const shares = new Float64Array(components.length);
  let logLikelihood = 0;
  const share = (index: number): void => {
    const point = pointAt(points, index);
    logDensities(point, shares);
    let top = shares[0];
    for (let c = 1; c < shares.length; c++) top = Math.max(top, shares[c]);
    for (let c = 0; c < shares.length; c++) shares[c] = Math.exp(shares[c] - top);
    const total = sum(shares);
    logLikelihood += points.weights[index] * (top + Math.log(total));
    for (let c = 0; c < shares.length; c++) {
      if (shares[c] > NEGLIGIBLE_SHARE) moments[c].add(point, (points.weights[index] * shares[c]) / total);
    }
  };
  await eachPoint(points, share, signal);
  return { moments, logLikelihood };
}

export const eachPoint = ({ count }: Points, work: (index: number) => void, signal?: AbortSignal): Promise<void> =>
  inTurns(
    eachBlock(count, ROWS_A_STEP, (from, to) => {
      for (let index = from; index < to; index++) work(index);
    }),
    signal,
  );
