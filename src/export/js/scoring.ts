// The source of the scoring functions in an exported module. A module includes only those that it uses.
import { type Ensemble, leafWidth } from '../../estimators/trees/state.js';
import { literal } from './literal.js';

export const COUNT_BELOW = `
function countBelow(ascending, value) {
  let low = 0;
  for (let high = ascending.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}`;

export const CATEGORY_OF = `
function categoryFinder(categories) {
  const positions = new Map(categories.map((category, position) => [category, position]));
  return (text) => (text === null ? NaN : (positions.get(text) ?? positions.get(unpadded(text)) ?? categories.length));
}`;

export const FIND_TERMS = `
function termFinder(terms, from, to) {
  const targets = [...to];
  const folds = new Map([...from].map((character, at) => [character, targets[at]]));
  return (text) => {
    const folded = text === null ? '' : ' ' + Array.from(text, (character) => folds.get(character) ?? character).join('') + ' ';
    return terms.map((term) => (folded.includes(term) ? 1 : 0));
  };
}`;

export const LINEAR = `
function linear(intercept, coefficients, values) {
  let sum = intercept;
  for (let at = 0; at < coefficients.length; at++) sum += coefficients[at] * values[at];
  return sum;
}`;

export const ADD_TREES = `
// A split has four numbers: its feature, its left and right child, and twice its set (or -1) plus 1 if blanks go left.
// A tree has three: its root, its first score, and how many values a leaf has. A child below 0 is ~(its place in leaves).
function addTrees({ base, trees, splits, thresholds, leaves, sets }, values) {
  const scores = base.slice();
  for (let tree = 0; tree < trees.length; tree += 3) {
    let node = trees[tree];
    while (node >= 0) {
      const at = 4 * node;
      const value = values[splits[at]];
      const rule = splits[at + 3];
      if (value !== value) node = splits[at + 2 - (rule & 1)];
      else if (rule < 0) node = splits[at + 1 + +(value > thresholds[node])];
      else node = splits[at + (value < sets[rule >> 1].length && sets[rule >> 1][value] ? 1 : 2)];
    }
    for (let place = 0; place < trees[tree + 2]; place++) scores[trees[tree + 1] + place] += leaves[~node + place];
  }
  return scores;
}

function members(codes) {
  const isMember = new Uint8Array(codes.reduce((size, code) => Math.max(size, code + 1), 0));
  for (const code of codes) isMember[code] = 1;
  return isMember;
}`;

export const doubles = (values: ArrayLike<number>): string => `new Float64Array(${literal(Array.from(values))})`;

/** The ensemble as `addTrees` reads it. */
export function treeTables({ base, trees, categorySets }: Ensemble): string {
  const [heads, splits, thresholds, leaves]: number[][] = [[], [], [], []];
  for (const tree of trees) {
    const [firstSplit, firstValue, width] = [thresholds.length, leaves.length, leafWidth(tree)];
    const moved = (child: number): number => (child < 0 ? ~(firstValue + ~child * width) : firstSplit + child);
    heads.push(moved(tree.feature.length ? 0 : ~0), tree.firstScore, width);
    for (const [at, feature] of tree.feature.entries()) {
      splits.push(feature, moved(tree.left[at]), moved(tree.right[at]), 2 * tree.categorySet[at] + tree.blankLeft[at]);
      thresholds.push(tree.threshold[at]);
    }
    for (const value of tree.leaves) leaves.push(value);
  }
  return `{
  base: ${literal(base)},
  trees: new Int32Array(${literal(heads)}),
  splits: new Int32Array(${literal(splits)}),
  thresholds: ${doubles(thresholds)},
  leaves: ${doubles(leaves)},
  sets: ${literal(categorySets)}.map(members),
}`;
}
