import { SILENT } from '../../../core/context.js';
import { AssayError, counted } from '../../../core/errors.js';
import { defineEstimator } from '../../../core/stage/estimator.js';
import { hasClasses } from '../../../core/stage/target.js';
import { type TrainingSet, withCounts } from '../../../core/stage/training-set.js';
import { type Steps, stepwise } from '../../../numeric/steps.js';
import { buildDesign } from '../design.js';
import { classShares, labelsOf, separatesAll, warnOfRunaway, warnOfSeparation } from '../labels.js';
import { MAX_GRAM_COLUMNS } from '../matrix.js';
import { warnOfNoConvergence } from '../options.js';
import { type FamilyName, type GlmState, linearOperation, linearScores } from '../state.js';
import { familyOf, MEAN_RANGE } from './families.js';
import { fitAt, type GlmProblem, type GlmResult, reweightedLeastSquares, startingPoint } from './irls.js';
import { linkOf } from './links.js';
import { glmOptions, resolveFamily } from './options.js';
import { describeGlm, summariseFit } from './summary.js';

/** Generalised linear models: Nelder and Wedderburn 1972. */
export const glm = defineEstimator({
  type: 'glm',
  summary: 'A generalised linear model: gaussian, binomial, poisson, gamma or tweedie, with weights and an offset.',
  tasks: ['regression', 'classification'],
  usesWeights: true,
  extrapolates: true,
  options: glmOptions,
  ranges: () => ({ regParam: { min: 1e-5, max: 100, log: true } }),

  fit: stepwise(function* (given, options, context): Steps<GlmState> {
    const data = withCounts(given);
    const { rowCount, columns } = data.features;
    const classifies = hasClasses(data.target);
    const { family, link } = resolveFamily(options, classifies, context);
    checkShape(data);
    const problem: GlmProblem = {
      design: yield* buildDesign(data, { ...options, maxGramTerms: MAX_GRAM_COLUMNS }, context),
      labels: labelsOf(data.target),
      weights: data.weights ?? new Float64Array(rowCount).fill(1),
      counts: data.counts,
      offset: data.offset ?? new Float64Array(rowCount),
      family: familyOf(family, options.variancePower ?? 0),
      link: linkOf(link),
      range: MEAN_RANGE[family],
      regParam: options.regParam,
      fitIntercept: options.fitIntercept,
    };
    const { design, labels } = problem;
    if (classifies) classShares(data.target, design.shares);
    checkValues(problem, options.family ?? family);
    const result: GlmResult =
      family === 'gaussian' && link === 'identity'
        ? { point: yield* startingPoint(problem), converged: true, iterations: 1 }
        : yield* reweightedLeastSquares(problem, { ...options, signal: context.signal });

    const isBinary = family === 'binomial' && labels.every(Number.isInteger);
    if (isBinary && separatesAll([design.matrix.times(result.point)], labels, design.shares)) {
      warnOfSeparation(options.regParam > 0, context);
    } else if (!result.converged) warnOfNoConvergence('glm', options, context);
    else if (result.lastStep) warnOfRunaway(design, [result.lastStep], context);
    const extras = { nullDeviance: yield* nullDeviance(problem, data), featureCount: columns.length };
    return {
      ...design.toState([result.point]),
      family,
      link,
      classifies,
      summary: yield* summariseFit(problem, family, result, extras),
    };
  }),

  load(state) {
    const link = linkOf(state.link);
    const [low, high] = MEAN_RANGE[state.family];
    return (features, offset) => {
      const [scores] = linearScores(state, features);
      const means = scores.map((score, row) => Math.min(Math.max(link.mean(score + (offset?.[row] ?? 0)), low), high));
      return state.classifies ? [means.map((mean) => 1 - mean), means] : [means];
    };
  },

  operations(state) {
    const [low, high] = MEAN_RANGE[state.family];
    return [
      linearOperation(state),
      { kind: 'addOffset' },
      { kind: 'inverseLink', link: state.link },
      { kind: 'clamp', low, high },
    ];
  },

  describe: describeGlm,
});

function checkShape({ features, target }: TrainingSet): void {
  if (features.columns.length >= MAX_GRAM_COLUMNS) {
    const limit = counted(MAX_GRAM_COLUMNS - 1, 'feature');
    throw new AssayError('LIMIT_EXCEEDED', `glm takes at most ${limit}; there are ${features.columns.length}.`, {
      hint: 'Ignore columns with many categories, or use linear-regression or logistic-regression.',
    });
  }
  if (hasClasses(target) && target.classes.length > 2) {
    throw new AssayError('INVALID_EXPERIMENT', `glm takes two classes; the label has ${target.classes.length}.`, {
      hint: 'Use logistic-regression.',
    });
  }
}

function checkValues({ labels, offset, family }: GlmProblem, name: FamilyName): void {
  const wrong = labels.filter((label) => !family.allows(label));
  if (wrong.length > 0) {
    const rows = counted(wrong.length, 'training row is', 'training rows are');
    throw new AssayError(
      'INVALID_DATA',
      `With the ${name} family the label must be ${family.allowed}; ${rows} not, such as ${wrong[0]}.`,
      {
        path: ['family'],
        hint: 'Choose another family, or filter those rows in `prep`.',
      },
    );
  }
  if (!offset.every(Number.isFinite)) {
    throw new AssayError('INVALID_DATA', 'The offset must be finite in every training row.', { path: ['offsetCol'] });
  }
}

/** The deviance with no features: the intercept and the offset alone. NaN where the link allows no such fit. */
function* nullDeviance(problem: GlmProblem, data: TrainingSet): Steps<number> {
  const options = { fitIntercept: problem.fitIntercept, regParam: 0 };
  const design = yield* buildDesign({ ...data, features: { ...data.features, columns: [] } }, options, SILENT);
  const bare = { ...problem, ...options, design };
  try {
    const { point } = yield* reweightedLeastSquares(bare, { maxIter: 100, tol: 1e-8 });
    return fitAt(bare, point).deviance;
  } catch (error) {
    if (error instanceof AssayError && error.code === 'FIT_FAILED') return Number.NaN;
    throw error;
  }
}
