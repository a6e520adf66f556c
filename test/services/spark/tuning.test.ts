import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runExperiment } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { applicants, fromCsv, lateness } from '../../support/rows.js';
import { startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const onSpark = (changes) =>
  runExperiment(lateness(applicants(200), changes), { dir: scratch(), spark: server.address });

test("tuning on Spark takes those of the model's ranges that MLlib has, and learns the threshold", async () => {
  const model = { type: 'gbt', maxIter: 2, maxDepth: 2 };
  const { runs } = await onSpark({
    model,
    metric: 'f1',
    threshold: 0.5,
    calibration: 'platt',
    tune: { trials: 2, folds: 2 },
  });
  const trials = fromCsv(readFileSync(runs[0].outputs.trials, 'utf8'));
  expect(Object.keys(trials[0]).filter((name) => name.startsWith('model.'))).toEqual(
    ['stepSize', 'minInstancesPerNode', 'subsamplingRate', 'featureSubsetStrategy'].map((name) => `model.${name}`),
  );
  expect(trials.map(({ state }) => state).sort()).toEqual(['complete', 'winner']);
  expect(Math.min(...trials.map(({ score }) => score))).toBeGreaterThan(0);
});

test('a range for an option that Spark lacks is refused by name', async () => {
  const tune = { search: 'tpe', params: { 'model.pathSmoothing': { min: 1, max: 9 } } };
  await expect(onSpark({ model: 'gbt', tune })).rejects.toThrow('On Spark, gbt has no option "pathSmoothing"');
});
