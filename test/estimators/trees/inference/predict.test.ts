import { describe, expect, it } from 'vitest';
import { takeRows } from '../../../../src/core/table/table.js';
import { gbt } from '../../../../src/estimators/trees/boosting/gbt.js';
import { randomForest } from '../../../../src/estimators/trees/forest/random-forest.js';
import { loadEnsemble } from '../../../../src/estimators/trees/inference/predict.js';
import { leafWidth } from '../../../../src/estimators/trees/state.js';
import { sum } from '../../../../src/numeric/stats.js';
import { featuresOf, largestGap, mixedSet, plainLeaf, train } from '../support.js';

function plainScores({ base, trees, categorySets, combine }, valueAt) {
  const scores = [...base];
  for (const tree of trees) {
    const [leaf, width] = [plainLeaf(tree, categorySets, valueAt), leafWidth(tree)];
    for (let i = 0; i < width; i++) scores[tree.firstScore + i] += tree.leaves[leaf * width + i];
  }
  if (combine === 'sum') return scores;
  if (combine === 'mean') return scores.map((score) => score / trees.length);
  const odds = (combine === 'logistic' ? [0, ...scores] : scores).map(Math.exp);
  return odds.map((value) => value / sum(odds));
}

describe.each([
  ['random-forest', randomForest, { numTrees: 5 }],
  ['gbt', gbt, { maxIter: 8 }],
])('%s', (_, estimator, options) => {
  it.each([0, 2, 4])('with %i classes predicts as a plain walk does, in a batch or row by row', async (classCount) => {
    const { state, scores } = await train(estimator, mixedSet(1500, classCount), options);
    const { features } = mixedSet(600, classCount, { seed: 2 });
    features.columns[0].values.set([Number.NaN, Infinity, -Infinity, -0, 1e300]);
    features.columns[2].values.set([7, 7, 7], 4);
    features.columns[3].values.set([400, Number.NaN], 6);
    const batch = scores(features);
    for (let row = 0; row < features.rowCount; row++) {
      const ofRow = batch.map((values) => values[row]);
      expect(
        largestGap(
          ofRow,
          plainScores(state, (feature) => features.columns[feature].values[row]),
        ),
      ).toBeLessThan(1e-12);
      expect(scores(takeRows(features, Int32Array.of(row))).flat()).toEqual(ofRow);
    }
  });
});

describe('saved trees', () => {
  const sound = () => ({
    combine: 'sum',
    base: [10],
    categorySets: [[0, 9]],
    importances: [0.5, 0.5],
    trees: [
      {
        feature: Int32Array.of(0, 1),
        threshold: Float64Array.of(1.5, 0),
        categorySet: Int32Array.of(-1, 0),
        blankLeft: Uint8Array.of(0, 1),
        left: Int32Array.of(~0, ~1),
        right: Int32Array.of(1, ~2),
        leaves: Float64Array.of(1, 2, 3),
        firstScore: 0,
      },
    ],
  });

  it('send a value equal to the threshold, a listed category and a marked blank left', () => {
    const features = featuresOf([
      [1.5, 2, 2, 2, 2, null],
      [5, 9, 8, 10, null, 0],
    ]);
    expect([...loadEnsemble(sound())(features)[0]]).toEqual([11, 12, 13, 13, 12, 12]);
  });

  it('score no rows, and refuse the wrong number of features', () => {
    expect(loadEnsemble(sound())(featuresOf([[], []]))).toEqual([new Float64Array()]);
    expect(() => loadEnsemble(sound())(featuresOf([[1]]))).toThrow('grown on 2 features, but are given 1');
  });

  it.each([
    ['no list of trees', { trees: undefined }, {}],
    ['a tree that is null', { trees: [null] }, {}],
    ['a mean of no trees', { combine: 'mean', trees: [] }, {}],
    ['an unknown combination', { combine: 'vote' }, {}],
    ['a blank base', { base: [null] }, {}],
    ['two scores to sum', { base: [0, 0] }, {}],
    ['a negative category', { categorySets: [[-1]] }, {}],
    ['a huge category', { categorySets: [[2 ** 40]] }, {}],
    ['a loop', {}, { right: Int32Array.of(1, 0) }],
    ['a split that is its own child', {}, { right: Int32Array.of(1, 1) }],
    ['a split with two parents', {}, { left: Int32Array.of(1, ~1) }],
    ['a missing leaf', {}, { left: Int32Array.of(~3, ~1) }],
    ['a missing feature', {}, { feature: Int32Array.of(0, 2) }],
    ['a missing category set', {}, { categorySet: Int32Array.of(-1, 1) }],
    ['a missing score', {}, { firstScore: 1 }],
    ['a short list', {}, { blankLeft: Uint8Array.of(0) }],
    ['too few leaves', {}, { leaves: Float64Array.of(1, 2) }],
    ['an infinite leaf', {}, { leaves: Float64Array.of(1, 2, Infinity) }],
    ['a blank threshold', {}, { threshold: Float64Array.of(Number.NaN, 0) }],
  ])('are refused with %s', (_, ofEnsemble, ofTree) => {
    const state = sound();
    Object.assign(state.trees[0], ofTree);
    expect(() => loadEnsemble({ ...state, ...ofEnsemble })).toThrow(expect.objectContaining({ code: 'INVALID_MODEL' }));
  });
});
