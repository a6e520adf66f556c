import { expect, it } from 'vitest';
import { z } from 'zod';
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

it.each([
  [{ split: { type: 'holdout', validation: 0.2 } }, 'Unknown key "validation".', 'Choose from: test, seed, train.'],
  [{ split: { type: 'kfold', fold: 3 } }, 'Unknown key "fold".', 'Did you mean "folds"?'],
  [
    { split: { folds: 3 } },
    '"folds" does not go with the type holdout.',
    'It goes with the type kfold, group or time.',
  ],
  [{ split: { type: 'random' } }, 'Unknown type "random".', 'Choose from: holdout, kfold, group, time, column, none.'],
  [{ split: 'k-fold' }, 'Unknown type "k-fold".', 'Did you mean "kfold"?'],
  [{ split: 'time' }, 'This key is required.', undefined],
  [{ split: { type: 'time', column: 'on', seed: 1 } }, /holds no rows out at random/, /top of the experiment/],
  [
    { split: { type: 'kfold', calibration: 'platt' } },
    /Unknown key/,
    '"calibration" stands at the top of the experiment.',
  ],
  [
    { model: { type: 'gbt', calibration: 'platt' } },
    /Unknown key/,
    '"calibration" stands at the top of the experiment.',
  ],
  [{ repeats: 3 }, 'Unknown key "repeats".', 'It stands under "split".'],
  [{ task: 'forecast', split: 'rolling' }, 'Unknown type "rolling".', 'Choose from: backtest, none.'],
  [{ task: 'clustering', split: { train: 'a > 0' } }, /cannot filter/, 'Filter the rows in prep.'],
])('says what is wrong with %j', async (changes, message, hint) => {
  const planned = planExperiment(
    { config: lateness('rows.csv', changes), defaultName: 'late', folder: '.' },
    {},
    taskCatalog,
  );
  const like = (wanted) => (wanted instanceof RegExp ? expect.stringMatching(wanted) : wanted);
  await expect(planned).rejects.toMatchObject({ message: like(message), hint: like(hint) });
});

it.each([
  [{ kind: 'box', sid: 1 }, 'Unknown key "sid".', 'Did you mean "side"?'],
  [{ kind: 'box', radiu: 1 }, 'Unknown key "radiu".', 'Choose from: side.'],
  [{ kind: 'box', radius: 1 }, '"radius" does not go with the kind box.', 'It goes with the kind ball.'],
  [{ kind: 'cone' }, 'Unknown kind "cone".', 'Choose from: box, ball.'],
  [{}, 'This key is required.', 'Choose from: box, ball.'],
])('hints from the chosen form of any union: %j', (shape, message, hint) => {
  const shapes = z.discriminatedUnion('kind', [
    z.strictObject({ kind: z.literal('box'), side: z.number().optional() }),
    z.strictObject({ kind: z.literal('ball'), radius: z.number() }),
  ]);
  const schema = z.strictObject({ shapes: z.array(shapes).optional() });
  expect(() => validate(schema, { shapes: [shape] })).toThrow(expect.objectContaining({ message, hint }));
});
