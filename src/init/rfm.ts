import { isNumeric } from '../core/table/columns.js';
import { type Draft, inline } from './draft.js';
import { columnFor, needed, timeColumn } from './guess.js';
import type { ColumnFacts, Profile } from './profile.js';

export interface RfmColumns {
  customer?: string;
  order?: string;
  amount?: string;
  time?: string;
}

const TAGS = ['top value', 'high value', 'middle value', 'low value', 'lowest value'];

const named =
  (pattern: RegExp) =>
  ({ name }: ColumnFacts): boolean =>
    pattern.test(name);
const numberNamed =
  (pattern: RegExp) =>
  ({ name, type }: ColumnFacts): boolean =>
    isNumeric(type) && pattern.test(name);

/** The columns of an order table, as given or else guessed from their names. */
export function orderColumns(
  columns: readonly ColumnFacts[],
  given: RfmColumns,
): { time: ColumnFacts; amount?: ColumnFacts; customer: ColumnFacts; rest: ColumnFacts[] } {
  const time = timeColumn(columns, given.time);
  const amountTests = [numberNamed(/amount|amt|paid|sales|revenue|金额/i), numberNamed(/total|value/i)];
  const amount = columnFor(columns, 'amount', given.amount, ...amountTests);
  const rest = columns.filter((column) => column !== time && column !== amount);
  const person = named(/customer|member|user|client|household|buyer|客户|会员|用户/i);
  const customer = needed(columnFor(rest, 'customer', given.customer, person), 'customer', columns);
  return { time, amount, customer, rest };
}

export function draftRfm({ columns }: Profile, given: RfmColumns): Draft {
  const { time, customer, rest, ...found } = orderColumns(columns, given);
  const amount = needed(found.amount, 'amount', columns);
  const order = columnFor(
    rest,
    'order',
    given.order,
    named(/^(order|invoice|basket|transaction)[\s_-]?(id|no|sn|number)?$|订单(编)?号/i),
  );
  return {
    task: 'clustering',
    purpose: 'Tags each customer by recency, frequency and amount. Check that the columns are the right ones.',
    lines: [
      'prep:',
      '  - type: rfm',
      `    customer: ${inline(customer.name)}`,
      order ? `    order: ${inline(order.name)}` : '    # order: COLUMN # where one order has several rows',
      `    amount: ${inline(amount.name)}`,
      `    time: ${inline(time.name)}`,
      'tags: # from highest to lowest; one cluster each',
      ...TAGS.map((name, rank) => `  - { id: ${rank + 1}, name: ${name} }`),
    ],
    findings: [],
  };
}
