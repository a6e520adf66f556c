import { expect, test } from 'vitest';
import { crossValidate, fit } from '../../../src/index.js';
import { mean } from '../../../src/numeric/stats.js';
import { noisy, on } from './support.js';

const rows = noisy(200);
const gbt = (options) => ({ type: 'gbt', maxIter: 6, maxDepth: 2, ...options });

test.each([
  ['two classes, with weights', on('late', { model: gbt(), weight: 'times' }), 'logLoss'],
  ['three classes, where some trees have no split', on('grade', { model: gbt({ minInfoGain: 0.015 }) }), 'logLoss'],
  ['a smooth start', on('amount', { model: gbt({ smoothStart: true }) }), 'rmse'],
  ['the absolute loss', on('amount', { model: gbt({ lossType: 'absolute' }) }), 'mae'],
])('%s: each round has the loss of a model that stops there', async (_, experiment, metric) => {
  const whole = await fit(rows, experiment);
  expect(whole.rounds.map(({ round, kept }) => [round, kept])).toEqual(
    [0, 1, 2, 3, 4, 5, 6].map((at) => [at, Number(at === 6)]),
  );
  const shorter = await fit(rows, { ...experiment, model: { ...experiment.model, maxIter: 3 } });
  for (const [round, { metrics, trainMetrics }] of [
    [3, shorter],
    [6, whole],
  ]) {
    expect(whole.rounds[round].held_out).toBeCloseTo(metrics[metric], 10);
    expect(whole.rounds[round].training).toBeCloseTo(trainMetrics[metric], 10);
  }
});

test.each([
  [{ lossType: 'poisson' }, (y, p) => 2 * (y * Math.log(y / p) - y + p)],
  [{ lossType: 'tweedie', variancePower: 2 }, (y, p) => 2 * (Math.log(p / y) + y / p - 1)],
  [{ lossType: 'quantile', quantile: 0.9 }, (y, p) => Math.max(0.9 * (y - p), 0.1 * (p - y))],
])('%j ends at the loss of the held-out predictions', async (options, lossOf) => {
  const { rounds, predictions } = await crossValidate(rows, on('amount', { model: gbt(options) }));
  expect(rounds.at(-1).held_out).toBeCloseTo(mean(predictions.map((row) => lossOf(row.amount, row.prediction))), 10);
});

test('under folds that stop early at different rounds, it ends at the mean of the folds', async () => {
  const keys = { model: { type: 'gbt', maxDepth: 1, patience: 3 }, split: { type: 'kfold', folds: 3 } };
  const { rounds, metrics } = await crossValidate(rows, on('amount', keys));
  expect(rounds.at(-1).held_out).toBeCloseTo(metrics.rmse, 10);
  expect(rounds.filter(({ kept }) => kept)).toHaveLength(1);
});

test('says whether there are too few rounds or too many', async () => {
  const adviceFor = async (options) => (await fit(noisy(1500), on('amount', { model: gbt(options) }))).diagnosis;
  expect(await adviceFor({ maxIter: 3 })).toEqual([
    expect.stringMatching(/^More rounds would.*round 3\. Raise maxIter/),
  ]);
  expect(await adviceFor({ maxIter: 40, maxDepth: 6, stepSize: 0.5 })).toEqual([
    expect.stringMatching(/^Boosting went too far/),
  ]);
  expect(await adviceFor({ maxIter: 40, maxDepth: 1 })).toBeUndefined();
});
