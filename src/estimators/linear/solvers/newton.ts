import { throwIfAborted } from '../../../core/errors.js';
import { dot, matrixTimes, withDiagonal } from '../../../numeric/cholesky.js';
import type { Steps } from '../../../numeric/steps.js';
import type { Penalty } from '../design.js';
import {
  backtrack,
  type EvaluatedPoint,
  evaluate,
  type LinearLoss,
  lassoOf,
  type Minimum,
  moved,
  type Stopping,
} from './objective.js';
import { newtonStep } from './quadratic.js';
import { quasiNewton } from './quasi-newton.js';

/**
 * A costly Hessian is recomputed after a step that gains more than this share of the loss, or after `MAX_AGE` steps.
 */
const LARGE_GAIN = 0.01;
const MAX_AGE = 8;

/**
 * Minimises a loss plus an elastic-net penalty by proximal Newton steps, or by OWL-QN when the loss offers no Hessian.
 * It stops when a step promises to gain less than tol², so that fitted values move by about `tol`.
 */
export function* minimise(loss: LinearLoss, penalty: Penalty, start: Float64Array, stopping: Stopping): Steps<Minimum> {
  const { hessian: hessianOfLoss } = loss;
  if (!hessianOfLoss) return yield* quasiNewton(loss, penalty, start, stopping);
  yield;
  let current = evaluate(loss, penalty, start);
  let hessian = withDiagonal(yield* hessianOfLoss(), penalty.l2);
  let age = 0;
  for (let iteration = 0; ; iteration++) {
    throwIfAborted(stopping.signal);
    const { point, gradient, value } = current;
    const step = yield* newtonStep(hessian, gradient, point, penalty.l1);
    const target = moved(point, step, 1);
    const promised = lassoOf(point, penalty.l1) - lassoOf(target, penalty.l1) - dot(gradient, step);
    if (promised <= Math.max(stopping.tol ** 2, 1e-22)) return { point: target, converged: true, lastStep: step };
    if (iteration === stopping.maxIter) return { point, converged: false };
    const next = yield* backtrack(current, promised, (length) => evaluate(loss, penalty, moved(point, step, length)));
    if (!next) return { point, converged: promised < 1e-12, lastStep: step };
    const isNear = loss.isCostly && value - next.value < LARGE_GAIN * value;
    if (isNear && age < MAX_AGE && updateFromGradients(hessian, current, next)) age++;
    else [hessian, age] = [withDiagonal(yield* hessianOfLoss(), penalty.l2), 0];
    current = next;
  }
}

/** The BFGS update, in place. False when the step shows no curvature to learn from. */
function updateFromGradients(hessian: Float64Array, from: EvaluatedPoint, to: EvaluatedPoint): boolean {
  const step = moved(to.point, from.point, -1);
  const seen = moved(to.gradient, from.gradient, -1);
  const expected = matrixTimes(hessian, step);
  const [seenCurvature, expectedCurvature] = [dot(seen, step), dot(expected, step)];
  if (!(seenCurvature > 0 && expectedCurvature > 0)) return false;
  for (let j = 0, at = 0; j < step.length; j++) {
    for (let k = 0; k < step.length; k++) {
      hessian[at++] += (seen[j] * seen[k]) / seenCurvature - (expected[j] * expected[k]) / expectedCurvature;
    }
  }
  return true;
}
