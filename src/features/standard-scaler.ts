import { z } from 'zod';
import { defineFeature } from '../core/stage.js';
import { nameList } from '../core/validate.js';
import { extent, mean, present, sampleVariance } from '../numeric/stats.js';
import { chosenNumbers, isContinuous, sameNames } from './columns.js';
import { describeScaler, loadScaler, type ScalerState } from './scaling.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every number column that is not categorical.'),
  withMean: z.boolean().default(true).describe("Subtracts the mean. Spark's default is false."),
  withStd: z.boolean().default(true).describe('Divides by the sample standard deviation; a constant column becomes 0.'),
});

export function standardScaling(
  name: string,
  { centre, deviation }: { centre: number; deviation: number },
  { withMean, withStd }: z.output<typeof options>,
): ScalerState['columns'][number] {
  const scale = deviation > 0 ? 1 / deviation : 0;
  return { name, shift: withMean ? centre : 0, scale: withStd ? scale : 1, base: 0 };
}

export const standardScaler = defineFeature({
  type: 'standard-scaler',
  summary: 'Gives each column mean 0 and standard deviation 1 on the training rows.',
  options,

  plan(columns, { columns: names }) {
    chosenNumbers(columns, names, isContinuous);
    return columns;
  },

  fit: ({ features }, settings): ScalerState => ({
    columns: chosenNumbers(features.columns, settings.columns, isContinuous).map((column) => {
      const values = present(column.values);
      const [low, high] = extent(values);
      // Rounding gives a column that is always 0.1 a tiny variance, so constants are found by their range.
      const deviation = high > low ? Math.sqrt(sampleVariance(values)) : 0;
      return standardScaling(column.name, { centre: values.length ? mean(values) : 0, deviation }, settings);
    }),
  }),

  load: loadScaler,
  sourcesOf: sameNames,
  describe: describeScaler,
});
