import type { Steps } from '../../../numeric/steps.js';
import type { Penalty } from '../design.js';

/** A smooth convex loss, of order 1. */
export interface LinearLoss {
  evaluate(point: Float64Array): { value: number; gradient: Float64Array };
  /** At the point last evaluated. */
  hessian?(): Steps<Float64Array>;
  /** True when a Hessian costs enough to be worth updating from gradients. */
  isCostly?: boolean;
}

export interface Stopping {
  maxIter: number;
  tol: number;
  signal?: AbortSignal;
}

export interface Minimum {
  point: Float64Array;
  converged: boolean;
  /** The last Newton step. If it is long although the loss has converged, the minimum is at infinity. */
  lastStep?: Float64Array;
}

/** `value` has the whole penalty; `gradient` has its smooth part. */
export interface EvaluatedPoint {
  point: Float64Array;
  value: number;
  gradient: Float64Array;
}

export const lassoOf = (point: Float64Array, l1: Float64Array): number =>
  point.reduce((total, value, j) => total + l1[j] * Math.abs(value), 0);

export function evaluate(loss: LinearLoss, { l1, l2 }: Penalty, point: Float64Array): EvaluatedPoint {
  const { value, gradient } = loss.evaluate(point);
  const ridge = point.reduce((total, coefficient, j) => total + l2[j] * coefficient * coefficient, 0) / 2;
  return {
    point,
    value: value + ridge + lassoOf(point, l1),
    gradient: gradient.map((slope, j) => slope + l2[j] * point[j]),
  };
}

export const moved = (point: Float64Array, step: Float64Array, length: number): Float64Array =>
  point.map((value, j) => value + length * step[j]);

const SUFFICIENT = 1e-4;
const MIN_STEP = 1e-12;
/** Near the minimum, a true gain is smaller than the rounding of the sum over rows. */
const ROUNDING = 1e-13;

/** Armijo line search: halves a step until it achieves a small share of the decrease that the gradient predicts. */
export function* backtrack(
  from: EvaluatedPoint,
  promised: number,
  tryLength: (length: number) => EvaluatedPoint,
): Steps<EvaluatedPoint | undefined> {
  for (let length = 1; length > MIN_STEP; length /= 2) {
    yield;
    const next = tryLength(length);
    if (next.value <= from.value * (1 + ROUNDING) - SUFFICIENT * length * promised) return next;
  }
  return undefined;
}
