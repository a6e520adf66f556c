import { z } from 'zod';
import { columnList, columnName } from '../../core/validate.js';
import { folds } from '../../experiment/split.js';

const share = z.number().gt(0).max(1);

const rate = z.number().gt(0).lt(1, 'It is a probability, so write 3% as 0.03.');
const cost = z.union([z.number().positive(), columnName]);

const anchoredCalibration = z
  .strictObject({
    type: z.enum(['platt', 'isotonic']).default('platt').describe('The method.'),
    rate: rate.optional().describe('The long-run rate of the positive class. The mean probability is moved to it.'),
    floor: rate.optional().describe('The least probability that any row gets.'),
  })
  .refine(({ rate = 1, floor = 0 }) => floor < rate, '`floor` must be below `rate`.');

const range = z.strictObject({ min: z.number(), max: z.number(), log: z.boolean().default(false) });

const tuning = z
  .strictObject({
    params: z
      .record(z.string(), z.union([z.array(z.unknown()).min(1), range]))
      .optional()
      .describe(
        "Values, or a range, for keys under `model`, `features` or `sampling`. Default: the model's own ranges.",
      ),
    search: z
      .enum(['grid', 'random', 'tpe'])
      .optional()
      .describe(
        '`grid` tries every combination, and `random` tries random ones. `tpe` learns from each trial where to look next, and stops poor trials early. Default: `grid` with `params`, and `tpe` without.',
      ),
    trials: z
      .int()
      .min(1)
      .max(10_000)
      .optional()
      .describe('How many candidates are tried. Default: 60 for `tpe`, and 20 for `random`. A grid tries them all.'),
    folds: folds.default(3).describe('The number of folds inside the training rows.'),
  })
  .transform(({ params, search = params ? 'grid' : 'tpe', trials = search === 'tpe' ? 60 : 20, folds }) => ({
    ...(params && (search !== 'tpe' || Object.keys(params).length > 0) && { params }),
    search,
    trials,
    folds,
  }));

export const supervisedKeys = {
  weight: columnName
    .optional()
    .describe('A column of row weights: how many rows each row stands for. Features, fitting and metrics all use it.'),
  positive: z
    .union([z.string(), z.number(), z.boolean()])
    .optional()
    .describe(
      'The positive class of two. Default: 1, true or yes, if the other class is 0, false or no; otherwise the rarer class.',
    ),
  threshold: z
    .union([
      z.number(),
      z.literal('f1'),
      z.strictObject({ precision: share }),
      z.strictObject({ recall: share }),
      z.strictObject({ cost: z.strictObject({ falsePositive: cost, falseNegative: cost }) }),
      z.strictObject({
        top: z
          .number()
          .gt(0)
          .lt(1, 'It is a share of the rows, such as 0.01. To measure a number of rows, use `evaluate.top`.'),
      }),
      z.strictObject({ points: z.number() }),
    ])
    .optional()
    .describe(
      "The cut-off for predicting the positive class: a number, a scorecard's `points`, or a rule that chooses one from out-of-fold predictions of the training rows. With a column as a `cost`, each row has its own.",
    ),
  calibration: z
    .union([z.enum(['none', 'platt', 'isotonic']), anchoredCalibration])
    .optional()
    .describe(
      'How the probabilities are calibrated. The calibration is fitted to out-of-fold predictions of the training rows.',
    ),
  importance: z
    .enum(['model', 'permutation'])
    .optional()
    .describe('How the importance of features is measured. `permutation` works for any model.'),
  evaluate: z
    .strictObject({
      by: columnList
        .optional()
        .describe('Columns whose values are segments. Each segment gets its own metrics, with intervals.'),
      baseline: columnName
        .optional()
        .describe(
          'A column with the score or the prediction in use today, to compare with. It needs two classes or a regression. It stays a feature unless it is ignored.',
        ),
      top: z
        .union([z.int().min(1), z.number().gt(0).lt(1)])
        .optional()
        .describe('How many rows `precisionAtK` and `recallAtK` look at, the likeliest first. Below 1, it is a share.'),
      amount: columnName
        .optional()
        .describe(
          'A column with the money that is lost if a row is positive. Predictions gain `expected_loss`. It stays a feature unless it is ignored.',
        ),
    })
    .optional()
    .describe('More to measure on the held-out rows. It does not change the model.'),
  diagnose: z
    .strictObject({
      learningCurve: z
        .union([z.boolean(), z.array(share).min(1).max(20)])
        .optional()
        .describe(
          'Shares of the training rows to fit the model on, to learn whether more rows would help. `true` is 0.1, 0.25, 0.5 and 1.',
        ),
      seeds: z
        .int()
        .min(2)
        .max(100)
        .optional()
        .describe("How many seeds to fit the model with, on the same rows. The run's own seed is the first."),
    })
    .optional()
    .describe('Further fits that show why the model is not better. It does not change the model.'),
  reasons: z
    .record(columnName, z.string().min(1))
    .optional()
    .describe('The wording of `predict --reasons`, by column. Columns with the same wording are one reason.'),
  tune: z
    .union([z.enum(['tpe', 'random']).transform((search) => tuning.parse({ search })), tuning])
    .optional()
    .describe('Chooses options by cross-validation inside the training rows.'),
};
