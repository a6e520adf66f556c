import { expect, test } from 'vitest';
import { fit } from '../../../src/index.js';
import { findingsWith } from '../../support/findings.js';
import { noisy, on } from './support.js';

const rows = noisy(800);
const deep = { type: 'decision-tree', maxDepth: 30 };
const overfitIn = async (experiment, data = rows) => findingsWith(await fit(data, experiment), 'fit.overfit');

test.each([
  ['a regression', on('amount', { model: deep })],
  ['three classes, with weights', on('grade', { model: deep, weight: 'times' })],
  ['calibrated probabilities', on('late', { model: deep, calibration: 'platt' })],
])('warns of a deep tree in %s, and names its options', async (_, experiment) => {
  const [{ severity, message, hint }] = await overfitIn(experiment);
  expect(severity).toBe('warning');
  expect(message).toContain('It has learned noise.');
  expect(hint).toContain('lower maxDepth (now 30) or raise minInstancesPerNode (now 1)');
});

test('warns of boosting that was not stopped', async () => {
  const [{ message, hint }] = await overfitIn(on('late', { model: { type: 'gbt', maxIter: 50, stepSize: 0.5 } }));
  expect(message).toContain('The held-out loss was lowest near round');
  expect(hint).toContain('set earlyStopping: true');
});

test.each([
  ['time', 'day', 'the rows drift over "day"'],
  ['group', 'shop', 'memorised the groups of "shop"'],
])('under a %s split, it names the other cause', async (type, column, cause) => {
  const [{ message }] = await overfitIn(on('amount', { model: deep, split: { type, column, test: 0.4 } }));
  expect(message).toContain(cause);
});

test('a gap with no harm is no finding', async () => {
  const clean = rows.map((row) => ({ ...row, amount: row.a * row.b + row.amount / 10 }));
  const model = await fit(clean, on('amount', { model: { type: 'random-forest', numTrees: 20 } }));
  expect(model.trainMetrics.rmse).toBeLessThan(0.6 * model.metrics.rmse);
  expect(findingsWith(model, 'fit.overfit')).toEqual([]);
});

test('nor is a sampler, or a level that moves over time', async () => {
  expect(await overfitIn(on('late', { model: 'logistic-regression', sampling: 'undersample' }))).toEqual([]);
  const rising = rows.map((row) => ({ ...row, amount: row.amount + (row.day >= 640 ? 3 : 0) }));
  const byTime = on('amount', { model: 'linear-regression', split: { type: 'time', column: 'day' } });
  expect(await overfitIn(byTime, rising)).toEqual([]);
});

test('nor is a filter that leaves only the easy training rows', async () => {
  const marked = rows.map((row) => ({ ...row, times: Number(row.late === Number(row.a > 0.6) || row.day % 10 === 0) }));
  const split = { type: 'holdout', train: 'times = 1' };
  const model = await fit(marked, on('late', { model: 'logistic-regression', split }));
  expect(model.trainMetrics.brier).toBeLessThan(0.5 * model.metrics.brier);
  expect(findingsWith(model, 'fit.overfit')).toEqual([]);
});

test('the hint for a blend names the options of its members', async () => {
  const [{ hint }] = await overfitIn(
    on('amount', { model: { type: 'blend', members: [deep, { ...deep, maxDepth: 20 }] } }),
  );
  expect(hint).toMatch(/lower maxDepth \(now 30\).*lower maxDepth \(now 20\)/);
});
