import { z } from 'zod';
import { defineForecastFeature } from '../stage.js';

export const lags = defineForecastFeature({
  type: 'lags',
  summary: 'Gives the value some steps earlier. If that step is after the history, its forecast is used.',
  options: z.strictObject({
    days: z
      .array(z.int().min(1).max(3660))
      .min(1)
      .default([1, 7, 14])
      .describe('How many steps to look back. On daily data, a step is a day.'),
  }),
  lookback: ({ days }) => Math.max(...days),
  columns: ({ days }) => days.map((lag) => `lag_${lag}`),
  values: ({ past }, { days }) => days.map((lag) => past[past.length - lag]),
});
