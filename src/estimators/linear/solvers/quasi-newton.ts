import { throwIfAborted } from '../../../core/errors.js';
import { dot } from '../../../numeric/cholesky.js';
import type { Steps } from '../../../numeric/steps.js';
import type { Penalty } from '../design.js';
import {
  backtrack,
  type EvaluatedPoint,
  evaluate,
  type LinearLoss,
  type Minimum,
  moved,
  type Stopping,
} from './objective.js';

const CORRECTIONS = 20;

interface Correction {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

/** OWL-QN (Andrew and Gao, 2007), which without a lasso term is L-BFGS. For designs too wide for a Hessian. */
export function* quasiNewton(
  loss: LinearLoss,
  penalty: Penalty,
  start: Float64Array,
  stopping: Stopping,
): Steps<Minimum> {
  const { l1, l2 } = penalty;
  const history: Correction[] = [];
  let current = evaluate(loss, penalty, start);
  for (let iteration = 0; iteration < stopping.maxIter; iteration++) {
    throwIfAborted(stopping.signal);
    const { point, gradient } = current;
    const downhill = steepestDescent(current, l1);
    const step = applyInverse(history, downhill, l2).map((move, j) =>
      l1[j] > 0 && point[j] === 0 && move * downhill[j] <= 0 ? 0 : move,
    );
    const promised = dot(step, downhill);
    if (promised <= stopping.tol ** 2) return { point, converged: true };
    // No coefficient under the lasso crosses zero within a step.
    const along = (length: number): Float64Array =>
      moved(point, step, length).map((value, j) => (l1[j] > 0 && value * point[j] < 0 ? 0 : value));
    const next = yield* backtrack(current, promised, (length) => evaluate(loss, penalty, along(length)));
    if (!next) return { point, converged: promised < 1e-12 };
    const [taken, change] = [moved(next.point, point, -1), moved(next.gradient, gradient, -1)];
    const curvature = dot(taken, change);
    if (curvature > 0) history.push({ step: taken, change, curvature });
    if (history.length > CORRECTIONS) history.shift();
    current = next;
  }
  return { point: current.point, converged: false };
}

function steepestDescent({ point, gradient }: EvaluatedPoint, l1: Float64Array): Float64Array {
  return gradient.map((slope, j) =>
    point[j] === 0 ? -Math.sign(slope) * Math.max(0, Math.abs(slope) - l1[j]) : -slope - Math.sign(point[j]) * l1[j],
  );
}

/** The two-loop recursion. It starts from 1 / (1 + l2), as a ridge on raw coefficients can differ by many powers of ten. */
function applyInverse(history: readonly Correction[], vector: Float64Array, l2: Float64Array): Float64Array {
  const precondition = (values: Float64Array): Float64Array => values.map((value, j) => value / (1 + l2[j]));
  const amounts: number[] = [];
  let result = vector;
  for (const { step, change, curvature } of history.toReversed()) {
    amounts.unshift(dot(step, result) / curvature);
    result = moved(result, change, -amounts[0]);
  }
  const last = history.at(-1);
  const scale = last ? last.curvature / dot(last.change, precondition(last.change)) : 1;
  result = precondition(result).map((value) => value * scale);
  history.forEach(({ step, change, curvature }, k) => {
    result = moved(result, step, amounts[k] - dot(change, result) / curvature);
  });
  return result;
}
