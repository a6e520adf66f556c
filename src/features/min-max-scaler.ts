import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import { defineFeature } from '../core/stage/feature.js';
import { after } from '../core/stage/summaries.js';
import { nameList } from '../core/validate.js';
import { chosenNumbers, isContinuous } from './columns.js';
import { describeScaler, type ScalerState, scalerOperations } from './scaling.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every number column that is not categorical.'),
  min: z.number().default(0).describe('What the least training value becomes.'),
  max: z
    .number()
    .default(1)
    .describe('The value that the training maximum becomes. New values may fall outside the range.'),
});

export const minMaxScaler = defineFeature({
  type: 'min-max-scaler',
  summary: 'Maps the training range of each column onto a fixed range.',
  options,

  plan(columns, { columns: names, min, max }) {
    if (min >= max)
      throw new AssayError('INVALID_EXPERIMENT', `min (${min}) must be below max (${max}).`, { path: ['min'] });
    chosenNumbers(columns, names, isContinuous);
    return columns;
  },

  learn(rows, { columns: names, min, max }) {
    const chosen = chosenNumbers(rows.columns, names, isContinuous);
    return after(
      rows.summarise(chosen.map(({ name }) => ({ kind: 'range', column: name }))),
      (ranges): ScalerState => ({
        // A constant column lands midway, as in Spark.
        columns: ranges.map(({ least, greatest }, at) =>
          greatest > least
            ? { name: chosen[at].name, shift: least, scale: (max - min) / (greatest - least), base: min }
            : { name: chosen[at].name, shift: 0, scale: 0, base: (min + max) / 2 },
        ),
      }),
    );
  },

  operations: scalerOperations,
  describe: describeScaler,
});
