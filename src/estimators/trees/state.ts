import { AssayError } from '../../core/errors.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Steps } from '../../numeric/steps.js';

/**
 * One tree. The first six arrays have an entry for each split. Split 0 is the root; a tree with no split is leaf 0.
 *
 * At a split, a row goes left when its value of `feature`
 * - is blank, and `blankLeft` is 1; or else
 * - is listed in the split's category set, where it has one; or else
 * - is at most `threshold`.
 */
export interface Tree {
  /** A position among the feature columns. */
  feature: Int32Array;
  /**
   * In the feature's own units. Infinity separates blanks from all values. It is 0, and unused, if the split has a
   * category set.
   */
  threshold: Float64Array;
  /** A position in the ensemble's `categorySets`, or -1 to use the threshold. */
  categorySet: Int32Array;
  blankLeft: Uint8Array;
  /** The position of a later split. A negative value means the leaf `~left`, which is `-1 - left`. */
  left: Int32Array;
  right: Int32Array;
  /** The values of the leaves in order, `leafWidth(tree)` for each. A tree has one more leaf than it has splits. */
  leaves: Float64Array;
  /**
   * The training weight that reached each leaf; `coverOfSplits` adds it up for the splits. A forest counts the rows
   * drawn for the tree, as often as they were drawn. Boosting counts all training rows, sampled or not (on Spark, only
   * the sampled ones), by their weights and not by their Hessians. Older models have no cover.
   */
  cover?: Float32Array;
  /** The score that a leaf's first value adds to; further values add to the scores after it. */
  firstScore: number;
}

/** How scores become predictions. */
const COMBINATIONS = [
  /** Each score is divided by the number of trees. There is one score, or one for each class. */
  'mean',
  /** The one score is the prediction. */
  'sum',
  /** The one score is the logarithm of the prediction. */
  'exp',
  /** The one score is the log-odds of the second class. */
  'logistic',
  /** Each class has a score, and softmax turns them into probabilities. */
  'softmax',
] as const;

/** What `decision-tree`, `random-forest` and `gbt` save. Scores start at `base`, and each tree adds a leaf, in order. */
export interface Ensemble {
  combine: (typeof COMBINATIONS)[number];
  base: number[];
  trees: Tree[];
  /**
   * Ascending category codes. A category not seen in training has the code `categories.length`, and like any other
   * it goes left only where it is listed.
   */
  categorySets: number[][];
  /** One for each feature column. They add up to 1, or are all 0 when no tree splits. */
  importances: number[];
}

export const leafWidth = (tree: Tree): number => tree.leaves.length / (tree.feature.length + 1);

const LARGEST_FLOAT32 = 3.4e38;

/** Leaves' weights as a tree stores them. Only their ratios matter, so single precision is enough. */
export function toCover(weights: ArrayLike<number>): Float32Array {
  const cover = new Float32Array(weights.length);
  for (let leaf = 0; leaf < cover.length; leaf++) cover[leaf] = Math.min(weights[leaf], LARGEST_FLOAT32);
  return cover;
}

/** The training weight at each split, given the tree's `cover`. */
export function coverOfSplits({ left, right }: Tree, cover: Float32Array): Float64Array {
  const totals = new Float64Array(left.length);
  const coverAt = (child: number): number => (child < 0 ? cover[~child] : totals[child]);
  for (let split = left.length - 1; split >= 0; split--) totals[split] = coverAt(left[split]) + coverAt(right[split]);
  return totals;
}

const isIndex = (value: number, size: number): boolean => Number.isInteger(value) && value >= 0 && value < size;
const MAX_CATEGORIES = 2 ** 27;

/** Throws unless every row is sure to reach a leaf, and to get finite scores there. */
export function* checkEnsemble(state: Ensemble): Steps<void> {
  const fault = yield* faultOfEnsemble(state);
  if (!fault) return;
  throw new AssayError('INVALID_MODEL', `The saved trees are damaged: ${fault}.`, { hint: 'Train the model again.' });
}

function* faultOfEnsemble(state: Ensemble): Steps<string | undefined> {
  if (![state?.base, state?.trees, state?.categorySets, state?.importances].every(Array.isArray)) {
    return 'a part is missing';
  }
  const { combine, base, trees, categorySets, importances } = state;
  if (!COMBINATIONS.includes(combine)) return 'the way to combine them is unknown';
  if (![...base, ...importances].every(Number.isFinite)) return 'a number is not finite';
  const maxScores = combine === 'mean' || combine === 'softmax' ? Number.POSITIVE_INFINITY : 1;
  if (base.length === 0 || base.length > maxScores) return 'the number of scores is wrong';
  if (combine === 'mean' && trees.length === 0) return 'there are no trees';
  if (!categorySets.every((set) => Array.isArray(set) && set.every((code) => isIndex(code, MAX_CATEGORIES)))) {
    return 'a category set is not a list of codes';
  }
  for (const [index, tree] of trees.entries()) {
    const fault = faultOfTree(tree, state);
    if (fault) return `in tree ${index + 1}, ${fault}`;
    yield;
  }
  return undefined;
}

function isCover(cover: unknown, leafCount: number): boolean {
  if (!(cover instanceof Float32Array) || cover.length !== leafCount) return false;
  for (let leaf = 0; leaf < leafCount; leaf++) if (!(cover[leaf] >= 0 && Number.isFinite(cover[leaf]))) return false;
  return true;
}

function faultOfTree(tree: Tree, { base, categorySets, importances }: Ensemble): string | undefined {
  const { feature, threshold, categorySet, blankLeft, left, right, leaves, firstScore } = tree ?? {};
  const perSplit = [feature, threshold, categorySet, blankLeft, left, right];
  if (![...perSplit, leaves].every(ArrayBuffer.isView)) return 'a part is missing';
  const splits = feature.length;
  if (perSplit.some(({ length }) => length !== splits)) return 'the lists differ in length';
  if (!isIndex(leafWidth(tree) - 1, base.length) || !isIndex(firstScore, base.length - leafWidth(tree) + 1)) {
    return 'the leaves do not match the scores';
  }
  if (!leaves.every(Number.isFinite) || threshold.includes(Number.NaN)) return 'a number is not finite';
  if (tree.cover !== undefined && !isCover(tree.cover, splits + 1)) return 'the cover is not a weight for each leaf';
  // Leaves first, then splits.
  const reached = new Uint8Array(2 * splits + 1);
  for (let split = 0; split < splits; split++) {
    if (!isIndex(feature[split], importances.length)) return 'a split names no feature';
    if (!isIndex(categorySet[split] + 1, categorySets.length + 1)) return 'a split names no category set';
    for (const child of [left[split], right[split]]) {
      const leadsOn = child < 0 ? isIndex(-1 - child, splits + 1) : child > split && isIndex(child, splits);
      if (!leadsOn || reached[child + splits + 1]++)
        return 'a branch points to a missing node, or to one that was already visited';
    }
  }
  return undefined;
}

/** Features by importance, highest first. */
export function describeImportances(importances: readonly number[], features: readonly string[]): LearnedTable {
  const rows = importances.map((value, index): [string, number] => [features[index], value]);
  rows.sort((a, b) => b[1] - a[1]);
  return { title: 'Feature importances', chart: 'importances', columns: ['feature', 'importance'], rows };
}
