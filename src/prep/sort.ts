import { z } from 'zod';
import { definePrep } from '../core/stage/prep.js';
import { namesInSortKeys, orderSql, resolveSortKeys, sortKeys, withTieBreaks } from './ordering.js';
import { StageInput } from './stage-input.js';

export const sort = definePrep({
  type: 'sort',
  summary: 'Sorts the rows, with blanks last. The other columns break ties, in ascending order from left to right.',
  options: z.strictObject({
    by: sortKeys.describe('Columns, each ascending unless followed by `desc`: `[total desc, city]`.'),
  }),
  effects: ({ by }) => ({ reads: namesInSortKeys(by), writes: [], others: 'needed', pointInTime: true }),

  compile({ by }, context) {
    const work = new StageInput('sort', context);
    // Predictions come out in the order of the rows given.
    if (context.replay) return { sql: `SELECT * FROM ${work.table}` };
    const keys = withTieBreaks(resolveSortKeys(by, work, ['by']), work);
    return { sql: `SELECT * FROM ${work.table} ORDER BY ${orderSql(keys)}` };
  },
});
