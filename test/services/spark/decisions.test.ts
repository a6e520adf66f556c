import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { outputOf, runOnce } from '../../support/credit.js';
import { deciding, pricedBorrowers } from '../../support/decisions.js';
import { assay, scratch } from '../../support/index.js';
import { toCsv, without } from '../../support/rows.js';
import { readCsv, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const nearly = (row) =>
  Object.fromEntries(
    Object.entries(row).map(([name, cell]) => [
      name,
      typeof cell === 'number' ? expect.closeTo(cell, Math.abs(cell) > 1 ? 0 : 3) : cell,
    ]),
  );
const byId = (rows) => rows.toSorted((a, b) => a.id - b.id);
// Both engines hold out the same rows under a time split.
const rows = without(pricedBorrowers(700), 'job').map((row) => ({ ...row, day: row.id, copies: 1 + (row.id % 3) }));
const split = { type: 'time', column: 'day', test: 0.3 };

test.each([
  ['costs by row, with weights', { weight: 'copies' }],
  [
    'a cut-off in points, an anchor and chosen grades',
    { threshold: { points: 520 }, calibration: { rate: 0.15, floor: 0.08 }, grades: 2, evaluate: { top: 0.1 } },
  ],
])('%s give the figures of a local run', async (_, changes) => {
  const experiment = deciding(rows, { split, ...changes });
  const [local, remote] = [await runOnce(experiment), await runOnce(experiment, { spark: server.address })];
  expect(remote.metrics).toEqual(nearly(local.metrics));
  expect(remote.baseline.metrics).toEqual(nearly(local.baseline.metrics));
  expect(outputOf(remote, 'grades')).toEqual(outputOf(local, 'grades').map(nearly));
  expect(byId(outputOf(remote, 'predictions'))).toEqual(byId(outputOf(local, 'predictions')).map(nearly));
});

test('a negative cost is refused, with its count', async () => {
  const faulty = rows.map((row) => (row.id < 3 ? { ...row, margin: -1 } : row));
  await expect(runOnce(deciding(faulty, { split }), { spark: server.address })).rejects.toThrow('negative in 3 rows');
});

test('batch scoring gives grades, and a blank expected loss where the data has no amount', async () => {
  const run = await runOnce(
    deciding(rows, { split, threshold: { cost: { falsePositive: 'margin', falseNegative: 3000 } } }),
  );
  const given = without(rows.slice(0, 50), 'exposure', 'bad');
  const cwd = scratch({ 'new.csv': toCsv(given) });
  const { status, stderr } = assay(['predict', run.model, 'new.csv', '-o', 'out.csv', '--spark', server.address], {
    cwd,
  });
  expect([status, stderr]).toEqual([0, expect.stringContaining('50 rows with no amount')]);
  const expected = (await (await loadModel(run.model)).predict(given)).map((row) =>
    nearly({ ...row, expected_loss: '' }),
  );
  expect(byId(readCsv(join(cwd, 'out.csv')))).toEqual(expected);
});
