import { Cholesky, matrixTimes, submatrix } from '../../../numeric/cholesky.js';
import type { Steps } from '../../../numeric/steps.js';

/** Added to the diagonal, in proportion, so that a singular matrix still gives a step. */
const DAMPING = 1e-13;
const MAX_ROUNDS = 500;
const SWEEPS = 4;
const SETTLED = 1e-26;

export function solveDamped(matrix: Float64Array, b: Float64Array): Float64Array {
  const damped = matrix.slice();
  for (let j = 0; j < b.length; j++) damped[j * b.length + j] *= 1 + DAMPING;
  return new Cholesky(damped).solve(b);
}

/**
 * The step d from `start` that minimises gradient·d + ½ dᵀ hessian d + Σ l1[j] |start[j] + d[j]|.
 * Coordinate descent finds which coefficients are zero; a direct solve on the rest avoids its slow convergence.
 */
export function* newtonStep(
  hessian: Float64Array,
  gradient: Float64Array,
  start: Float64Array,
  l1: Float64Array,
): Steps<Float64Array> {
  yield;
  const downhill = gradient.map((slope) => -slope);
  if (l1.every((strength) => strength === 0)) return solveDamped(hessian, downhill);
  const point = start.slice();
  const step = (): Float64Array => point.map((value, j) => value - start[j]);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const currentGradient = matrixTimes(hessian, step()).map((change, j) => gradient[j] + change);
    if (sweep(hessian, currentGradient, point, l1) < SETTLED) break;
    for (let again = 1; again < SWEEPS; again++) sweep(hessian, currentGradient, point, l1);
    solveNonZeros(hessian, currentGradient, point, l1);
    yield;
  }
  return step();
}

/** Minimises along each coordinate in turn, and updates `currentGradient`. Returns a measure of the gain. */
function sweep(hessian: Float64Array, currentGradient: Float64Array, point: Float64Array, l1: Float64Array): number {
  const size = point.length;
  let gain = 0;
  for (let j = 0; j < size; j++) {
    const diagonal = hessian[j * size + j];
    if (!(diagonal > 0)) continue;
    const unshrunk = diagonal * point[j] - currentGradient[j];
    const best = (Math.sign(unshrunk) * Math.max(0, Math.abs(unshrunk) - l1[j])) / diagonal;
    const change = best - point[j];
    if (change === 0) continue;
    point[j] = best;
    gain += diagonal * change * change;
    for (let k = 0; k < size; k++) currentGradient[k] += change * hessian[j * size + k];
  }
  return gain;
}

/** Moves to the minimum for the present signs, or until the first coefficient reaches zero. */
function solveNonZeros(
  hessian: Float64Array,
  currentGradient: Float64Array,
  point: Float64Array,
  l1: Float64Array,
): void {
  const free = [...point.keys()].filter((j) => point[j] !== 0 || l1[j] === 0);
  const downhill = Float64Array.from(free, (j) => -currentGradient[j] - l1[j] * Math.sign(point[j]));
  const step = solveDamped(submatrix(hessian, free), downhill);
  const reach = free.map((j, k) =>
    l1[j] > 0 && point[j] * step[k] < 0 ? -point[j] / step[k] : Number.POSITIVE_INFINITY,
  );
  const length = Math.min(1, ...reach);
  for (const [k, j] of free.entries()) point[j] = reach[k] === length ? 0 : point[j] + length * step[k];
}
