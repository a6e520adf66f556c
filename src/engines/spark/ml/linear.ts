import { commonFinding } from '../../../core/common-findings.js';
import { type Context, raise } from '../../../core/context.js';
import { AssayError, listOf } from '../../../core/errors.js';
import { type glmOptions, resolveFamily } from '../../../estimators/linear/glm/options.js';
import { chooseFeature } from '../../../estimators/linear/isotonic.js';
import { warnOfIdlePenaltyOptions, warnOfNoConvergence } from '../../../estimators/linear/options.js';
import type { GlmState, IsotonicState, LinearState } from '../../../estimators/linear/state.js';
import { double } from '../../../export/sql/expressions.js';
import { sum } from '../../../numeric/stats.js';
import { fitRemotely, momentsOf, pick, type RemoteEstimator, type RemoteTraining } from './estimator.js';
import { matrixOf, type RemoteModel, type Slot, vectorOf } from './mllib.js';

const COMMON = ['regParam', 'maxIter', 'tol', 'fitIntercept'];
const ELASTIC_NET = [...COMMON, 'elasticNetParam', 'standardization'];
/** MLlib's `tol` applies to the objective. Assay's applies to the scores, which change far more in one iteration. */
const OBJECTIVE_PER_SCORE = 1e-3;

interface Design {
  slots: Slot[];
  toState(coefficients: number[][], intercepts: number[]): LinearState;
}

/**
 * MLlib takes a variance as E[x²] − E[x]², which loses digits, and so misses a constant column. Hence constants
 * are left out here and, with `centre`, the rest are moved to their means, which changes no prediction.
 */
async function designOf(data: RemoteTraining, centre: boolean, context: Context): Promise<Design> {
  const moments = await momentsOf(data);
  const used = [...moments.keys()].filter((at) => moments[at].deviation !== 0);
  if (used.length === 0) {
    throw new AssayError('INVALID_DATA', 'No feature varies among the training rows.', {
      hint: 'Add columns or rows.',
    });
  }
  const constant = data.features.filter((_, at) => !used.includes(at)).map(({ name }) => name);
  if (constant.length) {
    const message = `The model ignores what is constant in the training rows: ${listOf(constant)}. Add such columns to \`ignore\`.`;
    raise(context, commonFinding('data.constant-column', message, { columns: constant }));
  }
  const shifts = used.map((at) => (centre ? moments[at].mean : 0));
  return {
    slots: used.map((at, slot) => ({ sql: `${data.features[at].sql} - ${double(shifts[slot])}` })),
    toState: (coefficients, intercepts) => ({
      coefficients: coefficients.map((row) => moments.map((_, at) => row[used.indexOf(at)] ?? 0)),
      intercepts: intercepts.map((value, k) => value - sum(shifts.map((shift, slot) => shift * coefficients[k][slot]))),
      means: moments.map(({ mean }) => mean),
      deviations: moments.map(({ deviation }) => deviation),
    }),
  };
}

const oneScore = async (model: RemoteModel, { toState }: Design): Promise<LinearState> =>
  toState([vectorOf(await model.fetch('coefficients'))], [await model.number('intercept')]);

function penalised(
  estimator: string,
  names: readonly string[],
  stateOf: (model: RemoteModel, design: Design) => Promise<LinearState>,
): RemoteEstimator {
  return {
    options: [...names, 'weightCol'],
    async fit(data, { stage, options }, context) {
      warnOfIdlePenaltyOptions(options as Parameters<typeof warnOfIdlePenaltyOptions>[0], context);
      const design = await designOf(data, Boolean(options.fitIntercept), context);
      const params = { ...pick(options, names), tol: Number(options.tol) * OBJECTIVE_PER_SCORE };
      const model = await fitRemotely(data, design.slots, estimator, params, context);
      const maxIter = Number(options.maxIter);
      if ((await model.number('summary', 'totalIterations')) >= maxIter)
        warnOfNoConvergence(stage.type, { maxIter }, context);
      return { model, slots: design.slots, state: await stateOf(model, design) };
    },
  };
}

export const linearRegression = penalised('regression.LinearRegression', ELASTIC_NET, oneScore);

/** MLlib's solver converges slowly on the hinge loss, and each iteration takes several Spark jobs. */
const SVM_DEFAULTS = { maxIter: 100, tol: 1e-3 };
const svm = penalised('classification.LinearSVC', [...COMMON, 'standardization'], oneScore);

export const linearSvm: RemoteEstimator = {
  ...svm,
  twoClasses: true,
  fit: (data, model, context) =>
    svm.fit(data, { ...model, options: { ...model.options, ...SVM_DEFAULTS, ...model.given } }, context),
};

export const logisticRegression = penalised(
  'classification.LogisticRegression',
  [...ELASTIC_NET, 'family'],
  async (model, { toState }) => {
    const rows = matrixOf(await model.fetch('coefficientMatrix'));
    const intercepts = vectorOf(await model.fetch('interceptVector'));
    if (rows.length !== 2) return toState(rows, intercepts);
    // Two classes have one score, even where MLlib fitted one for each.
    return toState([rows[1].map((value, at) => value - rows[0][at])], [intercepts[1] - intercepts[0]]);
  },
);

export const glm: RemoteEstimator = {
  options: [...COMMON, 'family', 'link', 'variancePower', 'linkPower', 'weightCol', 'offsetCol'],
  twoClasses: true,

  async fit(data, { options }, context) {
    const classifies = data.task === 'classification';
    const { family, link } = resolveFamily(options as ReturnType<typeof glmOptions.parse>, classifies, context);
    const shape =
      options.family === 'tweedie' ? pick(options, ['family', 'variancePower', 'linkPower']) : { family, link };
    // The features are not centred, because the stopping rule depends on the intercept.
    const design = await designOf(data, false, context);
    const params = { ...pick(options, COMMON), ...shape };
    const model = await fitRemotely(data, design.slots, 'regression.GeneralizedLinearRegression', params, context);
    const maxIter = Number(options.maxIter);
    const iterates = family !== 'gaussian' || link !== 'identity';
    if (iterates && (await model.number('summary', 'numIterations')) >= maxIter)
      warnOfNoConvergence('glm', { maxIter }, context);
    const state: GlmState = { ...(await oneScore(model, design)), family, link, classifies };
    return { model, slots: design.slots, state };
  },
};

export const isotonic: RemoteEstimator = {
  options: ['isotonic', 'featureIndex', 'weightCol'],

  async fit(data, { options }, context) {
    const names = data.features.map(({ name }) => name);
    const featureIndex = chooseFeature(names, options.featureIndex as number | undefined, context);
    const slots = [{ sql: data.features[featureIndex].sql }];
    const model = await fitRemotely(data, slots, 'regression.IsotonicRegression', pick(options, ['isotonic']), context);
    const list = async (name: string): Promise<Float64Array> => Float64Array.from(vectorOf(await model.fetch(name)));
    const state: IsotonicState = {
      featureIndex,
      boundaries: await list('boundaries'),
      predictions: await list('predictions'),
    };
    return { model, slots, state };
  },
};
