import { expect, it } from 'vitest';
import { gbt } from '../../../../src/estimators/trees/boosting/gbt.js';
import { randomForest } from '../../../../src/estimators/trees/forest/random-forest.js';
import { treeTerms } from '../../../../src/estimators/trees/inference/shap.js';
import { coverOfSplits, leafWidth } from '../../../../src/estimators/trees/state.js';
import { total } from '../../../support/credit.js';
import { mixedSet, train } from '../support.js';

/** The mean score when only the features in the bit set `known` are, and the others follow the cover. */
function meanGiven({ base, trees, categorySets }, score, row, known) {
  const ofTree = (tree) => {
    const covers = coverOfSplits(tree, tree.cover);
    const walk = (node) => {
      if (node < 0) return tree.leaves[~node * leafWidth(tree) + score - tree.firstScore];
      const children = [tree.left[node], tree.right[node]];
      if (!((known >> tree.feature[node]) & 1))
        return (
          total(children.map((child) => walk(child) * (child < 0 ? tree.cover[~child] : covers[child]))) / covers[node]
        );
      const value = row[tree.feature[node]];
      const isLeft = Number.isNaN(value)
        ? tree.blankLeft[node]
        : (categorySets[tree.categorySet[node]]?.includes(value) ?? value <= tree.threshold[node]);
      return walk(children[isLeft ? 0 : 1]);
    };
    return walk(tree.feature.length ? 0 : ~0);
  };
  return (
    base[score] +
    total(trees.filter((tree) => score >= tree.firstScore && score < tree.firstScore + leafWidth(tree)).map(ofTree))
  );
}

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

it.each([
  ['boosted classes', gbt, 2, { maxIter: 4, maxDepth: 4 }, 0],
  ['one of three boosted classes', gbt, 3, { maxIter: 3, maxDepth: 3 }, 1],
  ['a deep forest', randomForest, 0, { numTrees: 2, maxDepth: 12 }, 0],
  ['one class of a forest', randomForest, 3, { numTrees: 2, maxDepth: 7 }, 2],
])('equals Shapley values by brute force, for %s', async (_, estimator, classCount, options, score) => {
  const set = mixedSet(400, classCount, { noiseColumns: 3 });
  const { state } = await train(estimator, set, options);
  const terms = treeTerms(state, score);
  const shares = terms.of(set.features);
  const count = shares.length;
  for (let at = 0; at < 400; at += 37) {
    const row = set.features.columns.map(({ values }) => values[at]);
    const means = Array.from({ length: 2 ** count }, (_, known) => meanGiven(state, score, row, known));
    const exact = row.map((_, feature) =>
      total(
        means.map((without, known) => {
          const size = known.toString(2).replaceAll('0', '').length;
          return (
            ((means[known | (1 << feature)] - without) * factorial(size) * factorial(count - size - 1)) /
            factorial(count)
          );
        }),
      ),
    );
    expect(shares.map((values) => values[at])).toEqual(exact.map((value) => expect.closeTo(value, 11)));
    expect(terms.base).toBeCloseTo(means[0], 11);
  }
});

it('refuses trees that were saved without cover', async () => {
  const { state } = await train(gbt, mixedSet(200, 2), { maxIter: 2 });
  const old = { ...state, trees: state.trees.map(({ cover: _, ...tree }) => tree) };
  expect(() => treeTerms(old, 0)).toThrow('saved without the cover');
});
