import { z } from 'zod';
import { defineEstimator } from '../../../core/stage/estimator.js';
import { ensembleTraits } from '../ensemble.js';
import { commonOptions, featureSubsetStrategy, impurityOptions, maxDepth, subsamplingRate } from '../options.js';
import { fitForest } from './forest.js';

/** Random forests: Breiman 2001. */
export const randomForest = defineEstimator({
  ...ensembleTraits,
  type: 'random-forest',
  summary: 'The mean of many trees, each grown on a random draw of the rows and features.',
  binsFeatures: true,
  options: z.strictObject({
    numTrees: z
      .int()
      .min(1)
      .max(10_000)
      .default(100)
      .describe('How many trees to grow. More trees give steadier scores, but take more time and space.'),
    maxDepth: maxDepth
      .default(14)
      .describe('The maximum depth of a tree. Lower it on noisy labels, or for a smaller model.'),
    featureSubsetStrategy: featureSubsetStrategy.describe(
      'How many features are tried at each split: a rule, a share or a count. `auto` is `sqrt` for classification, `onethird` for regression, and `all` for one tree. Raise it when few features matter.',
    ),
    subsamplingRate: subsamplingRate
      .default(1)
      .describe('The rows drawn for each tree, as a share of all rows. Lower it for quicker, more varied trees.'),
    bootstrap: z.boolean().default(true).describe('Whether rows are drawn with replacement.'),
    ...impurityOptions,
    ...commonOptions,
  }),
  // More trees are never worse, so there is no best number to find.
  ranges: () => ({
    maxDepth: { min: 4, max: 24 },
    minInstancesPerNode: { min: 1, max: 50, log: true, times: 'rowWeight' },
    featureSubsetStrategy: { min: 0.1, max: 1 },
    subsamplingRate: { min: 0.4, max: 1 },
  }),
  fit: fitForest,
});
