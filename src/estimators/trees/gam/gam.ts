import { z } from 'zod';
import { defineEstimator } from '../../../core/stage/estimator.js';
import { trainingRows } from '../binning/training-data.js';
import { boosterFor, gbt } from '../boosting/gbt.js';
import { ensembleTraits } from '../ensemble.js';
import { lossOptions } from '../losses/choice.js';
import { commonOptions } from '../options.js';
import { suitsSmooth } from './smooth.js';

/** Each effect is saved as a tree on one feature, so the model predicts, exports and explains itself as trees do. */
export const gam = defineEstimator({
  ...ensembleTraits,
  keepsLabelSign: true,
  accepts: { blanks: true, categories: true },
  type: 'gam',
  summary:
    'A penalised linear model with a smooth effect for each feature, each with a penalty that is learned from the data.',
  options: z.strictObject({
    ...lossOptions(suitsSmooth),
    weightCol: commonOptions.weightCol,
  }),

  async fit(set, options, context) {
    const settings = gbt.options.parse({ ...options, smoothStart: true });
    const booster = await boosterFor(trainingRows(set), settings, { maxDepth: 0, trials: 0 }, context);
    return booster.fit(0, 0);
  },
});
