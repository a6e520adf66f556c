import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { assay, scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { readCsv, runsOf, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

function spenders(count, seed) {
  const random = createRandom(seed, 'spenders');
  return Array.from({ length: count }, (_, id) => {
    const visits = Math.round(100 * random.normal()) / 100;
    const joined = new Date(Date.UTC(2020, 0, 1 + random.below(900))).toISOString().slice(0, 10);
    return { id, order: id, visits, joined, spend: Math.max(0, Math.round(40 * visits + 15 * random.normal())) };
  });
}

test('Spark keeps to limits, and finds far values, as a local run does', async () => {
  // The greatest value is in one row of many, so that a sample would miss it.
  const rows = spenders(40_000, 1).map((row) => (row.id === 77 ? { ...row, visits: 6 } : row));
  const fresh = spenders(50, 2).map(({ spend: _, ...row }) => row);
  Object.assign(fresh[3], { visits: 500 });
  Object.assign(fresh[4], { joined: '2203-01-01' });
  const cwd = scratch({ 'rows.csv': toCsv(rows), 'new.csv': toCsv(fresh) });
  const experiment = {
    task: 'regression',
    data: { t: join(cwd, 'rows.csv') },
    label: 'spend',
    id: 'id',
    split: { type: 'time', column: 'order' },
    features: [{ type: 'date-parts', parts: ['month'] }],
    model: 'linear-regression',
    limits: { min: 0 },
  };
  const [[local], [remote]] = [await runsOf(experiment), await runsOf(experiment, { spark: server.address })];
  const raised = ({ counts }) => counts.find(({ what }) => what === 'predictions raised to 0').count;
  expect(remote.metrics.rmse).toBeCloseTo(local.metrics.rmse, 3);
  expect(raised(remote)).toBe(raised(local));

  const predict = (output, ...more) => {
    const { stdout, stderr } = assay(
      ['predict', remote.model, 'new.csv', '-o', output, '--intervals', '--json', ...more],
      { cwd },
    );
    expect(stdout, stderr).not.toBe('');
    return { ...JSON.parse(stdout), predictions: readCsv(join(cwd, output)) };
  };
  const [here, there] = [predict('here.csv'), predict('there.csv', '--spark', server.address)];
  const found = ({ findings }) => findings.map(({ code, columns }) => `${code} ${columns}`).sort();
  expect(found(here)).toEqual([
    'range.extreme-prediction spend',
    'range.far-outside joined',
    'range.far-outside visits',
  ]);
  expect(found(there)).toEqual(found(here));
  expect(there.warnings.join()).toMatch(
    /"visits" is 500 in 1 of 50 rows, far outside the -[\d.]+ to 6 of the training rows/,
  );
  expect(there.warnings.join()).toContain(
    '"joined" is 2203-01-01 in 1 of 50 rows, far outside the 2020-01-01 to 2022-06-18',
  );
  expect(raised(there)).toBe(raised(here));
  const near = (row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, expect.closeTo(value, 6)]));
  expect(there.predictions).toEqual(here.predictions.map(near));
  expect(Math.min(...there.predictions.flatMap(({ prediction, lower }) => [prediction, lower]))).toBe(0);
});
