import { describe, expect, it } from 'vitest';
import { crossValidate, runExperiment } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness, toCsv } from '../../support/rows.js';

const rows = applicants(90).map((row, at) => ({ ...row, code: `A-${at}`, shop: `s${at % 15}` }));
const keys = { task: 'classification', label: 'late', ignore: ['loss', 'code'], model: 'logistic-regression' };

describe('split.seed', () => {
  it.each([
    ['a holdout by id', { type: 'holdout' }, ['id']],
    ['repeated folds by a text id', { type: 'kfold', folds: 2, repeats: 2 }, ['code']],
    ['folds with no id', { type: 'kfold', folds: 2 }, undefined],
    ['groups', { type: 'group', column: 'shop' }, ['id']],
  ])("gives the rows and inner folds of the experiment's seed in %s", async (_, split, id) => {
    const scored = async (changes) =>
      (await crossValidate(rows, { ...keys, id, calibration: 'platt', ...changes })).predictions;
    const wanted = await scored({ split, seed: 7 });
    expect(await scored({ split: { ...split, seed: 7 }, seed: 3 })).toEqual(wanted);
    expect(await scored({ split, seed: 3 })).not.toEqual(wanted);
  });

  it.each([['id'], ['code'], [undefined]])(
    'varies apart from the seed of the model in a grid, with the id %s',
    async (id) => {
      const dir = scratch({ 'rows.csv': toCsv(rows) });
      const grid = { seed: [1, 2], 'split.seed': [1, 2] };
      const model = { type: 'random-forest', numTrees: 3 };
      const { runs } = await runExperiment(lateness(`${dir}/rows.csv`, { id, ignore: keys.ignore, model, grid }), {
        dir,
      });
      const heldOut = async (run) => (await run.table('predictions')).map((row) => row[id ?? 'row']);
      const [a, b, c, d] = await Promise.all(runs.map(heldOut));
      expect([c, d]).toEqual([a, b]);
      expect(a).not.toEqual(b);
      expect(runs[2].metrics.logLoss).not.toBe(runs[0].metrics.logLoss);
    },
  );
});
