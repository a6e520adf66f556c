import { createRandom } from '../../../src/numeric/random.js';
import { builtInStages } from '../../../src/stages/built-in.js';
import { table, testContext } from '../../support/index.js';

const CLASSIFIERS = ['logistic-regression', 'linear-svm'];

/** Fits an estimator on literal columns. Classes are the whole numbers from 0. */
export async function fitted({ type, ...given }, columns, labels, { weights, offset, classify } = {}) {
  const { stage, options } = builtInStages.step('estimator', { type, ...given }, []);
  const values = Float64Array.from(labels);
  const classes = () => Array.from({ length: Math.max(1, ...labels) + 1 }, (_, k) => String(k));
  const data = {
    features: table(columns),
    target:
      (classify ?? CLASSIFIERS.includes(type))
        ? { task: 'classification', values, classes: classes() }
        : { task: 'regression', values },
    weights: weights && Float64Array.from(weights),
    offset: offset && Float64Array.from(offset),
  };
  const context = testContext();
  const state = await stage.fit(data, options, context);
  const predictor = await stage.load(state);
  const predict = (others = columns) => [...predictor(table(others)).at(-1)];
  return { stage, state, predict, findings: context.journal.raised };
}

/** The largest difference, as a share of the largest expected value. */
export function relativeGap(actual, expected) {
  if (actual.length !== expected.length) return Number.POSITIVE_INFINITY;
  const gap = Math.max(...expected.map((value, at) => Math.abs(value - actual[at])));
  return gap / Math.max(Number.MIN_VALUE, ...expected.map(Math.abs));
}

/** Generated rows, in which both labels follow `a - b` with noise. */
export function noisyRows(count, seed = 1) {
  const random = createRandom(seed, 'rows');
  const draw = () => Array.from({ length: count }, () => random.next() * 2 - 1);
  const [a, b, noise] = [draw(), draw(), draw()];
  const signal = a.map((value, row) => value - b[row] + 1.5 * noise[row]);
  return { a, b, amount: signal.map((value) => 5 + value), yes: signal.map((value) => +(value > 0)) };
}
