import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkForSpark } from '../../../src/engines/spark/refusals.js';
import {
  checkRun,
  compareRuns,
  crossValidate,
  defineMetric,
  diffRuns,
  fit,
  metrics,
  monitorModel,
  promoteRun,
  runExperiment,
} from '../../../src/index.js';
import { plansOf } from '../../../src/library/run.js';
import { borrowers, total } from '../../support/credit.js';
import { scratch } from '../../support/index.js';

const rows = borrowers(400).map(({ id, debt, bureau, bad }) => ({
  id,
  debt,
  bad,
  amount: bureau,
  count: id % 4,
  family: id % 57,
}));
const base = {
  task: 'classification',
  label: 'bad',
  id: 'id',
  ignore: ['amount', 'count', 'family'],
  model: 'logistic-regression',
};
const own = (compute, more = {}) => defineMetric({ name: 'mine', better: 'higher', compute, ...more });
const codes = ({ findings }) => findings.map(({ code }) => code).filter((code) => code.startsWith('metric.'));
const near = ({ low, high }) => ({ low: expect.closeTo(low, 9), high: expect.closeTo(high, 9) });

const errorRate = own(({ truth, predicted, weights }) => 1 - metrics.accuracy(truth, predicted, { weights }), {
  better: 'lower',
  label: 'Error rate',
});
const lossAt = (share) =>
  own(
    ({ truth, predicted, columns }) =>
      total(truth.map((bad, row) => (predicted[row] ? (1 - bad) * share : bad) * columns.amount[row])),
    {
      name: 'loss',
      label: 'Money lost',
      better: 'lower',
      columns: ['amount'],
    },
  );

describe('in memory', () => {
  it.each([
    ['held-out rows', { split: { type: 'holdout', test: 0.4 } }],
    ['weighted groups', { split: { type: 'group', column: 'family', test: 0.4 }, weight: 'count', ignore: ['amount'] }],
    ['folds', { split: { type: 'kfold', folds: 3 } }],
  ])('gives a copy of a built-in metric the same value, baseline and interval, on %s', async (_, keys) => {
    const metric = own(({ truth, probability, weights }) => metrics.brier(truth, probability, { weights }), {
      better: 'lower',
    });
    const tried = await crossValidate(rows, { ...base, ...keys, metric });
    for (const figures of [tried.metrics, tried.baseline.metrics, ...tried.folds])
      expect(figures.mine).toBeCloseTo(figures.brier, 12);
    expect(tried.intervals.mine).toEqual(near(tried.intervals.brier));
    expect(codes(tried)).toEqual([]);
  });

  it('gives each held-out row its own value of a column that is no feature', async () => {
    const tried = await crossValidate(rows, { ...base, split: { type: 'kfold', folds: 2 }, plugins: [lossAt(0.2)] });
    const lost = tried.predictions.map(
      ({ id, bad, prediction }) => (prediction ? (1 - bad) * 0.2 : bad) * rows[id].amount,
    );
    expect(tried.metrics.loss).toBeCloseTo(total(lost) / 2, 6);
  });

  it('steers tuning in its own direction, though two experiments give it one name at once', async () => {
    const tuned = (better) =>
      fit(rows, {
        ...base,
        model: 'decision-tree',
        metric: own(({ probability }) => new Set(probability).size, { better }),
        tune: { params: { 'model.maxDepth': [1, 3] }, folds: 2 },
      });
    const [most, fewest] = await Promise.all([tuned('higher'), tuned('lower')]);
    expect([most.params, fewest.params]).toEqual([{ 'model.maxDepth': 3 }, { 'model.maxDepth': 1 }]);
  });

  const folds = { split: { type: 'kfold', folds: 2 } };

  it('measures a regression and several classes', async () => {
    const size = own(({ truth, predicted }) => metrics.mae(truth, predicted));
    const amounts = await crossValidate(rows, {
      ...base,
      ...folds,
      task: 'regression',
      label: 'debt',
      model: 'linear-regression',
      metric: size,
    });
    expect(amounts.metrics.mine).toBe(amounts.metrics.mae);
    // It names `probability`, which several classes do not have, and does not use it.
    const loss = own(({ truth, probability, probabilities, classes }) =>
      metrics.logLoss(truth, classes.length === 2 ? probability : probabilities),
    );
    const kinds = await crossValidate(rows, { ...base, ...folds, label: 'count', ignore: [], metric: loss });
    expect(kinds.metrics.mine).toBe(kinds.metrics.logLoss);
  });

  it('lets a metric change its arrays, and nothing else sees it', async () => {
    const vandal = own(
      ({ truth, predicted, weights }) =>
        total(predicted) + [truth, predicted, weights].map((values) => values.fill(7)).length,
      { name: 'vandal' },
    );
    const [plain, tried] = await Promise.all(
      [[errorRate], [vandal, errorRate]].map((plugins) => crossValidate(rows, { ...base, ...folds, plugins })),
    );
    expect(tried.metrics).toMatchObject(plain.metrics);
    expect(tried.predictions).toEqual(plain.predictions);
  });

  let calls = 0;
  it.each([
    ['metric.undefined', () => Number.NaN, {}],
    [
      'metric.undefined',
      ({ predicted }) =>
        metrics.auc(
          predicted.map(() => 1),
          predicted,
        ),
      {},
    ],
    ['metric.unstable', () => calls++, {}],
    ['metric.constant', ({ predicted }) => predicted.filter((value) => value === 'yes').length, {}],
    ['metric.ignores-weight', ({ truth, predicted }) => metrics.accuracy(truth, predicted), { weight: 'count' }],
  ])('warns of %s', async (code, compute, keys) => {
    const tried = await crossValidate(rows, { ...base, ...folds, ...keys, metric: own(compute) });
    expect(codes(tried)).toEqual([code]);
    expect(tried.metrics.mine === null).toBe(code === 'metric.undefined');
  });

  it('does not warn of a metric that says that it needs no weights', async () => {
    const metric = own(({ probability }) => Math.max(...probability), { usesWeights: false });
    expect(codes(await crossValidate(rows, { ...base, ...folds, weight: 'count', metric }))).toEqual([]);
  });

  const tune = { params: { 'model.regParam': [0, 1] }, folds: 2 };
  it.each([
    [own(({ actual }) => actual.length), { tune }, /The metric "mine" failed: Cannot read/],
    [{ name: 'bare', better: 'lower', compute: () => [] }, {}, /"bare" returned an array/],
    [metrics.auc, {}, /A built-in one is given by its name/],
    [own(() => {}), {}, /"mine" returned undefined/],
    [own(() => '1'), {}, /"mine" returned "1"/],
    [own(() => Promise.reject(new Error('late'))), {}, /"mine" returned a promise/],
    [own(() => 2, { range: [0, 1] }), {}, /outside its range of 0 to 1/],
    [
      own(({ probability }) => total(probability)),
      { model: 'linear-svm' },
      /reads "probability", and this model gives margins/,
    ],
    [own(() => 1, { columns: ['amonut'] }), {}, /The metric "mine" reads the column "amonut"/],
    [own(() => 1, { tasks: ['regression'] }), {}, /"mine" is for regression, and this is a classification/],
    [errorRate, { plugins: [own(() => 1)] }, /Two metrics are named "mine"/],
    [{ ...errorRate, name: 'recall' }, {}, /the name of the built-in metric/],
  ])('refuses a faulty metric, case %#', async (metric, keys, message) => {
    await expect(crossValidate(rows, { ...base, ...folds, ...keys, metric })).rejects.toThrow(message);
  });

  it('leaves a metric null for a model that cannot give it, if it does not rank', async () => {
    const tried = await crossValidate(rows, {
      ...base,
      ...folds,
      model: 'linear-svm',
      plugins: [own(({ probability }) => total(probability))],
    });
    expect([tried.metrics.mine, codes(tried)]).toEqual([null, ['metric.undefined']]);
  });
});

describe('in stored runs', () => {
  const stored = { ...base, name: 'loans', data: { loans: { rows } }, split: { type: 'holdout', test: 0.5 } };
  const run = async (dir, keys, options) => (await runExperiment({ ...stored, ...keys }, { dir, ...options })).runs;

  it('ranks, tests, gates and promotes without the plug-in, and does not compare two definitions', async () => {
    const dir = scratch();
    const [bad, good] = await run(
      dir,
      { metric: 'mine', grid: { threshold: [0.01, 0.5] } },
      { plugins: [errorRate, lossAt(0.2)] },
    );
    const [mine, accuracy] = await Promise.all(
      [undefined, 'accuracy'].map((metric) => compareRuns([bad, good], { dir, metric })),
    );
    expect(mine.runs.map(({ id, verdict }) => [id, verdict])).toEqual([
      [good.id, 'best'],
      [bad.id, 'worse'],
    ]);
    const { low, high } = accuracy.runs[1].differenceInterval;
    expect(mine.runs[1].differenceInterval).toEqual(near({ low: -high, high: -low }));
    expect((await compareRuns([bad, good], { dir, metric: 'loss' })).runs[1].differenceInterval).not.toBeNull();
    expect((await promoteRun('loans', { dir, as: 'production' })).run).toBe(good.id);
    const gate = await checkRun(bad, { dir, require: [`mine <= ${good.metrics.mine}`, 'loss > 0'] });
    expect(gate.requirements.map(({ met }) => met)).toEqual([false, true]);
    expect(readFileSync(good.report, 'utf8')).toContain('Error rate');
    expect(readFileSync(join(dirname(good.report), 'held-out.json'), 'utf8')).not.toContain('amount');

    // One is the same metric in other words. The other has the same words, and another constant.
    const reworded = own(
      ({ truth, predicted, weights }) =>
        total(weights.filter((_, row) => truth[row] !== predicted[row])) / total(weights),
      { better: 'lower' },
    );
    const [later] = await run(dir, { metric: reworded, plugins: [lossAt(0.21)] });
    const same = await compareRuns([good, later], { dir });
    expect([same.runs[1].verdict, same.columns.includes('loss')]).toEqual(['tie', false]);
    const changed = await compareRuns([good, later], { dir, metric: 'loss' });
    expect(changed.runs[1]).toMatchObject({
      id: good.id,
      verdict: 'not-comparable',
      reason: 'a different definition of Money lost',
    });
    expect((await diffRuns(good, later, { dir })).code.map(({ key }) => key)).toEqual(['metric loss']);
  });

  it('needs the plug-in for new rows', async () => {
    const dir = scratch();
    const [first, second] = await run(dir, { metric: lossAt(0.2), grid: { threshold: [0.2, 0.999] } });
    const data = rows.map((row) => ({
      ...row,
      id: 1000 + row.id,
      debt: row.debt + 0.01,
      day: `2024-0${1 + (row.id % 2)}-01`,
    }));
    const lacking = { code: 'MISSING_PLUGIN', message: expect.stringContaining('the metric "loss"') };
    await expect(checkRun(second, { dir, data, require: ['loss < 1'] })).rejects.toMatchObject(lacking);
    await expect(monitorModel(second, data, { dir, time: 'day' })).rejects.toMatchObject(lacking);

    // The second model flags nothing, and so loses every bad loan.
    const lost = total(data.map(({ bad, amount }) => bad * amount));
    const checked = await checkRun(second, { dir, data, against: first, plugins: [lossAt(0.2)] });
    expect([checked.metrics.loss, checked.against.verdict, codes(checked)]).toEqual([lost, 'worse', []]);
    const watched = await monitorModel(second, data, { dir, time: 'day', plugins: [lossAt(0.3)] });
    expect(total(watched.periods.map((period) => period.metrics.loss))).toBe(lost);
    expect(watched.periods[0].interval.low).toBeLessThan(watched.periods[0].metrics.loss);
    expect([watched.tested, codes(watched)]).toEqual([null, ['metric.redefined']]);
  });

  it('is refused for Spark, by name', async () => {
    const [{ variants }] = await plansOf([{ ...stored, metric: errorRate }], {});
    expect(() => checkForSpark(variants[0])).toThrow('The metric "mine" is a plug-in, which Spark cannot compute.');
  });
});
