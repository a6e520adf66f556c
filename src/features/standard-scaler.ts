import { z } from 'zod';
import { defineFeature } from '../core/stage/feature.js';
import { after } from '../core/stage/summaries.js';
import { nameList } from '../core/validate.js';
import { chosenNumbers, isContinuous } from './columns.js';
import { describeScaler, type ScalerState, scalerOperations } from './scaling.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every number column that is not categorical.'),
  withMean: z.boolean().default(true).describe("Subtracts the mean. Spark's default is false."),
  withStd: z.boolean().default(true).describe('Divides by the sample standard deviation; a constant column becomes 0.'),
});

export const standardScaler = defineFeature({
  type: 'standard-scaler',
  summary: 'Gives each column mean 0 and standard deviation 1 on the training rows.',
  options,

  plan(columns, { columns: names }) {
    chosenNumbers(columns, names, isContinuous);
    return columns;
  },

  learn(rows, { columns: names, withMean, withStd }) {
    const chosen = chosenNumbers(rows.columns, names, isContinuous);
    return after(
      rows.summarise(chosen.map(({ name }) => ({ kind: 'moments', column: name }))),
      (moments): ScalerState => ({
        columns: moments.map(({ mean, deviation }, at) => {
          const scale = deviation > 0 ? 1 / deviation : 0;
          return { name: chosen[at].name, shift: withMean ? mean : 0, scale: withStd ? scale : 1, base: 0 };
        }),
      }),
    );
  },

  operations: scalerOperations,
  describe: describeScaler,
});
