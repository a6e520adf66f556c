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
  // The margin keeps 0.7 of 10, which computes as a shade over 7, from becoming 8.
  return Math.max(1, Math.min(features, Math.ceil(size - 1e-9)));
}

export const maxDepth = z.int().min(0).max(30);
export const minInstancesPerNode = z.int().min(1).max(1e9);
export const subsamplingRate = z.number().gt(0).max(1);

/** The options of every kind of tree. */
export const commonOptions = {
  maxBins: z
    .int()
    .min(2)
    .default(MAX_BINS)
    .describe(
      `The most bins for a numeric feature; above ${MAX_BINS} counts as ${MAX_BINS}. It does not limit categories. Lower it for coarser, steadier splits.`,
    ),
  minInfoGain: z
    .number()
    .min(0)
    .default(0)
    .describe('The least fall in impurity for which a node is split. Raise it for smaller trees.'),
  monotone: z
    .record(z.string(), z.enum(['up', 'down']))
    .optional()
    .describe(
      'By column: `up` where the prediction, or the chance of the positive class, may never fall as the column rises; `down` where it may never rise.',
    ),
  weightCol: z.string().optional().describe('A column of row weights.'),
};

/** The options that a single tree and a forest share. */
export const impurityOptions = {
  impurity: z
    .enum(['gini', 'entropy', 'variance'])
    .optional()
    .describe('What a split reduces. Default: `gini` for classification, `variance` for regression.'),
  minInstancesPerNode: minInstancesPerNode.default(1).describe('The fewest rows in a leaf. Raise it on noisy labels.'),
  minWeightFractionPerNode: z
    .number()
    .min(0)
    .lt(0.5)
    .default(0)
    .describe('The least share of all weight in a leaf. Raise it for smaller trees.'),
};
