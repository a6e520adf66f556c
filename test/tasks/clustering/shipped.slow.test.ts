import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compareRuns } from '../../../src/index.js';
import { assay, scratch } from '../../support/index.js';
import { cluster, parseCsv, profiles } from './support.js';

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const fewOrders = { set: { 'data.orders.rows': 20_000 } };

test.each([
  ['rfm-value-tags', range(38, 44)],
  ['rfm-value-tags-fixed-bands', range(38, 44)],
  ['rfe-activity-tags', range(46, 49)],
  ['rfe-activity-tags-fixed-bands', range(46, 49)],
  ['psm-price-sensitivity-tags', range(51, 55)],
])('%s gives out every tag, in order, with no warning', async (name, ids) => {
  const { rows, warnings } = await cluster(name);
  expect(profiles(rows, []).map(({ id }) => id)).toEqual(ids);
  expect(warnings).toEqual([]);
});

test('rfm-choose-k picks from its list', async () => {
  const { params, metrics } = await cluster('rfm-choose-k', fewOrders);
  expect(range(5, 9)).toContain(metrics.k);
  expect(params['model.k']).toBe(metrics.k);
});

test('rfm-kmeans-grid runs every combination', async () => {
  const { runs } = await cluster('rfm-kmeans-grid', fewOrders);
  expect(runs.map(({ metrics }) => metrics.k)).toEqual([5, 5, 7, 7, 9, 9, 5, 5, 7, 7, 9, 9]);
});

test('iris-clusters reaches the best WSSSE with both algorithms', async () => {
  const { runs, rows } = await cluster('iris-clusters');
  expect(runs.map(({ metrics }) => metrics.wssse.toFixed(10))).toEqual(['6.9822164738', '6.9822164738']);
  expect(profiles(rows, []).map(({ size }) => size)).toEqual([39, 61, 50]);
});

test('in iris-cluster-families, DBSCAN does not win by calling hard rows noise', async () => {
  const { runs, dir } = await cluster('iris-cluster-families');
  const dbscan = runs.find(({ metrics }) => metrics.noise > 0.1);
  expect((await compareRuns(runs, { dir })).runs.find(({ id }) => id === dbscan.id).verdict).toBe('worse');
});

test('the command goes from raw orders to the same tags, and --as-of ages the customers', async () => {
  const cwd = scratch();
  expect(assay(['sample', 'orders', '--rows', '5000', '-o', 'orders.csv'], { cwd }).status).toBe(0);
  const run = await cluster('rfm-value-tags', { dir: cwd, data: { orders: join(cwd, 'orders.csv') } });
  const predict = (...flags) => parseCsv(assay(['predict', 'rfm-value-tags', 'orders.csv', ...flags], { cwd }).stdout);
  const tagged = run.rows.map(({ memberId, tag }) => [memberId, tag]);
  expect(predict().map(({ memberId, tag }) => [memberId, tag])).toEqual(tagged);

  const meanRank = (rows) => rows.reduce((total, row) => total + row.prediction, 0) / rows.length;
  expect(meanRank(predict('--as-of', '2026-01-01'))).toBeGreaterThan(meanRank(run.rows) + 0.5);
});
