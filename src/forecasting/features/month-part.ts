import { z } from 'zod';
import { dayOfMonth } from '../series/series.js';
import { defineForecastFeature } from '../stage.js';

export const monthPart = defineForecastFeature({
  type: 'month-part',
  summary: 'Marks the part of the month with columns of 0 and 1. The first part is the base, and has no column.',
  options: z.strictObject({
    starts: z
      .array(z.int().min(2).max(31))
      .min(1)
      .default([11, 21])
      .describe('The days of the month on which the later parts begin.'),
  }),
  columns: ({ starts }) => starts.map((start) => `month_from_${start}`),
  values({ day }, { starts }) {
    const date = dayOfMonth(day);
    const current = Math.max(...starts.filter((start) => start <= date));
    return starts.map((start) => Number(start === current));
  },
});
