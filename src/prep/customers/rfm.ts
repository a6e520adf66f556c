import { z } from 'zod';
import { definePrep } from '../../core/stage.js';
import { exactSum, withoutNoise } from '../exact.js';
import { Workspace } from '../workspace.js';
import {
  columnOption,
  countOrders,
  customerTable,
  eitherKey,
  historyOptions,
  orderId,
  orderOption,
  readHistory,
} from './history.js';

export const rfm = definePrep({
  type: 'rfm',
  summary: 'One row a customer: `recency` in days since the last order, `frequency` in orders, and `monetary`.',
  options: z.strictObject({
    ...historyOptions,
    order: orderOption,
    amount: columnOption
      .optional()
      .describe('The amount paid; required. A row of 0 or less counts in `monetary` only.'),
    paid: columnOption.optional().describe('Another name for `amount`.'),
  }),

  async compile(options, context) {
    const work = new Workspace('rfm', context);
    const amount = await work.numericColumn(...eitherKey(options, 'amount', 'paid'));
    const history = await readHistory(options, { order_id: orderId(options.order, work), amount: amount.sql }, work);
    const perCustomer = `SELECT customer, min(CASE WHEN amount > 0 THEN days_ago END) AS recency,
      ${countOrders('amount > 0')} AS frequency, ${exactSum('amount', amount.type, work.dialect)} AS total
      FROM ${history.rows.table} GROUP BY customer`;
    const monetary = amount.type === 'integer' ? 'total' : withoutNoise('total');
    return {
      ...(await customerTable(history, perCustomer, { recency: 'recency', frequency: 'frequency', monetary })),
      roles: {
        id: [history.customer.name],
        features: ['recency', 'frequency', 'monetary'],
        lowerIsBetter: ['recency'],
        defaultFeatures: [{ type: 'score' }],
      },
    };
  },
});
