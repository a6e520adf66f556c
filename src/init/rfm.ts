import { type Draft, inline } from './draft.js';
import { initFinding } from './findings.js';
import { needed } from './guess.js';
import type { OrderFlags } from './orders/columns.js';
import { readOrders } from './orders/table.js';
import type { Profile } from './profile.js';

const TAGS = ['top value', 'high value', 'middle value', 'low value', 'lowest value'];

export async function draftRfm(profile: Profile, given: OrderFlags): Promise<Draft> {
  const { time, customer, order, amount, prep, noRepeats, findings } = await readOrders(profile, given);
  return {
    task: 'clustering',
    purpose: 'Tags each customer by recency, frequency and amount. Check that the columns are the right ones.',
    lines: [
      'prep:',
      ...prep,
      '  - type: rfm',
      `    customer: ${inline(customer.name)}`,
      order ? `    order: ${inline(order.name)}` : '    # order: COLUMN # where one order has several rows',
      `    amount: ${inline(needed(amount, 'amount', profile.columns))}`,
      `    time: ${inline(time.name)}`,
      'tags: # from highest to lowest; one cluster each',
      ...TAGS.map((name, rank) => `  - { id: ${rank + 1}, name: ${name} }`),
    ],
    findings: noRepeats
      ? [...findings, initFinding('init.few-repeat-customers', noRepeats, { columns: [customer.name] })]
      : findings,
  };
}
