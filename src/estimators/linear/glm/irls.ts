import { AssayError, throwIfAborted } from '../../../core/errors.js';
import { dot, withDiagonal } from '../../../numeric/cholesky.js';
import { sum } from '../../../numeric/stats.js';
import type { Steps } from '../../../numeric/steps.js';
import { type Design, penaltyOn } from '../design.js';
import { leastSquares } from '../solvers/least-squares.js';
import { type Minimum, moved, type Stopping } from '../solvers/objective.js';
import { solveDamped } from '../solvers/quadratic.js';
import type { Family } from './families.js';
import type { Link } from './links.js';

export interface GlmProblem {
  design: Design;
  labels: Float64Array;
  weights: Float64Array;
  /** Where weights are counts: how many rows each row stands for. They share its weight. */
  counts?: Float64Array;
  offset: Float64Array;
  family: Family;
  link: Link;
  range: readonly [low: number, high: number];
  regParam: number;
  fitIntercept: boolean;
}

/** The model at one point. `deviance` is not finite if a score is outside the range of the link. */
interface GlmFit {
  point: Float64Array;
  scores: Float64Array;
  means: Float64Array;
  deviance: number;
  /** The working weights, and the working residuals multiplied by them. */
  workingWeights: Float64Array;
  weightedResiduals: Float64Array;
}

export type GlmResult = Minimum & { iterations: number };

const MAX_HALVINGS = 40;
/** A relative change this small is rounding, whatever `tol` asks. */
const ROUNDING = 1e-13;

export function fitAt(problem: GlmProblem, point: Float64Array): GlmFit {
  const { design, labels, weights, offset, family, link, range } = problem;
  const scores = design.matrix.times(point);
  const [means, workingWeights, weightedResiduals] = [0, 1, 2].map(() => new Float64Array(labels.length));
  let deviance = 0;
  for (let i = 0; i < labels.length; i++) {
    if (weights[i] === 0) continue;
    scores[i] += offset[i];
    const unbounded = link.mean(scores[i]);
    if ((unbounded < 0 && range[0] > 0) || (link.needsPositive && scores[i] <= 0)) deviance = Number.NaN;
    const mean = Math.min(Math.max(unbounded, range[0]), range[1]);
    const derivative = link.derivative(scores[i], mean);
    const factor = (weights[i] * derivative) / family.variance(mean);
    means[i] = mean;
    workingWeights[i] = factor * derivative;
    weightedResiduals[i] = factor * (labels[i] - mean);
    deviance += weights[i] * family.deviance(labels[i], mean);
  }
  return {
    point,
    scores,
    means,
    deviance: Number.isFinite(sum(workingWeights)) ? deviance : Number.NaN,
    workingWeights,
    weightedResiduals,
  };
}

/**
 * Spark's starting point: least squares on the link of the labels. For the gaussian family with the identity link, it
 * is also the solution.
 */
export function* startingPoint(problem: GlmProblem): Steps<Float64Array> {
  const { design, labels, weights, counts, offset, family, link, regParam, fitIntercept } = problem;
  const linked = labels.map((label, i) =>
    weights[i] > 0 ? link.score(family.start(label, weights[i] / (counts?.[i] ?? 1))) - offset[i] : 0,
  );
  if (!linked.every(Number.isFinite)) return levelPoint(problem);
  const options = { regParam, elasticNetParam: 0, standardization: true, fitIntercept, maxIter: 5, tol: 0 };
  return (yield* leastSquares(design, linked, options)).point;
}

/** A starting point that predicts the mean label for every row. It is used if Spark's is outside the family's range. */
function levelPoint({ design, labels, offset, link, fitIntercept }: GlmProblem): Float64Array {
  const point = new Float64Array(design.terms.length);
  if (fitIntercept) point[0] = link.score(dot(labels, design.shares)) - dot(offset, design.shares);
  return point;
}

/**
 * Iteratively reweighted least squares with Spark's penalty, which falls on raw coefficients and grows with the total
 * working weight. Unlike Spark, a step is halved when it leaves the family's range or makes the fit worse.
 */
export function* reweightedLeastSquares(problem: GlmProblem, { maxIter, tol, signal }: Stopping): Steps<GlmResult> {
  const { design } = problem;
  const { l2 } = penaltyOn(design, 0, problem.regParam, false);
  let fit = fitAt(problem, yield* startingPoint(problem));
  if (!Number.isFinite(fit.deviance)) fit = fitAt(problem, levelPoint(problem));
  if (!Number.isFinite(fit.deviance)) {
    throw new AssayError('FIT_FAILED', 'glm found no starting point at which this link gives every row a valid mean.', {
      path: ['link'],
      hint: 'Choose another link. The log and inverse links need a label that is above 0 on average.',
    });
  }
  let lastStep: Float64Array | undefined;
  for (let iterations = 1; iterations <= maxIter; iterations++) {
    throwIfAborted(signal);
    const { point } = fit;
    const totalWorkingWeight = sum(fit.workingWeights);
    const ridge = l2.map((strength) => strength * totalWorkingWeight);
    const downhill = design.matrix.combine(fit.weightedResiduals).map((part, j) => part - ridge[j] * point[j]);
    lastStep = solveDamped(withDiagonal(yield* design.matrix.gram(fit.workingWeights), ridge), downhill);
    if (hasConverged(design, fit, lastStep, tol))
      return { point: moved(point, lastStep, 1), converged: true, iterations };
    const next = yield* halveUntilBetter(problem, fit, lastStep, ridge);
    const isFlat = problem.regParam === 0 && dot(lastStep, downhill) <= ROUNDING * ROUNDING * fit.deviance;
    if (!next || isFlat) return { point, converged: isFlat, lastStep, iterations };
    fit = next;
  }
  return { point: fit.point, converged: false, lastStep, iterations: maxIter };
}

function* halveUntilBetter(
  problem: GlmProblem,
  from: GlmFit,
  step: Float64Array,
  ridge: Float64Array,
): Steps<GlmFit | undefined> {
  const cost = ({ deviance, point }: GlmFit): number =>
    point.reduce((total, value, j) => total + ridge[j] * value * value, deviance);
  // Near the end, a gain is smaller than the rounding in the deviance of large labels.
  const limit = cost(from) + 1e-9 * (Math.abs(cost(from)) + Math.abs(dot(from.workingWeights, from.scores)) * 1e-4);
  for (let halvings = 0; halvings < MAX_HALVINGS; halvings++) {
    yield;
    const next = fitAt(problem, moved(from.point, step, 2 ** -halvings));
    if (cost(next) <= limit) return next;
  }
  return undefined;
}

const largest = (values: ArrayLike<number>): number => {
  let size = 0;
  for (let i = 0; i < values.length; i++) size = Math.max(size, Math.abs(values[i]));
  return size;
};

/**
 * Spark stops when no coefficient changes by `tol`. Tiny coefficients, as with an inverse link on large amounts, meet
 * that test at once. So the relative change in the scores must be small too.
 */
function hasConverged(design: Design, { scores }: GlmFit, step: Float64Array, tol: number): boolean {
  const relative = largest(design.matrix.times(step)) / largest(scores);
  if (relative < ROUNDING || largest(step) === 0) return true;
  const { coefficients, intercepts } = design.toState([step]);
  return largest([...coefficients[0], ...intercepts]) < tol && relative < Math.max(100 * tol, 1e-12);
}
