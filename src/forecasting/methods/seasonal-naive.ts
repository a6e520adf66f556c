import { z } from 'zod';
import { AssayError, counted } from '../../core/errors.js';
import { eachDayAfter, endOf } from '../series/series.js';
import { defineForecaster } from '../stage.js';
import { DAILY, seasonOf, UNITS } from '../time/axis.js';

export const seasonalNaive = defineForecaster({
  type: 'seasonal-naive',
  summary: 'Repeats the last season: a day of hours, a week of days, a year of weeks or months.',
  accepts: { frequencies: UNITS },
  options: z.strictObject({
    period: z
      .int()
      .min(1)
      .max(20_000)
      .optional()
      .describe('How many steps repeat; 1 repeats the last value. Default: the season.'),
  }),
  fit({ values }, options, { axis = DAILY }) {
    const { period = seasonOf(axis) } = options;
    if (values.length >= period) return { period };
    const message = `Repeating ${counted(period, axis.noun)} needs that much history, but there is only ${counted(values.length, axis.noun)} of it.`;
    throw new AssayError('TOO_FEW_ROWS', message, { hint: 'Lower `period`.' });
  },
  load:
    ({ period }) =>
    (history, horizon) => {
      const last = history.values.subarray(-period);
      return eachDayAfter(history, horizon, (step) => last[(step - endOf(history)) % last.length]);
    },
});
