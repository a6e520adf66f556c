import { z } from 'zod';
import { AssayError } from '../../core/errors.js';
import { defineEstimator } from '../../core/stage/estimator.js';
import { mean, sigmoid } from '../../numeric/stats.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { describeCoefficients } from './describe.js';
import { buildDesign, penaltyOn, sampleSpread } from './design.js';
import { classShares, labelsOf, separatesAll, warnOfRunaway, warnOfSeparation } from './labels.js';
import * as shared from './options.js';
import { binomialLoss, multinomialLoss, pointsOf, softmax } from './solvers/log-loss.js';
import { minimise } from './solvers/newton.js';
import { moved } from './solvers/objective.js';
import { type LinearState, linearOperation, linearScores } from './state.js';

/** Stands in for the share of a class with no rows, whose logarithm would be infinite. */
const ABSENT = 1e-15;

/** Fitted by proximal Newton steps, as in Friedman, Hastie and Tibshirani 2010. */
export const logisticRegression = defineEstimator({
  type: 'logistic-regression',
  summary: 'Logistic regression for two or more classes, with an optional elastic-net penalty.',
  tasks: ['classification'],
  usesWeights: true,
  options: z.strictObject({
    regParam: shared.regParam,
    elasticNetParam: shared.elasticNetParam,
    family: z
      .enum(['auto', 'binomial', 'multinomial'])
      .default('auto')
      .describe('`auto` is binomial for two classes and multinomial for more.'),
    maxIter: shared.iterationLimit(500),
    tol: shared.tol,
    fitIntercept: shared.fitIntercept,
    standardization: shared.standardization,
    weightCol: shared.weightCol,
  }),
  ranges: () => ({ regParam: { min: 1e-5, max: 0.5, log: true }, elasticNetParam: { min: 0, max: 1 } }),

  fit: stepwise(function* (data, options, context): Steps<LinearState> {
    const { regParam, elasticNetParam, family, fitIntercept } = options;
    shared.warnOfIdlePenaltyOptions(options, context);
    const design = yield* buildDesign(data, options, context);
    const labels = labelsOf(data.target);
    const priors = classShares(data.target, design.shares).map((share) => Math.log(Math.max(share, ABSENT)));
    if (family === 'binomial' && priors.length > 2) {
      throw new AssayError(
        'INVALID_EXPERIMENT',
        `The binomial family takes two classes; the label has ${priors.length}.`,
        {
          path: ['family'],
          hint: 'Use multinomial, or leave `family` out.',
        },
      );
    }
    const count = priors.length > 2 || family === 'multinomial' ? priors.length : 1;
    const start = new Float64Array(count * design.terms.length);
    for (const [k, part] of pointsOf(start, count).entries()) {
      if (fitIntercept) part[0] = count === 1 ? priors[1] - priors[0] : priors[k];
    }
    const [lasso, ridge] = [regParam * elasticNetParam, regParam * (1 - elasticNetParam)];
    const { l1, l2 } = penaltyOn(design, lasso, ridge, options.standardization, sampleSpread(data));
    const repeated = (strengths: Float64Array): Float64Array => start.map((_, j) => strengths[j % strengths.length]);
    const loss = count === 1 ? binomialLoss(design, labels) : multinomialLoss(design, labels, count);
    const stopping = { ...options, signal: context.signal };
    const { point, converged, lastStep } = yield* minimise(
      loss,
      { l1: repeated(l1), l2: repeated(l2) },
      start,
      stopping,
    );

    // Adding one number to every class's score changes no probability. So the coefficients that are not penalised are
    // centred.
    const centred = (joined: Float64Array): Float64Array[] =>
      pointsOf(joined, count).map((part, _, all) =>
        part.map((value, j) => (count > 1 && l1[j] + l2[j] === 0 ? value - mean(all.map((other) => other[j])) : value)),
      );
    yield;
    const points = centred(point);
    const scores = points.map((part) => design.matrix.times(part));
    if (!converged) shared.warnOfNoConvergence('logistic-regression', options, context);
    if (separatesAll(scores, labels, design.shares)) warnOfSeparation(regParam > 0, context);
    else if (regParam === 0 && lastStep && options.tol < 1e-4) warnOfRunaway(design, centred(lastStep), context);
    if (count <= 2) return design.toState(count === 2 ? [moved(points[1], points[0], -1)] : points);
    const state = design.toState(points);
    const level = mean(state.intercepts);
    return { ...state, intercepts: state.intercepts.map((intercept) => intercept - level) };
  }),

  load: (state) => (features) => {
    const scores = linearScores(state, features);
    if (scores.length > 1) return softmax(scores);
    const positive = scores[0].map(sigmoid);
    return [positive.map((chance) => 1 - chance), positive];
  },

  operations: (state) => [
    linearOperation(state),
    state.intercepts.length > 1 ? { kind: 'softmax' } : { kind: 'inverseLink', link: 'logit' },
  ],
  describe: describeCoefficients,
});
