import { expect, test } from 'vitest';
import { openSession } from '../../../src/data/session.js';
import { exportModel, loadModel } from '../../../src/index.js';
import { dayAt, randomOrders, runOne } from '../../support/events.js';

const orders = randomOrders(5);
const data = { orders: { rows: orders } };
const tree = { task: 'classification', data, label: 'buys', model: { type: 'decision-tree', maxDepth: 4 } };

test('a snapshots model predicts and exports as of a day what it predicted for that cut-off', async () => {
  const labels = { buys: { within: 20, value: 'count(*) > 0' } };
  const prep = [{ type: 'snapshots', entity: 'customer', time: 'at', cutoffs: [60, 90, 120].map(dayAt), labels }];
  const run = await runOne({ ...tree, prep, split: { type: 'time', column: 'cutoff', from: dayAt(120) } });
  const brief = (rows) => rows.map(({ customer, cutoff, probability }) => [customer, cutoff, probability.toFixed(6)]);
  const tested = brief(run.table('predictions'));
  const [model, asOf] = [await loadModel(run.model), dayAt(120)];
  expect(brief(await model.predict(orders, { asOf }))).toEqual(tested);
  expect(
    brief(
      await model.predict(
        orders.filter(({ at }) => at < asOf),
        { asOf },
      ),
    ),
  ).toEqual(tested);
  expect((await model.predict(orders))[0].cutoff).toBe(dayAt(200));
  await expect(model.predict(orders, { asOf: 'soon' })).rejects.toThrow(/not a day/);

  await expect(exportModel(run.model)).rejects.toThrow(/must name it/);
  const session = await openSession({ threads: 1, timezone: 'UTC' });
  const values = orders.map(({ customer, at, amount, channel }) => `(${customer}, '${at}', ${amount}, '${channel}')`);
  await session.define('orders', `SELECT * FROM (VALUES ${values}) AS t(customer, "at", amount, channel)`);
  expect(brief(await session.rows(await exportModel(run.model, { asOf }))).sort()).toEqual(tested.toSorted());
  await session.close();
  expect(await exportModel(run.model, { asOf, dialect: 'spark' })).toContain(`DATE '${asOf}'`);
});

const query = (
  day,
) => `select customer, count(*) filter ("at" < ${day}) as n, max("at") > ${day} + 60 as buys, '$as_of' as text
  from orders group by customer having n > 0`;

test('hand-written SQL takes the day as $as_of', async () => {
  const sql = { type: 'sql', query: query('$as_of') };
  const keys = { ...tree, id: ['customer'], ignore: ['text'] };
  await expect(runOne({ ...keys, prep: [sql] })).rejects.toThrow(/needs a day for training/);
  const model = await loadModel((await runOne({ ...keys, prep: [{ ...sql, asOf: dayAt(130) }] })).model);
  const known = new Set(orders.filter(({ at }) => at < dayAt(5)).map(({ customer }) => customer));
  expect(await model.predict(orders, { asOf: dayAt(5) })).toHaveLength(known.size);
  await expect(model.predict(orders)).rejects.toThrow(/no day was given/);
});

test('a day that no stage would use is an error', async () => {
  const run = await runOne({
    ...tree,
    id: ['customer'],
    prep: [{ type: 'sql', query: query(`date '${dayAt(130)}'`) }],
  });
  const asOf = dayAt(5);
  await expect((await loadModel(run.model)).predict(orders, { asOf })).rejects.toThrow(/would have no effect/);
  await expect(exportModel(run.model, { asOf })).rejects.toThrow(/would have no effect/);
});

test('the moves of a clustering are those between its predictions as of two days', async () => {
  const moves = [dayAt(30), dayAt(150)];
  const tags = ['high', 'middle', 'low'].map((name, id) => ({ id, name }));
  const prep = [{ type: 'rfm', customer: 'customer', time: 'at', amount: 'amount' }];
  const run = await runOne({ task: 'clustering', data, prep, tags, moves });
  const model = await loadModel(run.model);
  const [earlier, later] = [
    await model.predict(orders, { asOf: moves[0] }),
    await model.predict(orders, { asOf: moves[1] }),
  ];
  const pairs = later.map(
    ({ customer, tag }) =>
      `${earlier.find((row) => row.customer === customer)?.tag ?? '(not yet a customer)'} > ${tag}`,
  );
  const listed = run.table('moves').flatMap((row) => new Array(row.customers).fill(`${row.from_tag} > ${row.to_tag}`));
  expect(listed.sort()).toEqual(pairs.sort());
  expect(new Set(pairs).size).toBeGreaterThan(3);
});
