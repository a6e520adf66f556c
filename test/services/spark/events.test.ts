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

describeRealData('Online Retail on Spark', () => {
  test('snapshots add up to those of pandas', () => expectRetailSnapshots({ spark: server.address }));
  test('moves between tags are those of pandas', () => expectRetailMoves({ spark: server.address }));
});
