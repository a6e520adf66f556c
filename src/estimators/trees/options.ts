import { z } from 'zod';
import { MAX_BINS } from './binning/binning.js';

const NAMED_SUBSETS = {
  all: (features: number): number => features,
  sqrt: Math.sqrt,
  log2: Math.log2,
  onethird: (features: number): number => features / 3,
};

export const featureSubsetStrategy = z
  .union([
    z.enum(['auto', 'all', 'sqrt', 'log2', 'onethird']),
    z.number().refine((size) => size > 0 && (size < 1 || Number.isInteger(size)), {
      error: 'Give a share between 0 and 1, or a whole number of features.',
    }),
    // Spark takes numbers as text, where "1" is one feature and "1.0" is all of them.
    z.stringFormat('number', /^([1-9]\d*|0?\.\d*[1-9]\d*|1\.0+)$/, {
      error: 'Expected auto, all, sqrt, log2, onethird, a share between 0 and 1, or a number of features',
    }),
  ])
  .default('auto');
export type SubsetStrategy = z.output<typeof featureSubsetStrategy>;

export function featuresPerSplit(strategy: SubsetStrategy, automatic: SubsetStrategy, features: number): number {
  const chosen = String(strategy === 'auto' ? automatic : strategy);
  const size = Object.hasOwn(NAMED_SUBSETS, chosen)
    ? NAMED_SUBSETS[chosen as keyof typeof NAMED_SUBSETS](features)
    : Number(chosen) * (/^\d+$/.test(chosen) ? 1 : features);
  // The margin stops 0.7 × 10, which is slightly above 7 in floating point, from being rounded up to 8.
  return Math.max(1, Math.min(features, Math.ceil(size - 1e-9)));
}

export const maxDepth = z.int().min(0).max(30);
export const minInstancesPerNode = z.int().min(1).max(1e9);
export const subsamplingRate = z.number().gt(0).max(1);

export const monotone = z
  .record(z.string(), z.enum(['up', 'down']))
  .optional()
  .describe(
    'A direction for each column. With `up`, the prediction (or the probability of the positive class) never falls as the column rises. With `down`, it never rises.',
  );

/** The options of every kind of tree. */
export const commonOptions = {
  maxBins: z
    .int()
    .min(2)
    .default(MAX_BINS)
    .describe(
      `The maximum number of bins for a numeric feature. A value above ${MAX_BINS} is treated as ${MAX_BINS}. It does not limit categories. Lower it for coarser, steadier splits.`,
    ),
  minInfoGain: z
    .number()
    .min(0)
    .default(0)
    .describe('A node is split only if that lowers the impurity by at least this much. Raise it for smaller trees.'),
  monotone,
  weightCol: z.string().optional().describe('A column of row weights.'),
};

/** The options that a single tree and a forest share. */
export const impurityOptions = {
  impurity: z
    .enum(['gini', 'entropy', 'variance'])
    .optional()
    .describe(
      'The measure of impurity that splits reduce. Default: `gini` for classification, `variance` for regression.',
    ),
  minInstancesPerNode: minInstancesPerNode
    .default(1)
    .describe('The minimum number of rows in a leaf. Raise it on noisy labels.'),
  minWeightFractionPerNode: z
    .number()
    .min(0)
    .lt(0.5)
    .default(0)
    .describe('The minimum share of the total weight in a leaf. Raise it for smaller trees.'),
};
