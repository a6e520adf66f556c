import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { expectRetailMoves, expectRetailSnapshots } from '../../prep/events/retail.js';
import { dayAt, randomOrders, runOne } from '../../support/events.js';
import { assay, describeRealData, scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { readCsv, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const orders = randomOrders(1, { count: 200, customers: 30 });
const snapshots = { type: 'snapshots', entity: 'customer', time: 'at', windows: [20] };
const labels = { buys: { within: 20, value: 'count(*) > 0' } };
const onBoth = async (experiment) => [await runOne(experiment), await runOne(experiment, { spark: server.address })];
const inOrder = (rows) => rows.map((row) => JSON.stringify(row)).sort();

test('the usual features at the cut-offs of a table, and an as-of join, are the same on Spark', async () => {
  const loans = randomOrders(2, { count: 20, customers: 35 }).map(({ customer, at }) => ({ customer, applied: at }));
  const limits = randomOrders(3, { count: 40 }).map(({ customer, at, amount }) => ({
    customer,
    since: at,
    credit: amount,
  }));
  const [local, spark] = await onBoth({
    task: 'query',
    data: { orders: { rows: orders }, loans: { rows: loans }, limits: { rows: limits } },
    prep: [
      { ...snapshots, where: 'amount > 0', cutoffs: { table: 'loans', time: 'applied' }, labels },
      { type: 'as-of-join', with: 'limits', on: 'customer', time: 'cutoff', since: 'since' },
    ],
  });
  expect(inOrder(spark.table('result'))).toEqual(inOrder(local.table('result')));
  expect(spark.counts).toEqual(local.counts);
});

test('a model of snapshots has the same split, findings and predictions on Spark', async () => {
  const [local, spark] = await onBoth({
    task: 'classification',
    data: { orders: { rows: orders } },
    prep: [
      { ...snapshots, cutoffs: { every: 10, count: 7 }, features: { n: 'count(*)' }, labels },
      { type: 'derive', columns: { most: 'max(n) over (partition by customer)' } },
    ],
    label: 'buys',
    split: { type: 'time', column: 'cutoff', from: dayAt(175) },
    tune: { params: { 'model.regParam': [0.1] }, folds: 2 },
    model: 'logistic-regression',
  });
  expect(spark.evaluation).toEqual(local.evaluation);
  expect(spark.findings).toContainEqual(
    expect.objectContaining({
      code: 'leak.future-in-prep',
      columns: ['most'],
      message: expect.stringContaining('prep.1 (derive)'),
    }),
  );
  const facts = ({ details }) => details.cutoffs.cutoffs.map(({ model, single, ...rest }) => [rest, single?.feature]);
  expect(facts(spark)).toEqual(facts(local));
  expect(spark.params).toEqual(local.params);

  const cwd = scratch({ 'orders.csv': toCsv(orders) });
  const predicted = (file, ...flags) => {
    const { status, stderr } = assay(
      ['predict', local.model, 'orders.csv', '--as-of', dayAt(100), '-o', file, ...flags],
      { cwd },
    );
    expect(status, stderr).toBe(0);
    return inOrder(readCsv(join(cwd, file)).map((row) => ({ ...row, probability: row.probability.toFixed(8) })));
  };
  expect(predicted('there.csv', '--spark', server.address)).toEqual(predicted('here.csv'));
});

test('ties, a stray date and a missing timezone are treated alike on Spark', async () => {
  const days = orders.map((order) => ({ ...order, at: order.at.slice(0, 10) }));
  const events = [...days, ...days.map((order) => ({ ...order, amount: 1 })), { ...days[0], at: '2031-01-01' }];
  const dir = scratch({
    'events.csv': toCsv(events.toSorted((a, b) => b.at.localeCompare(a.at))),
    'limits.csv': 'customer,since,credit\n0,2024-02-01T09:00:00+08:00,5\n0,2024-02-02T09:00:00+08:00,6',
    'seen.csv': 'customer,seen\n0,2024-02-01 10:00:00',
  });
  const features = { last: 'latest(amount)', first: 'earliest(channel)' };
  const experiment = (place) => ({
    task: 'query',
    data: Object.fromEntries(['events', 'limits', 'seen'].map((name) => [name, place + join(dir, `${name}.csv`)])),
    prep: [
      { type: 'as-of-join', from: 'seen', with: 'limits', on: 'customer', time: 'seen', since: 'since' },
      { ...snapshots, from: 'events', cutoffs: { every: 30, count: 2 }, features, thenBy: 'channel' },
      { type: 'top-n', n: 20, by: 'cutoff', per: 'first' },
    ],
  });
  const [local, spark] = [await runOne(experiment('')), await runOne(experiment('file://'), { spark: server.address })];
  expect(inOrder(spark.table('result'))).toEqual(inOrder(local.table('result')));
  expect(spark.findings.map(({ code }) => code)).toEqual(['time.zone-needed', 'time.stray-last-day']);
  const ties = ({ counts }) => counts.filter(({ what }) => /\bties?\b/.test(what));
  expect(ties(local)).toHaveLength(2);
  expect(ties(spark)).toEqual(ties(local));
});

test('epochs keep their order in the hour that the clocks repeat', async () => {
  // 02:40 in summer time, and a change at 02:10 in winter time.
  const [asked, changed] = [40, 70].map((minutes) => Date.UTC(2024, 9, 27, 0, minutes) / 1000);
  const prices = [changed - 86_400, changed].map((since, price) => ({ id: 1, since, price }));
  const runs = await onBoth({
    task: 'query',
    timezone: 'Europe/Berlin',
    data: { sales: { rows: [{ id: 1, at: asked }] }, prices: { rows: prices } },
    prep: [{ type: 'as-of-join', with: 'prices', on: 'id', time: 'at', since: 'since' }],
  });
  expect(runs.map((run) => run.table('result')[0].price)).toEqual([0, 0]);
});

describeRealData('Online Retail on Spark', () => {
  test('snapshots add up to those of pandas', () => expectRetailSnapshots({ spark: server.address }));
  test('moves between tags are those of pandas', () => expectRetailMoves({ spark: server.address }));
});
