import { z } from 'zod';
import { columnList, columnName } from '../../core/validate.js';
import { GAP_RULES } from '../../forecasting/series/gaps.js';
import { parseDay } from '../../forecasting/series/series.js';
import { UNITS } from '../../forecasting/time/axis.js';
import { PLACE } from '../../forecasting/time/countries.js';
import { parseTime } from '../../forecasting/time/periods.js';
import { DEFAULT_LEVEL } from '../../metrics/declarations/errors.js';

export const DEFAULT_GAP_RULE = 'previous-week';

const time = z
  .union([z.string(), z.int()])
  .refine((value) => parseTime(String(value)) !== undefined, 'Expected a date such as 2014-04-01.');

const holiday = z
  .union([z.string(), z.int()])
  .refine(
    (value) => value === 'none' || PLACE.test(String(value)) || parseDay(String(value)) !== undefined,
    "Expected a country's code such as US or DE-BY, or a date such as 2014-04-01.",
  );

export const forecastKeys = {
  time: columnName.optional().describe('The column of times, or of periods such as `2024-03` and `2024 Q1`.'),
  timeFormat: z.string().optional().describe('How `time` is spelled, such as `%d/%m/%Y`, where that is ambiguous.'),
  horizon: z.int().min(1).max(3660).optional().describe('How many steps to forecast.'),
  frequency: z
    .union([z.enum(UNITS), z.strictObject({ unit: z.enum(UNITS), every: z.int().min(1).max(1440).optional() })])
    .optional()
    .describe('The length of a step, such as `week` or `{ unit: minute, every: 15 }`. Default: detected.'),
  regressors: columnList
    .optional()
    .describe('Columns that are known ahead, such as a price. Give their future values in rows whose label is blank.'),
  holidays: z
    .union([holiday, z.array(holiday)])
    .optional()
    .describe(
      "Countries such as `US` or `DE-BY`, and dates, alone or in a list. `CN` also includes China's make-up workdays.",
    ),
  from: time.optional().describe('The first time to train on.'),
  gaps: z
    .enum(GAP_RULES)
    .optional()
    .describe(
      `How a missing step is filled: with the value one season earlier, with the previous value, or with 0. Filled steps are trained on and scored only with \`zero\`. Default: ${DEFAULT_GAP_RULE}.`,
    ),
  weights: z
    .record(columnName, z.number().positive())
    .optional()
    .describe(
      "Each label's weight in the metric `score`, the stand-in for a fund contest's score. Giving weights also makes tables show it. Default: equal.",
    ),
  level: z
    .number()
    .min(0.5)
    .max(0.99)
    .optional()
    .describe(
      `The share of outcomes that the intervals of a forecast or a regression aim to cover. Default: ${DEFAULT_LEVEL}.`,
    ),
};
