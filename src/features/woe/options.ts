import { z } from 'zod';
import { nameList } from '../../core/validate.js';

export const DEFAULT_MIN_IV = 0.02;

const numbers = z.array(z.number());

export const woeOptions = z.strictObject({
  columns: nameList.optional().describe('Default: every column but dates, which are left out.'),
  binning: z
    .enum(['optimal', 'plain'])
    .default('optimal')
    .describe(
      '`optimal` finds the bins with the most information value. `plain` merges nothing: it cuts numbers at their deciles, and gives a bin to each category, and to each of up to 10 numbers.',
    ),
  minBinShare: z
    .number()
    .min(0)
    .max(0.5)
    .default(0.05)
    .describe('The minimum share of the rows in a bin. Raise it for fewer, steadier bins.'),
  maxBins: z
    .int()
    .min(2)
    .max(50)
    .optional()
    .describe('The maximum number of bins in a column, not counting those of blanks and special codes.'),
  minCategoryShare: z
    .number()
    .min(0.001)
    .max(0.5)
    .default(0.01)
    .describe(
      'Categories with a smaller share of the rows are pooled, unless their risk clearly differs from that of the pool. Lower it on large tables with many categories.',
    ),
  monotone: z
    .union([z.boolean(), z.record(z.string(), z.enum(['up', 'down']))])
    .default(false)
    .describe(
      'By default, risk must only rise or only fall across the bins of a number, unless the rows clearly show one peak or valley. `true` allows no peak or valley. `{ interest: up }` also fixes the direction.',
    ),
  special: z
    .union([numbers, z.record(z.string(), numbers)])
    .default([])
    .describe(
      'Numbers that are codes, such as -999. Each gets a bin of its own. Give one list for all columns, or a list for each column.',
    ),
  edges: z
    .record(z.string(), numbers)
    .default({})
    .describe('Edges fixed by hand, by column. A number on an edge is in the bin below. Such a column is always kept.'),
  minIv: z
    .number()
    .min(0)
    .optional()
    .describe(
      'A column with less information value is left out. Raise it for fewer columns; 0 keeps all. Default: 0.02, and more than noise would reach with so many columns and so few rows.',
    ),
});
export type WoeOptions = z.output<typeof woeOptions>;
