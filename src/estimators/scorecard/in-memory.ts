// The sums that a scorecard needs, over training rows in memory.
import type { TrainingSet } from '../../core/stage/training-set.js';
import { Cholesky, dot } from '../../numeric/cholesky.js';
import { sigmoid } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { weightShares } from '../linear/design.js';
import { labelsOf } from '../linear/labels.js';
import { Matrix } from '../linear/matrix.js';
import { type LinearState, linearScores } from '../linear/state.js';
import type { CrossProducts } from './statistics.js';

/** Of a column's variance, less than this share is rounding error. */
const UNEXPLAINED = 1e-9;

export const withColumns = (data: TrainingSet, used: readonly number[]): TrainingSet => ({
  ...data,
  features: { rowCount: data.features.rowCount, columns: used.map((at) => data.features.columns[at]) },
});

const observationsIn = ({ weights, features }: TrainingSet): number =>
  weights ? weights.reduce((count, weight) => count + Number(weight > 0), 0) : features.rowCount;

/** Each row's weight, log-odds and Hessian under a model of all the features of `data`. */
function rowsUnder(data: TrainingSet, model: LinearState): Record<'weights' | 'scores' | 'hessians', Float64Array> {
  const count = observationsIn(data);
  const weights = weightShares(data).map((share) => share * count);
  const [scores] = linearScores(model, data.features);
  return { weights, scores, hessians: scores.map((score, row) => weights[row] * sigmoid(score) * sigmoid(-score)) };
}

function matrixOf({ features: { rowCount, columns } }: TrainingSet): Steps<Matrix> {
  const terms = [new Float64Array(rowCount).fill(1), ...columns.map(({ values }) => values)];
  return Matrix.of(
    terms.map((values) => ({ values, centre: 0, scale: 1 })),
    rowCount,
  );
}

export function* crossProducts(data: TrainingSet, model: LinearState): Steps<CrossProducts> {
  const { weights, hessians } = rowsUnder(data, model);
  const matrix = yield* matrixOf(data);
  return { gram: yield* matrix.gram(weights), information: yield* matrix.gram(hessians) };
}

export function devianceOf(data: TrainingSet, model: LinearState): number {
  const { weights, scores } = rowsUnder(data, model);
  const labels = labelsOf(data.target);
  return scores.reduce(
    (total, score, row) => total - 2 * weights[row] * Math.log(sigmoid(labels[row] ? score : -score)),
    0,
  );
}

/**
 * Rao's score test for adding each candidate to a fitted model, as a z with the sign that its coefficient would have.
 * It takes one pass over the rows, where a likelihood-ratio test would take a fit.
 */
export function* scoreTests(
  data: TrainingSet,
  model: LinearState,
  candidates: readonly Float64Array[],
): Steps<number[]> {
  const { weights, scores, hessians } = rowsUnder(data, model);
  const labels = labelsOf(data.target);
  const residuals = scores.map((score, row) => weights[row] * (labels[row] - sigmoid(score)));
  const matrix = yield* matrixOf(data);
  const information = new Cholesky(yield* matrix.gram(hessians), UNEXPLAINED);
  const weighted = new Float64Array(scores.length);
  return yield* mapInSteps(candidates, (values) => {
    for (let row = 0; row < values.length; row++) weighted[row] = hessians[row] * values[row];
    const [own, shared] = [dot(weighted, values), matrix.combine(weighted)];
    const variance = own - dot(shared, information.solve(shared));
    return variance > UNEXPLAINED * own ? dot(residuals, values) / Math.sqrt(variance) : 0;
  });
}
