import { expect, it } from 'vitest';
import { defineEstimator, fit, z } from '../../../../src/index.js';

// Generated rows: the label is yes exactly where x is at least 40.
const rows = Array.from({ length: 150 }, (_, id) => ({ id, x: id % 50, y: id % 50 >= 40 ? 'yes' : 'no' }));

// `shy` separates the classes perfectly, but never reaches 0.5. `rough` is bolder, and takes some negatives for positives.
const SCORES = { shy: (x) => (x >= 40 ? 0.02 : 0.01), rough: (x) => (x >= 36 ? 0.7 : 0.01) };
const scorer = defineEstimator({
  type: 'scorer',
  summary: '',
  tasks: ['classification'],
  options: z.strictObject({ way: z.enum(['shy', 'rough']).default('rough') }),
  fit: (_, { way }) => way,
  load:
    (way) =>
    ({ columns: [x] }) => [x.values.map((value) => 1 - SCORES[way](value)), x.values.map(SCORES[way])],
});

it.each([
  [{ metric: 'f1' }, 'rough'],
  [{ metric: 'f1', threshold: 'f1' }, 'shy'],
  [{ metric: 'f1', calibration: 'platt', threshold: 0.5 }, 'shy'],
  [{ metric: 'cost', threshold: { cost: { falsePositive: 1, falseNegative: 5 } } }, 'shy'],
  [{ metric: 'logLoss', threshold: 'f1' }, 'rough'],
  [{ metric: 'logLoss', calibration: 'isotonic' }, 'shy'],
])('TPE under %j scores each candidate by the rule that it would be given', async (changes, way) => {
  const tune = { search: 'tpe', params: { 'model.way': ['rough', 'shy'] } };
  const experiment = { task: 'classification', label: 'y', id: 'id', model: 'scorer', tune, ...changes };
  expect((await fit(rows, experiment, { plugins: [scorer] })).params).toEqual({ 'model.way': way });
});

it.each([
  [{ metric: 'f1', threshold: 'f1' }, 1],
  [{ metric: 'logLoss', calibration: 'isotonic' }, 1],
  [{ metric: 'logLoss', threshold: 'f1' }, 0],
])('a grid under %j scores the raw candidates, as released, and says so if that matters', async (changes, notes) => {
  const tune = { params: { 'model.way': ['rough', 'shy'] } };
  const experiment = { task: 'classification', label: 'y', id: 'id', model: 'scorer', tune, ...changes };
  const { params, findings } = await fit(rows, experiment, { plugins: [scorer] });
  expect(params).toEqual({ 'model.way': 'rough' });
  expect(findings.filter(({ code }) => code === 'fit.tuned-on-raw-scores')).toHaveLength(notes);
});
