import { afterAll, beforeAll, expect, test } from 'vitest';
import { lending, people } from '../../support/fairness.js';
import { runsOf, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const rows = people(1500).map((row) => ({
  ...row,
  sex: row.id % 50 ? row.sex : null,
  married: row.id % 7 < 3,
  part: `p${row.id % 2}`,
  times: 1 + (row.id % 3),
}));
const guarded = { sex: { reference: 'male' }, age: {}, married: { reference: 1 } };
const near = (line) =>
  Object.fromEntries(
    Object.entries(line).map(([key, cell]) => [key, typeof cell === 'number' ? expect.closeTo(cell, 9) : cell]),
  );
const ofFairness = ({ findings }) => findings.filter(({ code }) => code.startsWith('fairness.'));

test.each([
  ['one split', { split: { type: 'column', column: 'part', test: 'p1' } }],
  ['weighted folds', { split: { type: 'kfold', folds: 2 }, weight: 'times', ignore: ['part'] }],
])('the groups, the ratio and the findings equal the local ones: %s', async (_, changes) => {
  const experiment = lending(rows, { protected: guarded, ...changes });
  const [[local], [remote]] = [await runsOf(experiment), await runsOf(experiment, { spark: server.address })];
  expect(await remote.table('fairness')).toEqual((await local.table('fairness')).map(near));
  expect(remote.metrics.impactRatio).toBeCloseTo(local.metrics.impactRatio, 9);
  expect(ofFairness(remote)).toEqual(ofFairness(local));
  expect(ofFairness(remote).map(({ code }) => code)).toContain('fairness.proxy');
});

test('an unknown reference is refused', async () => {
  const experiment = lending(rows, { protected: { sex: { reference: 'man' } } });
  await expect(runsOf(experiment, { spark: server.address })).rejects.toMatchObject({ code: 'INVALID_EXPERIMENT' });
});
