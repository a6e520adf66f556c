import { z } from 'zod';
import { regParam, weightCol } from '../linear/options.js';

export const scorecardOptions = z.strictObject({
  points: z.number().default(600).describe('The points of a row whose odds of being good are `odds` to 1.'),
  odds: z
    .number()
    .positive()
    .default(50)
    .describe('The number of good rows for each bad row, at a score of `points`. The positive class is the bad one.'),
  pdo: z.number().positive().default(20).describe('The points that double the odds of being good.'),
  wrongSign: z
    .enum(['drop', 'keep'])
    .default('drop')
    .describe(
      'What to do with a column whose safer bins would get fewer points. `drop` removes it and fits the others again. `keep` gives a warning.',
    ),
  maxColumns: z
    .int()
    .min(1)
    .optional()
    .describe(
      'Chooses at most this many columns by stepwise selection. Each must be significant at 5%. The saved model does not read the others. Default: all columns.',
    ),
  regParam,
  weightCol,
});
export type ScorecardOptions = z.output<typeof scorecardOptions>;
