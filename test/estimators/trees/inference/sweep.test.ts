import { describe, expect, it } from 'vitest';
import { loadEnsemble } from '../../../../src/estimators/trees/inference/predict.js';
import { sweepingScorer } from '../../../../src/estimators/trees/inference/sweep.js';
import { createRandom } from '../../../../src/numeric/random.js';
import { atOnce } from '../../../../src/numeric/steps.js';
import { featuresOf, plainLeaf } from '../support.js';

const ODD_THRESHOLDS = [-Infinity, -1e300, 0, 1e-300, 1e300, Infinity];

/** Feature 0 is cut at `cuts` whole numbers, feature 1 has `categories`, and feature 2 is cut at odd places. */
function randomTrees({ splits, cuts, categories }, random) {
  const categorySets = Array.from({ length: 6 }, () => [...Array(categories).keys()].filter(() => random.below(2)));
  categorySets.push([], [categories - 1]);
  let cut = 0;
  const trees = Array.from({ length: 30 }, () => {
    const children = Array.from({ length: splits }, () => []);
    const open = splits ? [0, 1] : [];
    for (let split = 1; split < splits; split++) {
      const [place] = open.splice(random.below(open.length), 1, 2 * split, 2 * split + 1);
      children[place >> 1][place & 1] = split;
    }
    for (const [leaf, place] of open.entries()) children[place >> 1][place & 1] = ~leaf;
    const feature = Int32Array.from(children, () => random.below(3));
    return {
      feature,
      threshold: Float64Array.from(feature, (own) => (own ? ODD_THRESHOLDS[random.below(6)] : cut++ % cuts)),
      categorySet: feature.map((own) => (own === 1 ? random.below(categorySets.length) : -1)),
      blankLeft: Uint8Array.from(feature, () => random.below(2)),
      left: Int32Array.from(children, ([left]) => left),
      right: Int32Array.from(children, ([, right]) => right),
      leaves: Float64Array.from({ length: splits + 1 }, () => random.next()),
      firstScore: 0,
    };
  });
  return { combine: 'sum', base: [1], categorySets, importances: [1, 0, 0], trees };
}

describe('scoring many rows', () => {
  it.each([
    [{ splits: 0, cuts: 1, categories: 1 }, true],
    [{ splits: 1, cuts: 1, categories: 1 }, true],
    [{ splits: 40, cuts: 20, categories: 13 }, true],
    [{ splits: 40, cuts: 20, categories: 14 }, true],
    [{ splits: 255, cuts: 254, categories: 253 }, true],
    [{ splits: 256, cuts: 254, categories: 253 }, false],
    [{ splits: 255, cuts: 255, categories: 253 }, false],
    [{ splits: 255, cuts: 254, categories: 254 }, false],
  ])('gives exactly the sum of plain walks, with %o', (shape, isSwept) => {
    const random = createRandom(shape.splits, 'trees');
    const state = randomTrees(shape, random);
    const column = (draw) => Array.from({ length: 700 }, () => (random.below(8) ? draw() : null));
    const features = featuresOf([
      column(() => random.below(2 * shape.cuts + 3) / 2 - 1),
      column(() => random.below(shape.categories + 2)),
      column(() => [...ODD_THRESHOLDS, -0, 1, -1][random.below(9)]),
    ]);
    const plain = Array.from({ length: features.rowCount }, (_, row) =>
      state.trees.reduce(
        (score, tree) =>
          score + tree.leaves[plainLeaf(tree, state.categorySets, (at) => features.columns[at].values[row])],
        1,
      ),
    );
    expect(atOnce(sweepingScorer(state)) !== undefined).toBe(isSwept);
    expect([...loadEnsemble(state)(features)[0]]).toEqual(plain);
  });
});
