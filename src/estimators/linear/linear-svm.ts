import { z } from 'zod';
import { raise } from '../../core/context.js';
import { defineEstimator } from '../../core/stage/estimator.js';
import { extent } from '../../numeric/stats.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { estimatorFinding } from '../findings.js';
import { describeCoefficients } from './describe.js';
import { buildDesign, penaltyOn, sampleSpread } from './design.js';
import { classShares, labelsOf, separatesAll, warnOfSeparation } from './labels.js';
import * as shared from './options.js';
import { minimiseHinge } from './solvers/hinge.js';
import type { Minimum } from './solvers/objective.js';
import { type LinearState, linearOperation, linearScores } from './state.js';

/** The solver factors a matrix of this size some dozens of times. */
const MAX_GRAM_TERMS = 600;
/** The margin is 1, so scores with a smaller range than this are in effect the same for every row. */
const FLAT = 1e-3;

/** The soft-margin support-vector machine: Cortes and Vapnik 1995. */
export const linearSvm = defineEstimator({
  type: 'linear-svm',
  summary:
    'A linear support-vector machine with the hinge loss. With more than two classes, each class is fitted against the rest.',
  tasks: ['classification'],
  usesWeights: true,
  givesMargins: true,
  options: z.strictObject({
    regParam: z
      .number()
      .min(0)
      .default(0.01)
      .describe('The strength of the ridge (L2) penalty. Raise it for a wider margin; lower it to fit closer.'),
    maxIter: shared.iterationLimit(1000),
    tol: z
      .number()
      .min(0)
      .default(1e-8)
      .describe(
        'Fitting stops when the objective is within this share of its minimum. Raise it for a quicker, rougher fit.',
      ),
    fitIntercept: shared.fitIntercept,
    standardization: shared.standardization,
    weightCol: shared.weightCol,
  }),
  ranges: () => ({ regParam: { min: 1e-4, max: 10, log: true } }),

  fit: stepwise(function* (data, options, context): Steps<LinearState> {
    shared.warnOfIdlePenaltyOptions(options, context);
    const design = yield* buildDesign(data, { ...options, maxGramTerms: MAX_GRAM_TERMS }, context);
    const labels = labelsOf(data.target);
    const classes = [...classShares(data.target, design.shares).keys()];
    const { l2 } = penaltyOn(design, 0, options.regParam, options.standardization, sampleSpread(data));
    const fits: Minimum[] = [];
    for (const positive of classes.length === 2 ? [1] : classes) {
      const signs = labels.map((label) => (label === positive ? 1 : -1));
      fits.push(yield* minimiseHinge(design, signs, l2, { ...options, signal: context.signal }));
    }
    const scores = fits.map(({ point }) => design.matrix.times(point));
    if (fits.some(({ converged }) => !converged)) shared.warnOfNoConvergence('linear-svm', options, context);
    if (separatesAll(scores, labels, design.shares)) warnOfSeparation(options.regParam > 0, context);
    if (scores.map(extent).every(([low, high]) => high - low < FLAT)) {
      const message =
        'The classes overlap so much that the best linear-svm gives every row nearly the same score. The scores still ' +
        'rank rows, but at the default threshold the predicted class does not vary. ' +
        'Add `sampling: class-weights`, or use logistic-regression.';
      raise(context, estimatorFinding('fit.constant-prediction', message));
    }
    return design.toState(fits.map(({ point }) => point));
  }),

  load: (state) => (features) => {
    const margins = linearScores(state, features);
    return margins.length > 1 ? margins : [margins[0].map((margin) => -margin), margins[0]];
  },

  operations: (state) => [linearOperation(state)],
  describe: describeCoefficients,
});
