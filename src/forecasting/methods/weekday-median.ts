import { z } from 'zod';
import { median, present } from '../../numeric/stats.js';
import { eachDayAfter, knownValues, lastDays, WEEK, WEEKDAY_NAMES, weekdayOf } from '../series/series.js';
import { defineForecaster } from '../stage.js';

export const weekdayMedian = defineForecaster({
  type: 'weekday-median',
  summary: 'Gives each day the median of its weekday over the last weeks.',
  options: z.strictObject({
    weeks: z.int().min(1).max(520).default(8).describe('How many of the last weeks the medians are taken from.'),
  }),
  fit: (_, { weeks }) => ({ weeks }),
  load:
    ({ weeks }) =>
    (history, horizon) => {
      const recent = lastDays(history, weeks * WEEK);
      const medians = WEEKDAY_NAMES.map((_, weekday) => {
        const values = present(knownValues(recent).filter((_, index) => weekdayOf(recent.start + index) === weekday));
        return median(values.length ? values : recent.values);
      });
      return eachDayAfter(history, horizon, (day) => medians[weekdayOf(day)]);
    },
});
