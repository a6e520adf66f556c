import { z } from 'zod';
import { mean } from '../../numeric/stats.js';
import { defineForecastFeature } from '../stage.js';

export const rollingMean = defineForecastFeature({
  type: 'rolling-mean',
  summary: 'Gives the mean of the steps just before each step. The step itself is not included.',
  options: z.strictObject({
    days: z
      .array(z.int().min(1).max(3660))
      .min(1)
      .default([7, 28])
      .describe('How many steps each mean covers. On daily data, a step is a day.'),
  }),
  lookback: ({ days }) => Math.max(...days),
  columns: ({ days }) => days.map((count) => `mean_${count}`),
  values: ({ past }, { days }) => days.map((count) => mean(past.subarray(-count))),
});
