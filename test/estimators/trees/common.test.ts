import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gbt } from '../../../src/estimators/trees/boosting/gbt.js';
import { decisionTree } from '../../../src/estimators/trees/forest/decision-tree.js';
import { randomForest } from '../../../src/estimators/trees/forest/random-forest.js';
import { extent, mean, sum } from '../../../src/numeric/stats.js';
import { categorical, classification, drawing, largestGap, mixedSet, regression, rmse, train } from './support.js';

describe.each([
  ['decision-tree', decisionTree, {}],
  ['random-forest', randomForest, { numTrees: 15, maxDepth: 8, featureSubsetStrategy: 0.7 }],
  ['gbt', gbt, { maxIter: 30, stepSize: 0.3, maxDepth: 3 }],
])('%s', (_, estimator, options) => {
  const grow = (set, more = {}) => train(estimator, set, { ...options, ...more });
  const expectNear = (values, expected, within = 0.05) => expect(largestGap(values, expected)).toBeLessThan(within);
  const draw = () => drawing(600);

  it('learns a number, and ranks the features by importance', async () => {
    const { scores, state } = await grow(mixedSet(2000, 0));
    const test = mixedSet(500, 0, { seed: 2 });
    // The label's deviation is 2.5, of which 0.5 is noise.
    expect(rmse(scores(test.features)[0], test.target.values)).toBeLessThan(1.1);
    expect(sum(state.importances)).toBeCloseTo(1, 12);
    const [table] = estimator.describe(state, { features: ['strong', 'holed', 'group', 'many', 'noise'] });
    expect(table.rows[0][0]).toBe('strong');
    expect(state.importances[3] + state.importances[4]).toBeLessThan(0.05);
  });

  it.each([2, 4])('learns %i classes', async (classCount) => {
    const { scores } = await grow(mixedSet(2000, classCount));
    const { features, target } = mixedSet(500, classCount, { seed: 2 });
    const shares = scores(features);
    const right = target.values.map((label, row) => shares.every((other) => other[row] <= shares[label][row]));
    expect(mean(right)).toBeGreaterThan(classCount === 2 ? 0.85 : 0.65);
  });

  it.each([
    ['low values', (x) => (x === null || x < 5 ? 1 : 0), [1, 1, 0]],
    ['high values', (x) => (x === null || x >= 5 ? 1 : 0), [1, 0, 1]],
    ['no values', (x) => (x === null ? 1 : 0), [1, 0, 0]],
  ])('learns that blanks behave like %s', async (_, labelOf, expected) => {
    const x = draw()((random) => (random.next() < 0.2 ? null : random.below(10)));
    const { predict } = await grow(classification([x], x.map(labelOf)));
    expectNear(predict([null, -100, 100]), expected);
  });

  it('sends a blank that training never had to the heavier side', async () => {
    const x = draw()((random) => random.below(10));
    for (const cut of [2, 8]) {
      const { predict } = await grow(
        classification(
          [x],
          x.map((value) => Number(value >= cut)),
        ),
      );
      expectNear(predict([null]), [cut === 2 ? 1 : 0]);
    }
  });

  it('parts any set of categories in one split, and sends an unseen one with the majority', async () => {
    const codes = draw()((random) => random.below(9));
    for (const rare of [0, 1]) {
      const labelOf = (code) => (code % 3 === 1 ? rare : 1 - rare);
      const { predict } = await grow(classification([categorical(codes, 9)], codes.map(labelOf)), { maxDepth: 1 });
      expectNear(predict([0, 1, 2, 4, 7, 8, 9, null]), [...[0, 1, 2, 4, 7, 8].map(labelOf), 1 - rare, 1 - rare]);
    }
  });

  it('learns from 1,000 categories', async () => {
    const codes = drawing(20_000)((random) => random.below(1000));
    const { predict } = await grow(
      classification(
        [categorical(codes, 1000)],
        codes.map((code) => code % 2),
      ),
    );
    expectNear(predict([0, 1, 500, 777, 998, 999]), [0, 1, 0, 1, 0, 1]);
    expect(predict([1000])[0]).toBeGreaterThanOrEqual(0);
  });

  it('keeps the commonest of 1,000 categories apart when there are three classes', async () => {
    const codes = drawing(3000)((random) => (random.next() < 0.5 ? 998 + random.below(2) : random.below(998)));
    const { predict } = await grow(
      classification(
        [categorical(codes, 1000)],
        codes.map((code) => Math.max(code - 997, 0)),
        3,
      ),
    );
    expectNear(predict([999, 998, 5, 1000]), [1, 0, 0, 0], 0.15);
  });

  it('is not fooled by a category for each row', async () => {
    const next = drawing(3000);
    const x = next((random) => random.normal());
    const labels = next((random, row) => Number(x[row] + random.normal() > 0));
    const { state } = await grow(
      classification(
        [
          categorical(
            x.map((_, row) => row),
            3000,
          ),
          x,
        ],
        labels,
      ),
    );
    expect(state.importances[0]).toBeLessThan(0.1);
  });

  it('follows weights, whatever their unit', async () => {
    const x = draw()((_, row) => row % 2);
    const labels = draw()((_, row) => (row >> 1) % 2);
    const weights = labels.map((label, row) => (label === x[row] ? 3 : 1));
    const { predict } = await grow(classification([x], labels, 2, weights));
    expectNear(predict([0, 1]), [0.25, 0.75]);
    const scaled = await grow(
      classification(
        [x],
        labels,
        2,
        weights.map((weight) => weight * 1e-9),
      ),
    );
    expectNear(scaled.predict([0, 1]), predict([0, 1]), 1e-9);
  });

  it('ignores rows of weight 0, and refuses a table of nothing else', async () => {
    const x = draw()((random) => random.normal());
    const padded = await grow(regression([[...x, 0, 1]], [...x, 1e9, -1e9], [...x.map(() => 1), 0, 0]));
    expect(padded.state).toEqual((await grow(regression([x], x))).state);
    await expect(grow(regression([[1, 2]], [1, 2], [0, 0]))).rejects.toThrow('no training row with a weight above 0');
  });

  it.each([
    [1e12, 1],
    [0, 1e-200],
    [0, 1e200],
  ])('finds a step in labels near %d of size %d', async (offset, size) => {
    const x = draw()((_, row) => row % 2);
    const { predict } = await grow(
      regression(
        [x],
        x.map((value) => offset + value * size),
      ),
    );
    expectNear(
      predict([0, 1]).map((value) => (value - offset) / size),
      [0, 1],
    );
  });

  it('predicts a constant label exactly, and the mean from useless features', async () => {
    const constant = await grow(regression([[1, 2, 3]], [0.1, 0.1, 0.1]));
    expectNear(constant.predict([2]), [0.1], 1e-15);
    const useless = await grow(
      regression(
        [draw()(() => 0.1), draw()(() => null)],
        draw()((_, row) => row % 2),
      ),
    );
    expectNear(useless.predict([5], [5]), [0.5]);
    expect(useless.state.importances).toEqual([0, 0]);
  });

  it('makes no split that gains less than minInfoGain, in the units of the label', async () => {
    // The one possible split takes the variance from 25 to 0.
    const x = draw()((_, row) => row % 2);
    const set = regression(
      [x],
      x.map((value) => value * 10),
    );
    expect((await grow(set, { minInfoGain: 24 })).state.importances).toEqual([1]);
    expect((await grow(set, { minInfoGain: 26 })).state.importances).toEqual([0]);
  });

  it('refuses an infinite label', async () => {
    await expect(grow(regression([[1, 2]], [1, Infinity]))).rejects.toThrow('infinite');
  });

  it('stops when cancelled', async () => {
    const controller = new AbortController();
    const context = { signal: controller.signal, progress: () => controller.abort() };
    await expect(train(estimator, mixedSet(100, 2), options, context)).rejects.toThrow(/cancel/i);
  });

  it('trains with its defaults on any one to four rows, and on any small table', async () => {
    const anyRow = fc.record({
      number: fc.oneof(fc.double(), fc.nat(3)),
      code: fc.option(fc.nat(2)),
      label: fc.nat(2),
      weight: fc.constantFrom(1, 1, 1e-12, 1e6),
    });
    const anyRows = fc.oneof(...[4, 70].map((maxLength) => fc.array(anyRow, { minLength: 1, maxLength, size: 'max' })));
    await fc.assert(
      fc.asyncProperty(anyRows, fc.constantFrom(0, 2, 3), fc.nat(), async (rows, classCount, seed) => {
        const list = (key) => rows.map((row) => row[key]);
        const columns = [list('number'), categorical(list('code'), 3)];
        const labels = list('label').map((label) => label % (classCount || 3));
        const set = classCount
          ? classification(columns, labels, classCount, list('weight'))
          : regression(columns, labels, list('weight'));
        const before = structuredClone(set);
        const scores = (await train(estimator, set, {}, { seed })).scores(set.features);
        expect(set).toEqual(before);
        expect(scores.flat().every(Number.isFinite)).toBe(true);
        if (classCount === 0) return;
        expect(extent(scores.flat())[0]).toBeGreaterThanOrEqual(0);
        for (const row of rows.keys()) expect(sum(scores.map((shares) => shares[row]))).toBeCloseTo(1, 12);
      }),
      { seed: 1, numRuns: 40 },
    );
  });
});

describe('threads', () => {
  // Large enough that both estimators do use their threads.
  const large = (classCount) => mixedSet(25_000, classCount, { noiseColumns: 12 });

  it.each([
    ['random-forest', 2, randomForest, { numTrees: 26, maxDepth: 4 }],
    ['gbt', 0, gbt, { maxIter: 6, earlyStopping: true }],
    ['gbt', 3, gbt, { maxIter: 3 }],
    ['gbt with quantile leaves', 0, gbt, { maxIter: 2, lossType: 'absolute' }],
  ])('do not change %s with %i classes, though the seed does', async (_, classCount, estimator, options) => {
    const set = large(classCount);
    const stateOn = async (context) => (await train(estimator, set, options, context)).state;
    const single = await stateOn({ threads: 1 });
    // Two fits at once compete for the same two threads.
    const others = await Promise.all([2, 2, 3].map((threads) => stateOn({ threads })));
    for (const state of others) expect(state).toEqual(single);
    expect(await stateOn({ seed: 7 })).not.toEqual(single);
  });
});

describe('a tree on more rows than the cache holds', () => {
  it.each([0, 3])('has in each leaf the mean of the rows that reach it, with %i classes', async (classCount) => {
    const rowCount = 40_000;
    const draw = drawing(rowCount);
    const [first, second] = [draw((random) => random.below(1000)), draw((random) => random.below(5))];
    const labels = draw((random, row) => (Math.floor(first[row] / 150) + second[row] + random.below(2)) % 3);
    const columns = [first, categorical(second, 5), ...Array.from({ length: 30 }, () => draw(() => 0))];
    const set = classCount ? classification(columns, labels, classCount) : regression(columns, labels);
    const predicted = (await train(decisionTree, set, { maxDepth: 8 })).predict(...columns);
    const reached = new Map(predicted.map((value) => [value, []]));
    for (const [row, label] of labels.entries()) reached.get(predicted[row]).push(classCount ? +(label === 2) : label);
    expect(reached.size).toBeGreaterThan(10);
    for (const [value, truths] of reached) expect(value).toBeCloseTo(mean(truths), 10);
  });
});
