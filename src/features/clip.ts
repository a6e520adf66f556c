import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import { defineFeature } from '../core/stage/feature.js';
import type { TrainingColumn } from '../core/stage/summaries.js';
import { nameList } from '../core/validate.js';
import { chosenNumbers, isContinuous } from './columns.js';

const share = z.number().min(0).max(1);

const options = z.strictObject({
  columns: nameList
    .optional()
    .describe(
      'Default: every number column that is not categorical. A column whose two limits are equal is left as it is.',
    ),
  lower: share.default(0.01).describe('The quantile that smaller values are raised to. Raise it to clip more.'),
  upper: share.default(0.99).describe('The quantile that greater values are lowered to. Lower it to clip more.'),
});

interface ClipState {
  columns: { name: string; low: number; high: number }[];
}

const isMeasure = (column: TrainingColumn): boolean => isContinuous(column) && !column.indicatorOf;

export const clip = defineFeature({
  type: 'clip',
  summary: 'Pulls extreme values in to quantiles of the training rows, so that a few outliers cannot steer a model.',
  options,

  plan(columns, { columns: names, lower, upper }) {
    if (lower >= upper)
      throw new AssayError('INVALID_EXPERIMENT', `lower (${lower}) must be below upper (${upper}).`, {
        path: ['lower'],
      });
    chosenNumbers(columns, names, isMeasure);
    return columns;
  },

  async learn(rows, { columns: names, lower, upper }): Promise<ClipState> {
    const chosen = chosenNumbers(rows.columns, names, isMeasure);
    const answers = await rows.summarise(
      chosen.map(({ name }) => ({ kind: 'quantiles', column: name, shares: [lower, upper] })),
    );
    const limits = answers.map(({ values: [low, high] }, at) => ({ name: chosen[at].name, low, high }));
    // Equal limits would erase a column such as a rare flag.
    return { columns: limits.filter(({ low, high }) => low < high) };
  },

  operations: ({ columns }) => [{ kind: 'clip', columns }],

  describe: ({ columns }) => [
    {
      title: 'Clipping',
      columns: ['column', 'from', 'to'],
      rows: columns.map(({ name, low, high }) => [name, low, high]),
    },
  ],
});
