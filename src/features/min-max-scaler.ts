import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import { defineFeature } from '../core/stage.js';
import { nameList } from '../core/validate.js';
import { extent } from '../numeric/stats.js';
import { chosenNumbers, isContinuous, sameNames } from './columns.js';
import { describeScaler, loadScaler, type ScalerState } from './scaling.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every number column that is not categorical.'),
  min: z.number().default(0).describe('What the least training value becomes.'),
  max: z.number().default(1).describe('What the greatest becomes. New values are not clamped.'),
});

/** A constant column lands midway, as in Spark. */
export function minMaxScaling(
  name: string,
  [low, high]: [number, number],
  { min, max }: z.output<typeof options>,
): ScalerState['columns'][number] {
  return high > low
    ? { name, shift: low, scale: (max - min) / (high - low), base: min }
    : { name, shift: 0, scale: 0, base: (min + max) / 2 };
}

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

  fit: ({ features }, settings): ScalerState => ({
    columns: chosenNumbers(features.columns, settings.columns, isContinuous).map(({ name, values }) =>
      minMaxScaling(name, extent(values), settings),
    ),
  }),

  load: loadScaler,
  sourcesOf: sameNames,
  describe: describeScaler,
});
