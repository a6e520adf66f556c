import { z } from 'zod';
import type { Context } from '../../../core/context.js';
import { AssayError, counted } from '../../../core/errors.js';
import { defineEstimator } from '../../../core/stage/estimator.js';
import type { TrainingSet } from '../../../core/stage/training-set.js';
import { deriveSeed } from '../../../numeric/random.js';
import { importancesOf, shares } from '../binned-tree.js';
import { reportProgress, type TreeTrainingRows, trainingRows } from '../binning/training-data.js';
import { ensembleTraits } from '../ensemble.js';
import { featureSubsetStrategy, featuresPerSplit, maxDepth } from '../options.js';
import type { Ensemble, Tree } from '../state.js';

/** A node of ml-cart, the trees inside ml-random-forest. Values below `splitValue` go left. */
interface CartNode {
  splitColumn: number;
  splitValue: number;
  left?: CartNode;
  right?: CartNode;
  distribution: number | { maxRowIndex(row: number): [number, number] };
}

/** A trained forest of one tree, which sees only the features in `indexes`. */
export interface CartForest {
  estimators: { root: CartNode }[];
  indexes: number[][];
}

const options = z.strictObject({
  numTrees: z.int().min(1).max(10_000).default(20).describe('How many trees to grow. More trees give steadier scores.'),
  maxDepth: maxDepth.default(10).describe('The maximum depth of a tree. Lower it on noisy labels.'),
  featureSubsetStrategy: featureSubsetStrategy.describe(
    'How many features each tree gets: a rule, a share or a count. `auto` is 0.7.',
  ),
  maxRows: z
    .int()
    .min(1)
    .default(5000)
    .describe('The maximum number of training rows. Fitting time grows with the square of that number.'),
});

async function fit(set: TrainingSet, given: z.output<typeof options>, context: Context): Promise<Ensemble> {
  const rows = trainingRows(set);
  const { features, labels, classCount } = rows;
  if (labels.length > given.maxRows) {
    const limit = counted(given.maxRows, 'training row');
    throw new AssayError(
      'LIMIT_EXCEEDED',
      `mljs-forest takes at most ${limit}, and was given ${counted(labels.length, 'row')}.`,
      {
        hint: 'Use random-forest, which is far quicker, or raise maxRows and wait.',
      },
    );
  }
  const { RandomForestClassifier, RandomForestRegression } = await import('ml-random-forest');
  const matrix = Array.from(labels, (_, row) => features.columns.map(({ values }) => values[row]));
  const size = featuresPerSplit(given.featureSubsetStrategy, 0.7, features.columns.length);
  const grown = [];
  // One tree at a time, so that the work shows progress and can be cancelled.
  for (let index = 0; index < given.numTrees; index++) {
    await reportProgress(context, 'Growing trees', index / given.numTrees);
    const settings = {
      nEstimators: 1,
      seed: deriveSeed(context.seed, 'tree', index) | 0,
      // The library reads 1 as all features, so one feature is asked for as a share.
      maxFeatures: size === 1 ? Math.min(1.5 / features.columns.length, 1) : size,
      replacement: false,
      useSampleBagging: true,
      noOOB: true,
      // In regression its "gain" is the error that remains, so a threshold of 0 would refuse a perfect split.
      treeOptions: { maxDepth: given.maxDepth, minNumSamples: 1, gainThreshold: classCount ? 0 : -1 },
    };
    const forest = classCount ? new RandomForestClassifier(settings) : new RandomForestRegression(settings);
    forest.train(matrix, Array.from(labels));
    grown.push(convertTree(forest as unknown as CartForest, rows));
  }
  return {
    combine: 'mean',
    base: new Array(classCount || 1).fill(0),
    trees: grown.map(({ tree }) => tree),
    categorySets: [],
    importances: importancesOf(
      grown.map(({ gains }) => shares(gains)),
      features.columns.length,
    ),
  };
}

/** Converts the tree to Assay's form, where a leaf votes for one class. Also measures its gain on each feature. */
function convertTree(
  { estimators, indexes }: CartForest,
  training: TreeTrainingRows,
): { tree: Tree; gains: Float64Array } {
  const { columns } = training.features;
  const splits: { feature: number; threshold: number; left: number; right: number }[] = [];
  const leaves: number[][] = [];
  const gains = new Float64Array(columns.length);
  const visit = ({ splitColumn, splitValue, left, right, distribution }: CartNode, rows: number[]): number => {
    if (!left || !right) {
      if (typeof distribution === 'number') return -leaves.push([distribution]);
      return -leaves.push(new Array(training.classCount).fill(0).with(distribution.maxRowIndex(0)[1], 1));
    }
    const split = { feature: indexes[0][splitColumn], threshold: justBelow(splitValue), left: 0, right: 0 };
    const position = splits.push(split) - 1;
    const below = rows.filter((row) => columns[split.feature].values[row] < splitValue);
    const above = rows.filter((row) => columns[split.feature].values[row] >= splitValue);
    gains[split.feature] += Math.max(
      explained(below, training) + explained(above, training) - explained(rows, training),
      0,
    );
    split.left = visit(left, below);
    split.right = visit(right, above);
    return position;
  };
  visit(estimators[0].root, [...training.labels.keys()]);
  const tree = {
    feature: Int32Array.from(splits, ({ feature }) => feature),
    threshold: Float64Array.from(splits, ({ threshold }) => threshold),
    categorySet: new Int32Array(splits.length).fill(-1),
    blankLeft: new Uint8Array(splits.length),
    left: Int32Array.from(splits, ({ left }) => left),
    right: Int32Array.from(splits, ({ right }) => right),
    leaves: Float64Array.from(leaves.flat()),
    firstScore: 0,
  };
  return { tree, gains };
}

/**
 * The sum of squares that the mean of these rows explains. A split raises it as much as it lowers the variance or Gini
 * impurity.
 */
function explained(rows: number[], { labels, classCount, centre, spread }: TreeTrainingRows): number {
  const sums = new Array<number>(classCount || 1).fill(0);
  for (const row of rows) sums[classCount ? labels[row] : 0] += classCount ? 1 : (labels[row] - centre) / spread;
  return sums.reduce((total, sum) => total + sum ** 2 / rows.length, 0);
}

/** The greatest number less than `value`. */
function justBelow(value: number): number {
  if (value === 0) return -Number.MIN_VALUE;
  const number = Float64Array.of(value);
  new BigInt64Array(number.buffer)[0] += value > 0 ? -1n : 1n;
  return number[0];
}

export const mljsForest = defineEstimator({
  ...ensembleTraits,
  type: 'mljs-forest',
  summary: 'A random forest grown by the ml-random-forest package, for small tables.',
  // The package takes category codes as plain numbers. One-hot columns would multiply its time.
  accepts: { categories: true },
  usesWeights: false,
  options,
  ranges: () => ({ maxDepth: { min: 3, max: 16 }, featureSubsetStrategy: { min: 0.3, max: 1 } }),
  fit,
});
