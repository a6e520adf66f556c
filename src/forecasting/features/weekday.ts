import { z } from 'zod';
import { WEEKDAY_NAMES, weekdayOf } from '../series/series.js';
import { defineForecastFeature } from '../stage.js';

const AFTER_MONDAY = WEEKDAY_NAMES.slice(1);

export const weekday = defineForecastFeature({
  type: 'weekday',
  summary: 'Marks each weekday with a column of 0 and 1. Monday is the base, and has no column.',
  options: z.strictObject({}),
  columns: () => AFTER_MONDAY.map((name) => name.toLowerCase()),
  values: ({ day }) => AFTER_MONDAY.map((_, position) => Number(weekdayOf(day) === position + 1)),
});
