import { z } from 'zod';
import { defineEstimator } from '../../../core/stage/estimator.js';
import { trainingRows } from '../binning/training-data.js';
import { boosterFor, gbt } from '../boosting/gbt.js';
import { variancePower } from '../boosting/loss-options.js';
import { ensembleTraits } from '../ensemble.js';
import { commonOptions } from '../options.js';

/** Each effect is saved as a tree on one feature, so the model predicts, exports and explains itself as trees do. */
export const gam = defineEstimator({
  ...ensembleTraits,
  accepts: { blanks: true, categories: true },
  type: 'gam',
  summary: 'A penalised linear model with a smooth effect for each feature, which learns how far to shrink each.',
  options: z.strictObject({
    lossType: z
      .enum(['logistic', 'squared', 'poisson', 'tweedie'])
      .optional()
      .describe(
        'Default: `logistic` for classification, `squared` for regression. The other two multiply the effects.',
      ),
    variancePower,
    weightCol: commonOptions.weightCol,
  }),

  async fit(set, options, context) {
    const settings = gbt.options.parse({ ...options, smoothStart: true });
    const booster = await boosterFor(trainingRows(set), settings, { maxDepth: 0, trials: 0 }, context);
    return booster.fit(0, 0);
  },
});
