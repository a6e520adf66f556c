import { z } from 'zod';
import { defineForecastFeature } from '../stage.js';

export const dayIndex = defineForecastFeature({
  type: 'day-index',
  summary: 'Numbers the steps, starting with 0 at the first training step.',
  options: z.strictObject({}),
  isTrend: true,
  columns: () => ['day_index'],
  values: ({ past }) => [past.length],
});
