import { afterAll, beforeAll, expect, it } from 'vitest';
import { findingsWith } from '../../support/findings.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness, toCsv } from '../../support/rows.js';
import { runsOf, startQuickSpark } from './support.js';

const rows = applicants(240).map(({ id, debt, late }, at) => ({
  id,
  debt,
  late,
  day: `2024-0${1 + (at % 3)}-01`,
  is_test: at % 4 === 0,
  user_id: at >> 2,
  unsure: at % 10 === 0 ? '' : Number(at % 7 === 0),
}));
let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const experimentOf = (changes) =>
  lateness(`${scratch({ 'rows.csv': toCsv(rows) })}/rows.csv`, {
    ignore: ['day', 'is_test', 'user_id', 'unsure'],
    model: { type: 'logistic-regression', regParam: 0 },
    ...changes,
  });
const train = 'unsure = 0';

it.each([
  ['a seed of its own', { split: { type: 'holdout', seed: 7, train: { duckdb: train, spark: '`unsure` = 0' } } }],
  ['a held-out value', { split: { type: 'column', column: 'is_test', test: true, train }, calibration: 'platt' }],
  ['each day a fold', { split: { type: 'column', column: 'day', train }, calibration: 'platt' }],
  [
    'the latest rows',
    { split: { type: 'time', column: 'id', train: 'id > 100' }, tune: { folds: 2, params: { 'model.regParam': [0] } } },
  ],
  [
    'no id, a window and a target encoder',
    {
      id: undefined,
      ignore: ['id', 'day', 'user_id'],
      split: { type: 'column', column: 'user_id', test: [3, 4, 5, 6, 7, 8], train: 'rank() OVER (ORDER BY debt) > 20' },
      features: [{ type: 'target-encoder', columns: ['is_test'] }],
      isRandom: true,
    },
  ],
])('gives the local result with %s', async (_, { isRandom, ...changes }) => {
  const experiment = experimentOf(changes);
  const [[local], [remote]] = [await runsOf(experiment), await runsOf(experiment, { spark: server.address })];
  const heldOut = async (run) => (await run.table('predictions')).map(({ id, row, fold }) => [id ?? row, fold]).sort();
  expect(await heldOut(remote)).toEqual(await heldOut(local));
  // With no id, each engine deals the inner folds by random numbers of its own.
  expect(remote.metrics.logLoss).toBeCloseTo(local.metrics.logLoss, isRandom ? 1 : 3);
  expect(remote.baseline.metrics.logLoss).toBeCloseTo(local.baseline.metrics.logLoss, 9);
  const leftOut = ({ counts }) => counts.filter(({ step }) => step === 'split.train');
  expect(leftOut(remote)).toEqual(leftOut(local));
  expect(findingsWith(remote, 'split.repeated-ids')).toEqual(findingsWith(local, 'split.repeated-ids'));
});

it('finds a trainOnly filter, and draws a learning curve under split.train', async () => {
  const experiment = experimentOf({
    prep: [{ type: 'filter', where: "day > '2024-01-15'", trainOnly: true }],
    split: { type: 'column', column: 'is_test', test: true, train },
    diagnose: { learningCurve: [0.5, 1] },
  });
  const [[local], [remote]] = [await runsOf(experiment), await runsOf(experiment, { spark: server.address })];
  expect(findingsWith(remote, 'split.held-out-filtered')[0].message).toMatch(/out 80 rows with a label, and kept 160/);
  const sizes = async (run) => (await run.table('learningCurve')).map(({ rows }) => rows);
  expect(await sizes(remote)).toEqual(await sizes(local));
  expect((await sizes(local))[0]).toBeGreaterThan(40);
});
