import { expect, it } from 'vitest';
import { z } from 'zod';
import { settingsOf } from '../../../src/cli/flags.js';
import { parseYaml } from '../../../src/experiment/file.js';
import { defineEstimator, fit } from '../../../src/index.js';
import { builtInStages } from '../../../src/stages/built-in.js';
import { applicants } from '../../support/rows.js';

it('keeps a written 1.0 a share, where the key takes a share or a count, and nowhere else', () => {
  const text = `
    model: { stepSize: &whole 1.0, featureSubsetStrategy: *whole, members: [{ featureSubsetStrategy: 1.00 }] }
    grid: { model.featureSubsetStrategy: [0.5, 1.0, 1, 2.0], model.stepSize: [1.0] }
    tune: { params: { model.featureSubsetStrategy: { min: 0.5, max: 1.0 } } }`;
  expect(parseYaml(text).config).toEqual({
    model: { stepSize: 1, featureSubsetStrategy: '1.0', members: [{ featureSubsetStrategy: '1.0' }] },
    grid: { 'model.featureSubsetStrategy': [0.5, '1.0', 1, 2], 'model.stepSize': [1] },
    tune: { params: { 'model.featureSubsetStrategy': { min: 0.5, max: 1 } } },
  });
  expect(parseYaml('{"featureSubsetStrategy": 1.0}').config).toEqual({ featureSubsetStrategy: '1.0' });
  expect(settingsOf('--set', ['model.featureSubsetStrategy=1.0', 'model.stepSize=1.0'])).toEqual({
    'model.featureSubsetStrategy': '1.0',
    'model.stepSize': 1,
  });
});

it('reads the number 1 as one feature, and asks which was meant', async () => {
  const rows = applicants(100);
  const outcome = async (featureSubsetStrategy) => {
    const model = { type: 'gbt', maxIter: 3, featureSubsetStrategy };
    const fitted = await fit(rows, { task: 'regression', label: 'loss', id: 'id', model });
    const asks = fitted.findings.some(({ code }) => code === 'option.one-or-all');
    return { asks, predictions: await fitted.predict(rows) };
  };
  const [one, all] = [await outcome('1'), await outcome('all')];
  expect(one.predictions).not.toEqual(all.predictions);
  expect([one.asks, all.asks]).toEqual([false, false]);
  expect(await outcome('1.0')).toEqual(all);
  expect(await outcome(1)).toEqual({ ...one, asks: true });
});

it('gives the number to a plug-in whose option of that name takes no text', () => {
  const options = z.strictObject({ featureSubsetStrategy: z.number() });
  const registry = builtInStages.with([defineEstimator({ type: 'own', options })]);
  const step = registry.step('estimator', { type: 'own', featureSubsetStrategy: '1.0' }, []);
  expect(step.options).toEqual({ featureSubsetStrategy: 1 });
});
