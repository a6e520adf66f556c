import { z } from 'zod';

export const forecastKeys = {
  time: z.string().optional().describe('The column of days.'),
  horizon: z.int().min(1).max(3660).optional().describe('How many days to forecast.'),
  holidays: z.string().optional().describe('A country whose holidays matter, such as CN.'),
};
