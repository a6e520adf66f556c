import { z } from 'zod';
import { defineEstimator } from '../../../core/stage/estimator.js';
import { ensembleTraits } from '../ensemble.js';
import { commonOptions, impurityOptions, maxDepth } from '../options.js';
import { fitForest } from './forest.js';

const ONE_TREE_ON_EVERYTHING = { numTrees: 1, bootstrap: false, subsamplingRate: 1, featureSubsetStrategy: 'all' };

/** CART without pruning: Breiman, Friedman, Olshen and Stone 1984. */
export const decisionTree = defineEstimator({
  ...ensembleTraits,
  type: 'decision-tree',
  summary: 'One tree, grown on all rows and features.',
  binsFeatures: true,
  options: z.strictObject({
    maxDepth: maxDepth
      .default(5)
      .describe('The maximum depth of the tree. Raise it for a closer fit; lower it for a tree that people can read.'),
    ...impurityOptions,
    ...commonOptions,
  }),
  ranges: () => ({
    maxDepth: { min: 2, max: 16 },
    minInstancesPerNode: { min: 1, max: 200, log: true, times: 'rowWeight' },
  }),
  fit: (data, options, context) => fitForest(data, { ...options, ...ONE_TREE_ON_EVERYTHING }, context),
});
