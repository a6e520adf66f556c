import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { compareRuns, runExperiment } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness, toCsv, without } from '../../support/rows.js';
import { startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const rows = applicants(600);

it.each([
  ['the same holdout', { split: { type: 'holdout', test: 0.5 } }, undefined],
  ['folds', { split: { type: 'kfold', folds: 2 } }, 300],
  ['folds with no id', { split: { type: 'kfold', folds: 2 }, id: undefined }, 300],
])('pairs a local holdout with %s on Spark', async (_, keys, commonRows) => {
  const hasId = !('id' in keys);
  const table = hasId ? rows : without(rows, 'id');
  const dir = scratch({
    'local.csv': toCsv(hasId ? without(table, 'noise').toReversed() : table),
    'cluster.csv': toCsv(table),
  });
  const local = lateness(join(dir, 'local.csv'), { ...keys, split: { type: 'holdout', test: 0.5 } });
  const runs = [
    ...(await runExperiment(local, { dir, threads: 1 })).runs,
    ...(await runExperiment(lateness(join(dir, 'cluster.csv'), keys), { dir, spark: server.address })).runs,
  ];
  const { verdict, reason, common, difference } = (await compareRuns(runs, { dir })).runs[1];
  expect([reason, common?.rows]).toEqual([undefined, commonRows]);
  expect(['tie', 'worse']).toContain(verdict);
  expect(Math.abs(difference)).toBeLessThan(0.03);
});
