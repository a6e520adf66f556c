import { describe, expect, it } from 'vitest';
import { decode, encode } from '../../src/core/codec.js';
import { takeTrainingRows } from '../../src/core/stage/training-set.js';
import { coverOfSplits } from '../../src/estimators/trees/state.js';
import { sum } from '../../src/numeric/stats.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { testContext } from '../support/index.js';
import {
  categorical,
  classification,
  drawing,
  largestGap,
  plainLeaf,
  regression,
  rmse,
  train,
} from './trees/support.js';

const stageOf = (kind, type) => builtInStages.step(kind, { type }, []).stage;
const fitted = (type, set, options) => train(stageOf('estimator', type), set, options, { threads: 1 });
const counted = (set, weights) => ({ ...set, weights: Float64Array.from(weights), weightsAreCounts: true });
const repeated = (set, weights) =>
  takeTrainingRows(set, Int32Array.from(weights.flatMap((n, row) => Array(n).fill(row))));

function generated(classCount, seed, { rows = 400, isPlain = false } = {}) {
  const draw = drawing(rows, seed);
  const [a, b] = [draw((random) => random.normal()), draw((random) => random.next())];
  const kind = draw((random) => random.below(8));
  const signal = a.map((value, row) => 8 + value + b[row] + (kind[row] % 2));
  const noisy = draw((random, row) => signal[row] + random.normal());
  const holed = b.map((value, row) => (row % 9 ? value : null));
  const columns = isPlain
    ? [a, b]
    : [a, holed, categorical(kind, 8), ...[1, 2, 3].map(() => draw((random) => random.next()))];
  const labels = noisy.map((value) => (value > 9) + (classCount > 2 && value > 10));
  const set = classCount ? classification(columns, labels, classCount) : regression(columns, noisy);
  // Heavier where the label is high, so that ignoring the weights shows.
  return { set, signal, weights: draw((random, row) => random.below(noisy[row] > 9 ? 7 : 3)) };
}

const BOOST = { maxIter: 8, subsamplingRate: 1 };
const TREES = [
  ['decision-tree', {}],
  ['decision-tree', { minInstancesPerNode: 25, maxBins: 16 }],
  ['random-forest', { numTrees: 3, bootstrap: false, maxDepth: 4, minInstancesPerNode: 9 }],
  ['gbt', BOOST],
  ['gbt', { ...BOOST, regParam: 30, minInstancesPerNode: 45, minInfoGain: 0.01 }],
];

describe('a row of weight 3 counts as three rows', () => {
  it.each([
    ...TREES.flatMap(([type, options]) => [0, 2, 3].map((classes) => [type, options, classes, false])),
    ['gbt', { ...BOOST, lossType: 'absolute' }, 0, false],
    ['linear-regression', { regParam: 0.2, elasticNetParam: 0.5 }, 0, true],
    ['logistic-regression', { regParam: 0.2, elasticNetParam: 0.1 }, 2, true],
    ['logistic-regression', { regParam: 0.2 }, 3, true],
    ['linear-svm', { regParam: 0.5, tol: 1e-12 }, 2, true],
    ['glm', { family: 'gamma', link: 'log', regParam: 0.1 }, 0, true],
    ['glm', {}, 2, true],
    ['isotonic', { featureIndex: 0 }, 0, true],
  ])('in %s %j with %i classes', async (type, options, classes, isPlain) => {
    for (const seed of [1, 2, 3]) {
      const { set, weights } = generated(classes, seed, { isPlain });
      const many = repeated(set, weights);
      const [ours, plain] = [await fitted(type, counted(set, weights), options), await fitted(type, many, options)];
      expect(largestGap(ours.scores(many.features).flat(), plain.scores(many.features).flat())).toBeLessThan(1e-6);
    }
  });

  it('in mlp, once it has converged', async () => {
    const { set, weights } = generated(0, 1, { rows: 60, isPlain: true });
    const options = { hiddenLayers: [], validationFraction: 0, blockSize: 1000, stepSize: 0.1, regParam: 0.5 };
    const [ours, plain] = [
      await fitted('mlp', counted(set, weights), options),
      await fitted('mlp', repeated(set, weights), options),
    ];
    expect(largestGap(ours.scores(set.features)[0], plain.scores(set.features)[0])).toBeLessThan(1e-3);
  });

  it.each(['gbt', 'logistic-regression'])('in %s after class-weights', async (type) => {
    const { set, weights } = generated(2, 4, { isPlain: true });
    const scores = async (rows) => {
      const sampled = stageOf('sampler', 'class-weights').sample(rows, {}, testContext());
      return (await fitted(type, sampled, type === 'gbt' ? BOOST : { regParam: 0.3 })).scores(set.features)[1];
    };
    expect(largestGap(await scores(counted(set, weights)), await scores(repeated(set, weights)))).toBeLessThan(1e-6);
  });

  it.each([
    ['gaussian', 0],
    ['gamma', 0],
    ['binomial', 2],
  ])('in the summary of a %s glm, but as one row in its standard errors', async (family, classes) => {
    const { set, weights } = generated(classes, 5, { isPlain: true });
    const summary = async (rows) => (await fitted('glm', rows, { family })).state.summary;
    const [ours, plain] = [await summary(counted(set, weights)), await summary(repeated(set, weights))];
    for (const name of ['deviance', 'nullDeviance', 'dispersion', 'aic'])
      expect(ours[name]).toBeCloseTo(plain[name], 6);
    const tripled = await summary(
      counted(
        set,
        weights.map(() => 3),
      ),
    );
    expect(largestGap(tripled.standardErrors, (await summary(set)).standardErrors)).toBeLessThan(1e-7);
  });

  it.each(['oversample', 'undersample', 'smote'])('in the class ratio of %s', async (type) => {
    const { set, weights } = generated(2, 6);
    for (const scale of [1, 1e-4, 1234.5]) {
      const sampler = stageOf('sampler', type);
      const rows = counted(
        set,
        weights.map((weight) => weight * scale),
      );
      const sampled = await sampler.sample(rows, sampler.options.parse({ ratio: 0.8 }), testContext());
      const [no, yes] = [0, 1].map((k) => sum(sampled.weights.filter((_, row) => sampled.target.values[row] === k)));
      expect(no / yes).toBeCloseTo(0.8, 2);
      expect(sampled.weightsAreCounts).toBe(true);
    }
  });
});

it.each([1e-6, 25_000, 1e12])('boosts as well on weights of about %d as on weights of about 1', async (scale) => {
  const { set } = generated(0, 7, { rows: 1000 });
  const fresh = generated(0, 8);
  const weights = drawing(1000)((random) => 1 + random.below(3));
  const error = async (rows) => rmse((await fitted('gbt', rows)).scores(fresh.set.features)[0], fresh.signal);
  expect(
    await error(
      counted(
        set,
        weights.map((weight) => weight * scale),
      ),
    ),
  ).toBeLessThan(1.15 * (await error({ ...set, weights: Float64Array.from(weights) })));
});

describe('cover', () => {
  it.each([
    ['decision-tree', {}],
    ['random-forest', { numTrees: 2, bootstrap: false }],
    ['gbt', { maxIter: 3 }],
  ])('of %s is the weight that reaches each node', async (type, options) => {
    const { set, weights } = generated(2, 9);
    for (const rows of [set, counted(set, weights)]) {
      const { trees, categorySets } = decode(encode((await fitted(type, rows, options)).state));
      for (const tree of trees) {
        const expected = new Float32Array(tree.feature.length + 1);
        for (const row of weights.keys()) {
          expected[plainLeaf(tree, categorySets, (at) => set.features.columns[at].values[row])] +=
            rows.weights?.[row] ?? 1;
        }
        expect(tree.cover).toEqual(expected);
        expect(coverOfSplits(tree, tree.cover)[0]).toBe(rows.weights ? sum(weights) : 400);
      }
    }
  });

  it('is checked on loading, and may be absent', async () => {
    const { state } = await fitted('decision-tree', generated(2, 9).set, { maxDepth: 1 });
    const load = async (cover) => stageOf('estimator', 'gbt').load({ ...state, trees: [{ ...state.trees[0], cover }] });
    for (const cover of [Float32Array.of(1), Float32Array.of(1, -1), Float32Array.of(1, 1 / 0), [1, 1], null]) {
      await expect(load(cover)).rejects.toThrow('the cover is not a weight for each leaf');
    }
    expect(await load(undefined)).toBeTypeOf('function');
  });
});
