import { expect, test } from 'vitest';
import { dayAt, randomOrders, runOne } from '../../support/events.js';
import { findingsWith } from '../../support/findings.js';

// Twice the same moment for some customers, so that running totals have ties.
const orders = randomOrders(1, { count: 500 })
  .flatMap((order, at) => (at % 10 === 0 ? [order, { ...order, amount: order.amount + 1 }] : [order]))
  .map(({ at, ...order }, id) => ({ id, ...order, placed: at }));
const limits = randomOrders(2, { count: 200 }).map(({ customer, at, amount }) => ({
  customer,
  changed: at,
  credit: amount,
}));

const LABEL =
  'coalesce(lead(placed) over (partition by customer order by placed, id) < placed + interval 9 day, false) as again';
const labelled = { type: 'sql', query: `select id, customer, placed, amount, ${LABEL} from orders`, as: 'labelled' };
const adding = (value) => [{ type: 'sql', query: `select o.*, ${value} as x from input as o` }];

async function findings(stages, keys = {}) {
  const run = await runOne({
    task: 'classification',
    data: { orders: { rows: orders }, limits: { rows: limits } },
    prep: [labelled, ...stages],
    label: 'again',
    id: ['id'],
    ignore: ['customer'],
    split: { type: 'time', column: 'placed', gap: 9 },
    model: { type: 'decision-tree', maxDepth: 2 },
    ...keys,
  });
  return { leaks: findingsWith(run, 'leak.future-in-prep'), step: run.details.steps[0] };
}

const totals = { type: 'sql', query: 'select customer, sum(amount) as x from orders group by customer', as: 'totals' };
const CASES = {
  'an aggregate over all time, joined back': [
    [totals, { type: 'join', from: 'labelled', with: 'totals', on: 'customer' }],
    adding('(select sum(amount) from orders as e where e.customer = o.customer and e.placed < o.placed)'),
  ],
  'a window with no order': [
    adding('avg(amount) over (partition by customer)'),
    adding('sum(amount) over (partition by customer order by placed rows unbounded preceding)'),
  ],
  'a window with following rows': [
    adding('avg(amount) over (partition by customer order by placed, id rows between 1 preceding and 1 following)'),
    adding('avg(amount) over (partition by customer order by placed rows between 2 preceding and 1 preceding)'),
  ],
  'a join to later rows': [
    adding(
      '(select count(*) from orders as e where e.customer = o.customer and e.placed between o.placed and o.placed + interval 7 day)',
    ),
    adding(
      '(select count(*) from orders as e where e.customer = o.customer and e.placed between o.placed - interval 7 day and o.placed)',
    ),
  ],
  "another table's latest value": [
    adding('(select arg_max(credit, changed) from limits as l where l.customer = o.customer)'),
    adding('(select arg_max(credit, changed) from limits as l where l.customer = o.customer and changed <= placed)'),
  ],
  'days counted from the end of the data': [
    [{ type: 'derive', columns: { x: "date_diff('day', placed, max(placed) over ())" } }],
    [{ type: 'derive', columns: { x: "date_diff('day', min(placed) over (), placed)" } }],
  ],
};

test.each(Object.entries(CASES))(
  '%s is named with its stage, and its honest version passes',
  async (_, [leaky, honest]) => {
    const { leaks } = await findings(leaky);
    expect(leaks).toMatchObject([
      { severity: 'serious', columns: ['x'], message: expect.stringContaining(`prep.1 (${leaky[0].type})`) },
    ]);
    expect(await findings(honest)).toEqual({
      leaks: [],
      step: expect.stringMatching(/checked for look-ahead.*none found/),
    });
  },
);

test('a leak is found with no id, and is no matter where the column is ignored', async () => {
  const [leaky] = CASES['a window with no order'];
  expect((await findings(leaky, { id: undefined, ignore: ['id', 'customer'] })).leaks).toHaveLength(1);
  expect((await findings(leaky, { ignore: ['customer', 'x'] })).leaks).toEqual([]);
});

test('after snapshots, a feature made from a label or from later cut-offs is named', async () => {
  const snapshots = {
    ...{ type: 'snapshots', from: 'orders', entity: 'customer', time: 'placed', cutoffs: { every: 30, count: 5 } },
    features: { n: 'count(*)' },
    labels: { again: { within: 9, value: 'count(*) > 0' }, spends: { within: 9, value: 'sum(amount)' } },
  };
  const query =
    'select *, spends / 2 as half, max(n) over (partition by customer) as most, n / tenure as rate from input';
  const keys = { id: undefined, ignore: [], split: { type: 'time', column: 'cutoff', from: dayAt(150) } };
  const { leaks } = await findings([snapshots, { type: 'sql', query }], keys);
  expect(leaks).toMatchObject([{ columns: ['half', 'most'], message: expect.stringContaining('prep.2 (sql)') }]);
});

test('a look of a few hours ahead is found, though it shows in only one row of five', async () => {
  const tickets = orders
    .filter(({ id }) => id % 5 === 3)
    .map(({ id, placed }) => ({ id, opened: new Date(+new Date(placed) + 60_000) }));
  const keys = { data: { orders: { rows: orders }, tickets: { rows: tickets } } };
  const count = (until) => adding(`(select count(*) from tickets as t where t.id = o.id and opened < ${until})`);
  expect((await findings(count('placed + interval 3 hour'), keys)).leaks).toHaveLength(1);
  expect((await findings(count('placed'), keys)).leaks).toEqual([]);
});
