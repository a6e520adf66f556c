import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { crossValidate, fit, runExperiment } from '../../../src/index.js';
import { findingsWith } from '../../support/findings.js';
import { scratch } from '../../support/index.js';
import { noisy, on, peer, spy } from './support.js';

const rows = noisy(200);
const rowWith = new Map(rows.map((row) => [row.a, row]));

describe('the learning curve', () => {
  test("equals scikit-learn's on the latest rows, and ends at the run's own figures", async () => {
    const { learningCurve, metrics, intervals } = await crossValidate(peer.columns, {
      ...{ task: 'regression', label: 'amount', ignore: ['late', 'times'], model: 'linear-regression' },
      ...{ split: { type: 'time', column: 'day' }, diagnose: { learningCurve: [0.5, 0.1] } },
    });
    const near = ({ rows, training, held_out }) => ({
      rows,
      training: expect.closeTo(training, 6),
      held_out: expect.closeTo(held_out, 6),
    });
    expect(learningCurve).toMatchObject(peer.curve.map(near));
    expect(learningCurve[2]).toMatchObject({ share: 1, metric: 'rmse', held_out: metrics.rmse, ...intervals.rmse });
    expect(learningCurve[0].difference).toBeCloseTo(learningCurve[0].held_out - metrics.rmse, 9);
  });

  async function sharesOf(keys) {
    const { fits, options } = spy();
    await fit(rows, on('late', { model: 'spy', diagnose: { learningCurve: [0.25, 0.5, 1] }, ...keys }), options);
    expect(fits).toHaveLength(3);
    for (const at of [1, 2]) expect(fits[at - 1].keys).toEqual(expect.arrayContaining(fits[at].keys));
    return fits.map(({ keys }) => keys.map((key) => rowWith.get(key)));
  }

  test('takes nested shares of each class, and does not fit all rows again', async () => {
    const [all, ...parts] = (await sharesOf({})).map((part) =>
      [0, 1].map((k) => part.filter(({ late }) => late === k).length),
    );
    for (const [at, counts] of parts.entries())
      for (const k of [0, 1]) expect(Math.abs(counts[k] - all[k] / 2 ** (at + 1))).toBeLessThanOrEqual(1);
  });

  test('takes whole groups', async () => {
    const parts = await sharesOf({ split: { type: 'group', column: 'shop' } });
    const shapes = parts.map((part) => [part.length, new Set(part.map(({ shop }) => shop)).size]);
    expect(shapes).toEqual([
      [160, 16],
      [80, 8],
      [40, 4],
    ]);
  });

  test('reports a share that is too small, and tests the rest', async () => {
    const smooth = noisy(600).map((row) => ({ ...row, amount: Math.sin(9 * row.a) + row.b }));
    const model = { type: 'decision-tree', maxDepth: 9 };
    const tried = await fit(smooth, on('amount', { model, diagnose: { learningCurve: [0.0001, 0.1] } }));
    expect(tried.learningCurve.map(({ held_out }) => held_out === null)).toEqual([true, false, false]);
    expect(findingsWith(tried, 'fit.share-not-fitted')).toMatchObject([{ message: expect.stringContaining('0.0001') }]);
    expect(tried.diagnosis).toEqual([expect.stringMatching(/^More rows would probably help: going from 48 to 480/)]);
  });
});

describe('seeds', () => {
  test('each gives the run that has that seed and the same split, with its own resampled rows', async () => {
    const keys = {
      model: 'logistic-regression',
      sampling: 'undersample',
      threshold: 'f1',
      split: { type: 'holdout', seed: 7 },
    };
    const { seeds, metrics } = await fit(rows, on('late', { ...keys, seed: 1, diagnose: { seeds: 2 } }));
    const other = await fit(rows, on('late', { ...keys, seed: 2 }));
    expect(seeds).toEqual([
      { seed: 1, ...metrics },
      { seed: 2, ...other.metrics },
    ]);
    expect(other.metrics.logLoss).not.toBe(metrics.logLoss);
  });

  test('keep the rows and the tuned options of each fold', async () => {
    const { fits, options } = spy();
    const tune = { params: { 'model.level': [0, 1.5] }, folds: 2 };
    const keys = { model: 'spy', tune, split: { type: 'kfold', folds: 2 }, diagnose: { seeds: 2 } };
    const { diagnosis } = await crossValidate(rows, on('amount', keys), options);
    const ofFolds = fits.filter(({ seed, keys }) => seed === 42 && keys.length === 100).slice(0, 2);
    expect(fits.filter(({ seed }) => seed === 43)).toEqual(ofFolds.map((one) => ({ ...one, seed: 43, level: 1.5 })));
    expect(diagnosis).toEqual([
      expect.stringContaining('no randomness'),
      expect.stringContaining('Tuning was not repeated'),
      expect.stringContaining('Worst slice'),
    ]);
  });
});

describe('diagnose', () => {
  const diagnose = { learningCurve: true, seeds: 2 };

  test('changes neither the model nor the fingerprint, and its tables can be written', async () => {
    const dir = scratch();
    const plain = { ...on('late', { model: { type: 'gbt', maxIter: 3 } }), name: 'late', data: { rows: { rows } } };
    const outputs = ['learningCurve', 'seeds', 'rounds'].map((table) => ({ table, path: join(dir, `${table}.csv`) }));
    const [before] = (await runExperiment(plain, { dir })).runs;
    const { runs, files } = await runExperiment({ ...plain, diagnose, outputs }, { dir });
    const recordOf = ({ report }) => JSON.parse(readFileSync(join(report, '../run.json'), 'utf8'));
    const fingerprintIn = (run) => JSON.stringify(recordOf(run)).match(/"settings":"\w+"/)[0];
    expect(fingerprintIn(runs[0])).toBe(fingerprintIn(before));
    expect(await runs[0].table('predictions')).toEqual(await before.table('predictions'));
    expect(runs[0].counts).toEqual(before.counts);
    expect(files).toHaveLength(3);
    expect((await runs[0].table('learningCurve')).map(({ share }) => share)).toEqual([0.1, 0.25, 0.5, 1]);
    const report = readFileSync(runs[0].report, 'utf8');
    for (const title of ['The learning curve', 'The spread over seeds', 'The loss by boosting round'])
      expect(report).toContain(title);
  });

  test('is refused without held-out rows, or without a smaller share', async () => {
    await expect(fit(rows, on('late', { split: 'none', diagnose }))).rejects.toThrow('diagnose needs held-out rows');
    await expect(fit(rows, on('late', { diagnose: { learningCurve: [1] } }))).rejects.toThrow('a share below 1');
  });

  test('shows progress, and stops at the signal', async () => {
    const { fits, options } = spy();
    const controller = new AbortController();
    const onProgress = ({ message }) => message === 'learning curve, 25% of the rows' && controller.abort();
    const fitting = fit(rows, on('amount', { model: 'spy', diagnose }), {
      ...options,
      onProgress,
      signal: controller.signal,
    });
    await expect(fitting).rejects.toMatchObject({ code: 'ABORTED' });
    expect(fits.length).toBeLessThanOrEqual(3);
  });
});
