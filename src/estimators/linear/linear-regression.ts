import { z } from 'zod';
import { defineEstimator } from '../../core/stage/estimator.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { describeCoefficients } from './describe.js';
import { buildDesign } from './design.js';
import { labelsOf } from './labels.js';
import * as shared from './options.js';
import { leastSquares } from './solvers/least-squares.js';
import { type LinearState, linearOperation, linearScores } from './state.js';

/** The elastic net is that of Zou and Hastie 2005. */
export const linearRegression = defineEstimator({
  type: 'linear-regression',
  summary: 'Least squares, with an optional elastic-net penalty.',
  tasks: ['regression'],
  usesWeights: true,
  extrapolates: true,
  options: z.strictObject({
    regParam: shared.regParam,
    elasticNetParam: shared.elasticNetParam,
    maxIter: shared.iterationLimit(500),
    tol: shared.tol,
    fitIntercept: shared.fitIntercept,
    standardization: shared.standardization,
    weightCol: shared.weightCol,
  }),
  ranges: () => ({
    regParam: { min: 1e-4, max: 3, log: true, times: 'labelSpread' },
    elasticNetParam: { min: 0, max: 1 },
  }),

  fit: stepwise(function* (data, options, context): Steps<LinearState> {
    shared.warnOfIdlePenaltyOptions(options, context);
    const design = yield* buildDesign(data, options, context);
    const { point, converged } = yield* leastSquares(design, labelsOf(data.target), {
      ...options,
      signal: context.signal,
    });
    if (!converged) shared.warnOfNoConvergence('linear-regression', options, context);
    return design.toState([point]);
  }),

  load: (state) => (features) => linearScores(state, features),

  operations: (state) => [linearOperation(state)],
  describe: describeCoefficients,
});
