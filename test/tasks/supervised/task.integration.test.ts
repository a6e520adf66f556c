import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defineEstimator, defineFeature, loadModel, runExperiment, z } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { readDetails } from '../../../src/runs/store/run-files.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { codesOf, findingsWith } from '../../support/findings.js';
import { scratch } from '../../support/index.js';
import { applicants, fromCsv, lateness, toCsv } from '../../support/rows.js';

const rows = applicants(600);
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

async function run(changes = {}, data = rows, options = {}) {
  const dir = scratch();
  const { runs, failures } = await runExperiment(lateness(data, changes), { dir, threads: 1, ...options });
  const [first] = runs;
  const heldOut = first.outputs.predictions && fromCsv(readFileSync(first.outputs.predictions, 'utf8'));
  return { ...first, runs, failures, heldOut, details: await readDetails(new RunStore(dir).get(first.id)) };
}

/** A feature stage that notes the `serial` of every row that it learns from. */
function spy() {
  const fits = [];
  const stage = defineFeature({
    type: 'spy',
    summary: '',
    options: z.strictObject({}),
    plan: (columns) => columns,
    fit: ({ features }) => fits.push(new Set(features.columns.find(({ name }) => name === 'serial').values)),
    load: () => (table) => table,
  });
  const watch = (changes) =>
    run(
      { features: [{ type: 'spy' }], ...changes },
      rows.map((row) => ({ ...row, serial: row.id, day: row.id % 30 })),
      { plugins: [stage] },
    );
  return { fits, watch };
}

describe('splits', () => {
  it('hold out each class in proportion, the same ids in any row order', async () => {
    const [{ heldOut }, reversed] = [await run(), await run({}, rows.toReversed())];
    const late = (some) => some.filter((row) => row.late === 'yes').length;
    expect(late(heldOut)).toBe(Math.round(late(rows) * 0.2));
    expect(reversed.heldOut.map(({ id }) => id).reverse()).toEqual(heldOut.map(({ id }) => id));
    expect((await run({ seed: 7 })).heldOut.map(({ id }) => id)).not.toEqual(heldOut.map(({ id }) => id));
  });

  it('hold out the same ids when they are saved as 12.0', async () => {
    const path = join(scratch(), 'applicants.csv');
    writeFileSync(path, toCsv(rows.map((row) => ({ ...row, id: `${row.id}.0` }))));
    const [plain, pointed] = [await run(), await run({ data: { applicants: path } })];
    expect(pointed.heldOut.map(({ id }) => id)).toEqual(plain.heldOut.map(({ id }) => id));
  });

  it('test every row once a repeat, on stages that never saw it, then train on all', async () => {
    const { fits, watch } = spy();
    const { heldOut } = await watch({ split: { type: 'kfold', folds: 3, repeats: 2 } });
    expect(heldOut.map(({ id }) => id).sort((a, b) => a - b)).toEqual(rows.flatMap(({ id }) => [id, id]));
    expect(heldOut.filter(({ id, fold }) => fits[fold - 1].has(id))).toEqual([]);
    expect(fits.map(({ size }) => Math.round(size / 100))).toEqual([4, 4, 4, 4, 4, 4, 6]);
  });

  it('keep a group on one side, and put the latest rows last', async () => {
    const daysOf = (ids) => [...new Set([...ids].map((id) => id % 30))].sort((a, b) => a - b);
    for (const type of ['group', 'time']) {
      const { fits, watch } = spy();
      const tested = daysOf((await watch({ split: { type, column: 'day' } })).heldOut.map(({ id }) => id));
      expect(daysOf(fits[0]).filter((day) => tested.includes(day))).toEqual([]);
      expect(tested).toHaveLength(6);
      if (type === 'time') expect(tested[0]).toBe(24);
    }
  });

  it('keep held-out rows from tuning, calibration and the threshold', async () => {
    const { fits, watch } = spy();
    const tune = { params: { 'model.regParam': [0.001, 1000] } };
    const { heldOut, params } = await watch({ tune, metric: 'logLoss', threshold: 'f1', calibration: 'platt' });
    expect(params).toEqual({ 'model.regParam': 0.001 });
    expect(fits.length).toBeGreaterThan(8);
    expect(heldOut.filter(({ id }) => fits.some((seen) => seen.has(id)))).toEqual([]);
  });

  it('fit shared stages once a fold for a whole grid', async () => {
    const { fits, watch } = spy();
    const { runs } = await watch({ split: { type: 'kfold', folds: 3 }, grid: { 'model.regParam': [0.1, 0.2, 0.3] } });
    expect([runs.length, fits.length]).toEqual([3, 4]);
  });

  it('measure nothing with none, and say so', async () => {
    const { metrics, findings, model } = await run({ split: 'none' });
    expect([metrics.auc, codesOf({ findings }), typeof model]).toEqual([null, ['split.nothing-held-out'], 'string']);
  });
});

describe('honest figures', () => {
  it('give an AUC near 0.5 for SMOTE on noise', async () => {
    const random = createRandom(5, 'noise');
    const noise = applicants(2000).map((row) => ({ ...row, late: random.next() < 0.05 ? 'yes' : 'no' }));
    const { metrics, details } = await run(
      { sampling: 'smote', model: { type: 'random-forest', numTrees: 20 }, split: 'kfold' },
      noise,
    );
    expect(Math.abs(metrics.auc - 0.5)).toBeLessThan(0.08);
    const { before, after } = details.result.classCounts;
    expect(after).toEqual([before[0], before[0]]);
  });

  it('warn of one label that outweighs all others', async () => {
    const regression = { task: 'regression', label: 'loss', ignore: ['late'], model: 'linear-regression' };
    const extreme = await run(regression, rows.with(7, { ...rows[7], loss: 999_999 }));
    expect(findingsWith(extreme, 'data.extreme-label')).toMatchObject([
      { columns: ['loss'], message: expect.stringMatching(/999999.* 99%/) },
    ]);
    expect(codesOf(await run(regression))).not.toContain('data.extreme-label');
  });

  it('warn of a column that gives the label away, and of a model with one answer', async () => {
    const leaky = await run(
      {},
      rows.map((row) => ({ ...row, letters: row.late === 'yes' ? 3 : 0 })),
    );
    expect(findingsWith(leaky, 'leak.single-column')).toMatchObject([{ severity: 'serious', columns: ['letters'] }]);
    const { findings, metrics, baseline } = await run({ threshold: 1 });
    expect(codesOf({ findings })).toContain('fit.class-never-predicted');
    expect(metrics).toMatchObject({ precision: null, recall: 0, accuracy: baseline.metrics.accuracy });
    expect((await run()).warnings).toEqual([]);
  });

  it('say how many folds a mean counts when some hold one class', async () => {
    const rare = rows.slice(0, 60).map((row, at) => ({ ...row, late: at < 3 ? 'yes' : 'no' }));
    const [{ message }] = findingsWith(await run({ split: 'kfold' }, rare), 'metric.missing-folds');
    expect(message).toMatch(/3 of (the )?5/);
  });

  it('count rows with no label, and those that an assembler skips', async () => {
    const gapped = rows.map((row, at) => ({
      ...row,
      late: at < 7 ? null : row.late,
      noise: at >= 590 ? null : row.noise,
    }));
    const { counts } = await run(
      { split: 'none', features: [{ type: 'vector-assembler', handleInvalid: 'skip' }] },
      gapped,
    );
    expect(counts.filter(({ what }) => what.includes('left out')).map(({ count }) => count)).toEqual([7, 10]);
  });

  it.each([2, 3, 4])('train on %i rows, or say what is too few', async (count) => {
    for (const type of ['logistic-regression', 'linear-svm', 'random-forest', 'gbt']) {
      const few = rows.slice(0, count).map((row, at) => ({ ...row, late: at % 2 ? 'yes' : 'no' }));
      const outcome = await run({ model: { type } }, few).catch((error) => error);
      expect(outcome.model ? 'trained' : outcome.code).toMatch(/trained|TOO_FEW_ROWS/);
    }
  });

  it('set a regression beside the training mean', async () => {
    const { metrics, baseline, heldOut } = await run({
      task: 'regression',
      label: 'loss',
      ignore: [],
      model: 'linear-regression',
    });
    expect(metrics.mae).toBeCloseTo(mean(heldOut.map(({ loss, prediction }) => Math.abs(loss - prediction))), 9);
    // The noise is uniform over a width of 10, and the signal over one of 300.
    expect(metrics.rmse).toBeCloseTo(10 / Math.sqrt(12), 0);
    expect(baseline.metrics.rmse / (300 / Math.sqrt(12))).toBeCloseTo(1, 0.5);
  });
});

describe('decisions', () => {
  const many = applicants(4000);

  it('reach a target recall or precision on unseen rows', async () => {
    expect((await run({ threshold: { recall: 0.95 } }, many)).metrics.recall).toBeCloseTo(0.95, 1);
    expect(Math.abs((await run({ threshold: { precision: 0.85 } }, many)).metrics.precision - 0.85)).toBeLessThan(0.06);
  });

  it('put the least-cost threshold near the ratio of costs, and save it', async () => {
    const { model } = await run({ threshold: { cost: { falsePositive: 1, falseNegative: 4 } } }, many);
    const { info, predict } = await loadModel(model);
    expect(Math.abs(info.threshold - 1 / 5)).toBeLessThan(0.08);
    for (const { prediction, probability } of await predict(rows))
      expect(prediction).toBe(probability > info.threshold ? 'yes' : 'no');
  });

  it.each(['platt', 'isotonic'])(
    'undo the inflation of resampling, and give the SVM probabilities, by %s',
    async (calibration) => {
      const rate = mean(many.map(({ late }) => Number(late === 'yes')));
      expect(codesOf(await run({ sampling: 'undersample' }, many))).toContain('calibration.inflated');
      for (const model of ['logistic-regression', 'linear-svm']) {
        const { heldOut, warnings } = await run({ sampling: 'undersample', calibration, model }, many);
        expect(Math.abs(mean(heldOut.map(({ probability }) => probability)) - rate)).toBeLessThan(0.03);
        expect(warnings).toEqual([]);
      }
    },
  );

  it('find the features that matter, by permutation and by a forest', async () => {
    const { details } = await run({ importance: 'permutation' }, many);
    expect(details.learned[0].rows.map(([name]) => name)).toEqual(['debt', 'job', 'noise']);
    const { info } = await loadModel((await run({ features: [{ type: 'select-top-k', k: 1 }] })).model);
    expect(info.columns.map(({ name }) => name)).toEqual(['id', 'debt']);
  });
});

describe('grids', () => {
  function fragile(onFit) {
    const stage = defineEstimator({
      type: 'fragile',
      summary: '',
      tasks: ['classification'],
      options: z.strictObject({ n: z.int() }),
      fit: (_, { n }) => onFit(n) ?? {},
      load:
        () =>
        ({ rowCount }) =>
          [0.6, 0.4].map((share) => new Float64Array(rowCount).fill(share)),
    });
    return { config: lateness(rows, { model: 'fragile', grid: { 'model.n': [1, 2, 3] } }), plugins: [stage] };
  }

  it('lose no run to one that fails', async () => {
    const { config, plugins } = fragile((n) => {
      if (n === 2) throw new Error('broken');
    });
    const { runs, failures } = await runExperiment(config, { dir: scratch(), plugins });
    expect(runs.map(({ params }) => params['model.n'])).toEqual([1, 3]);
    expect(failures).toMatchObject([{ params: { 'model.n': 2 }, error: { message: 'broken' } }]);
  });

  it('resume after an interruption, and start anew once finished', async () => {
    const [fitted, controller, dir] = [[], new AbortController(), scratch()];
    const { config, plugins } = fragile((n) => void (fitted.push(n) === 2 && controller.abort()));
    await expect(runExperiment(config, { dir, plugins, signal: controller.signal })).rejects.toMatchObject({
      code: 'ABORTED',
    });
    expect((await runExperiment(config, { dir, plugins })).runs).toHaveLength(3);
    expect(fitted).toEqual([1, 2, 2, 3]);
    await runExperiment(config, { dir, plugins });
    expect(new RunStore(dir).list()).toHaveLength(6);
  });

  it('give the same results on one thread and two', async () => {
    const changes = { sampling: 'smote', grid: { model: ['random-forest', 'gbt', 'logistic-regression'] } };
    const [one, two] = [await run(changes), await run(changes, rows, { threads: 2 })];
    expect(two.runs.map(({ metrics }) => metrics)).toEqual(one.runs.map(({ metrics }) => metrics));
  });
});
