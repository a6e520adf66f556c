import { expect, it } from 'vitest';
import { suggest } from '../../src/core/errors.js';
import { validate } from '../../src/core/validate.js';
import { planExperiment } from '../../src/experiment/plan.js';
import { derive } from '../../src/prep/derive.js';
import { taskCatalog } from '../../src/tasks/schema.js';
import { lateness } from '../support/rows.js';

it('never suggests what was written', () => {
  expect(suggest('mean', ['mean', 'median'])).not.toContain('"mean"');
  const faultOf = (formula) => () => validate(derive.options, { columns: { share: formula } });
  expect(faultOf({ divide: ['a', 'b'], decimals: 2 })).toThrow('Unknown key "decimals".');
  expect(faultOf({ divide: ['a', 'b'], time: 'on' })).toThrow('"divide" does not go with time.');
});

it('applies a model and a grid that are both set from outside', async () => {
  const config = lateness('rows.csv', { grid: { 'model.regParam': [0, 1] } });
  const depths = async (set) => {
    const { variants } = await planExperiment({ config, defaultName: 'late', folder: '.' }, { set }, taskCatalog);
    return variants.map(({ model }) => `${model.stage.type} ${model.options.maxDepth}`);
  };
  expect(await depths({ model: 'gbt', grid: { 'model.maxDepth': [2, 3] } })).toEqual(['gbt 2', 'gbt 3']);
  expect(await depths({ model: 'gbt', 'grid.model.maxDepth': [2, 3] })).toEqual(['gbt 2', 'gbt 3']);
  expect(await depths({ 'model.maxDepth': 2, grid: { model: ['gbt', 'decision-tree'] } })).toEqual([
    'gbt 2',
    'decision-tree 2',
  ]);
  expect(await depths({ model: { type: 'gbt', maxDepth: 4 } })).toEqual(['gbt 4']);
});

it('names the wrong value in a source, and does not blame its key', async () => {
  const config = { task: 'query', data: { rows: { path: 'rows.csv', format: 'nope' } } };
  await expect(planExperiment({ config, defaultName: 'rows', folder: '.' }, {}, taskCatalog)).rejects.toMatchObject({
    path: ['data', 'rows', 'format'],
    hint: expect.stringContaining('parquet'),
  });
});
