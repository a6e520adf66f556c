import { expect, it } from 'vitest';
import { TASK_NAMES } from '../../src/core/task.js';
import { resolveExperiment, settingsFingerprint } from '../../src/experiment/resolve.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { TASKS } from '../../src/tasks/index.js';
import { experimentSchema, taskCatalog } from '../../src/tasks/schema.js';

const resolve = (config) =>
  resolveExperiment(
    { data: { t: 'absent.csv' }, ...config },
    { name: 'x', folder: '.', registry: builtInStages, catalog: taskCatalog, params: {} },
  );

it('declares each key in one task only', () => {
  const declared = Object.values(TASKS).flatMap(({ keys }) => Object.keys(keys));
  expect(declared).toEqual([...new Set(declared)]);
});

it.each(TASK_NAMES)('%s names only keys that exist, and has a model if it fits one', (task) => {
  const { keys, borrowedKeys = [], keysWithoutEffect = [], modelling, model } = TASKS[task];
  expect(Object.keys(experimentSchema.shape)).toEqual(expect.arrayContaining(borrowedKeys));
  expect([...Object.keys(keys), ...borrowedKeys]).toEqual(expect.arrayContaining(keysWithoutEffect));
  expect(model?.task).toBe(modelling && task);
  expect(resolve({ task }).model?.stage.type).toBe(modelling?.defaultModel);
});

it.each([
  ['query', { label: 'y' }],
  ['regression', { threshold: 0.3 }],
  ['forecast', { weight: 'w' }],
  ['clustering', { level: 0.9 }],
])("%s refuses another task's key", (task, keys) => {
  expect(() => resolve({ task, ...keys })).toThrow(expect.objectContaining({ path: Object.keys(keys) }));
});

// A saved model is reused, and a grid resumed, only if the fingerprint is the stored one. It depends on the keys' order.
it.each([
  ['c15ab4da3427c3de', { task: 'query' }],
  [
    'c33b5e7b4aac2ff9',
    {
      task: 'classification',
      label: 'y',
      model: 'logistic-regression',
      threshold: 0.3,
      weight: 'w',
      sampling: 'undersample',
      evaluate: { by: ['x'] },
    },
  ],
  [
    '3a50e23d964f3485',
    { task: 'regression', label: 'y', model: 'linear-regression', level: 0.9, importance: 'permutation', weight: 'w' },
  ],
  ['a93c310bf5ecbe2c', { task: 'forecast', label: 'x', model: 'seasonal-naive', level: 0.9, horizon: 3, time: 't' }],
  [
    'a72a887f7a283be9',
    { task: 'clustering', model: { type: 'kmeans', k: 2 }, reuse: true, chooseK: 'silhouette', lowerIsBetter: ['x'] },
  ],
])('keeps the fingerprint %s that earlier releases stored', (stored, config) => {
  expect(settingsFingerprint(resolve(config))).toBe(stored);
});
