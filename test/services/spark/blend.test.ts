import { afterAll, beforeAll, expect, test } from 'vitest';
import { outputOf, runOnce } from '../../support/credit.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness, toCsv } from '../../support/rows.js';
import { startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const rows = applicants(200).map((row) => ({ ...row, place: row.id, size: 1 + (row.id % 3) }));
// Both engines hold out the same rows under a time split.
const experiment = (changes) =>
  lateness(`${scratch({ 'rows.csv': toCsv(rows) })}/rows.csv`, {
    split: { type: 'time', column: 'place' },
    ...changes,
  });
const scoresOf = (run) =>
  outputOf(run, 'predictions')
    .sort((a, b) => a.id - b.id)
    .map((row) => row.probability ?? row.prediction);

test.each([
  ['learned weights', { model: { type: 'blend', members: ['logistic-regression', 'scorecard'], folds: 2 } }],
  [
    'an offset in one member',
    {
      task: 'regression',
      label: 'loss',
      ignore: ['late'],
      model: { type: 'blend', members: ['glm', { type: 'glm', offsetCol: 'size' }], weights: [1, 2], folds: 0 },
    },
  ],
])('a blend with %s gives the predictions of a local run', async (_, changes) => {
  const [local, remote] = [
    await runOnce(experiment(changes)),
    await runOnce(experiment(changes), { spark: server.address }),
  ];
  expect(scoresOf(remote)).toEqual(scoresOf(local).map((score) => expect.closeTo(score, 3)));
});

test.each([
  [{ model: { type: 'blend', members: ['gbt', 'gam'] } }, 'model.members.1', 'gam cannot run on Spark'],
  [
    { model: { type: 'blend', members: ['gbt', { type: 'gbt', patience: 3 }] } },
    'model.members.1.patience',
    'no option',
  ],
  [{ features: ['rfe'] }, 'features.0', 'recursive-elimination cannot run on Spark'],
])('%j is refused by name', async (changes, key, words) => {
  const error = await runOnce(experiment(changes), { spark: server.address }).catch((fault) => fault);
  expect([error.path.join('.'), error.message]).toEqual([key, expect.stringContaining(words)]);
});
