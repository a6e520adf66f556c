import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { crossValidate, defineCheck, fit, loadModel, runExperiment, z } from '../../src/index.js';
import { codesOf } from '../support/findings.js';
import { customers, IN_MEMORY_CASES } from '../support/in-memory.js';
import { scratch } from '../support/index.js';
import { applicants, fromCsv, toCsv } from '../support/rows.js';

const rows = applicants(200);
const LATE = { task: 'classification', label: 'late', id: 'id', ignore: 'loss', model: 'logistic-regression' };
const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

async function runOnCsv(data, experiment) {
  const dir = scratch({ 'rows.csv': toCsv(data) });
  const [run] = (await runExperiment({ ...experiment, data: { rows: join(dir, 'rows.csv') } }, { dir })).runs;
  return run;
}

describe('the same rows in a CSV file', () => {
  it.each(Object.entries(IN_MEMORY_CASES))('give the same metrics, findings and model: %s', async (_, experiment) => {
    const data = customers();
    const [model, run] = [await fit(data, experiment), await runOnCsv(data, experiment)];
    expect(model.metrics).toEqual(run.metrics);
    expect(model.baseline).toEqual(run.baseline);
    expect(model.findings).toEqual(run.findings);
    expect(model.params).toEqual(run.params);
    const stored = await loadModel(run.model);
    expect(await model.predict(data)).toEqual(await stored.predict(data));
    expect(stored.findings).toEqual(run.findings);
  });
});

describe('crossValidate', () => {
  it('uses five folds, and lists the held-out predictions in the order of the input', async () => {
    const shuffled = rows.toSorted((a, b) => a.noise - b.noise);
    const tried = await crossValidate(shuffled, LATE);
    const run = await runOnCsv(shuffled, { ...LATE, split: { type: 'kfold', folds: 5 } });
    expect(tried.metrics).toEqual(run.metrics);
    expect(tried.folds).toHaveLength(5);
    const stored = new Map(fromCsv(readFileSync(run.outputs.predictions, 'utf8')).map((row) => [row.id, row]));
    expect(tried.predictions).toEqual(shuffled.map(({ id }) => stored.get(id)));
    expect(await tried.model.predict(rows)).toEqual(await (await fit(shuffled, LATE)).predict(rows));
  });

  it("gives Nadeau and Bengio's corrected interval over the folds", async () => {
    const { folds, intervals, metrics } = await crossValidate(rows, {
      ...LATE,
      task: 'regression',
      label: 'loss',
      ignore: 'late',
      model: 'linear-regression',
    });
    const variance = folds.reduce((total, { rmse }) => total + (rmse - metrics.rmse) ** 2, 0) / 4;
    // Student's t for 4 degrees of freedom, at 97.5%.
    const margin = 2.7764451 * Math.sqrt(variance * (1 / 5 + 1 / 4));
    expect(intervals.rmse.low).toBeCloseTo(metrics.rmse - margin, 5);
    expect(intervals.rmse.high).toBeCloseTo(metrics.rmse + margin, 5);
  });

  it('numbers rows that have no id, and counts those that have no label', async () => {
    const gaps = rows.map((row, at) => ({ ...row, late: at % 50 === 1 ? null : row.late }));
    const tried = await crossValidate(gaps, { ...LATE, id: undefined, ignore: ['id', 'loss'] });
    expect(tried.predictions).toHaveLength(196);
    expect(tried.predictions.every(({ row, late }) => gaps[row - 1].late === late)).toBe(true);
    expect(tried.counts).toContainEqual(expect.objectContaining({ column: 'late', count: 4, dropped: true }));
    expect(codesOf(tried)).toEqual(['data.missing-label']);
  });

  it('gives no row numbers after prep, which would point at other rows', async () => {
    const prep = [{ type: 'filter', where: 'debt > 30' }];
    const { predictions } = await crossValidate(rows, { ...LATE, id: undefined, ignore: ['id', 'loss'], prep });
    expect(Object.keys(predictions[0])).toEqual(['late', 'prediction', 'probability', 'fold']);
  });

  it('keeps an id that is named fold', async () => {
    const named = rows.map(({ id, ...row }) => ({ ...row, fold: `f${id}` }));
    const { predictions } = await crossValidate(named, { ...LATE, id: 'fold' });
    expect(predictions.map(({ fold }) => fold)).toEqual(named.map(({ fold }) => fold));
  });

  it('refuses what holds no rows out', async () => {
    expect(await failure(crossValidate(rows, { ...LATE, split: 'none' }))).toMatchObject({ path: ['split'] });
    expect(await failure(crossValidate(rows, { task: 'clustering' }))).toMatchObject({ code: 'UNSUPPORTED' });
  });
});

describe('fit', () => {
  it('trains on all rows with no metrics and no warning, and writes nothing until it is saved', async () => {
    const before = readdirSync('.');
    const model = await fit(rows, LATE);
    expect(readdirSync('.')).toEqual(before);
    expect(model).not.toHaveProperty('metrics');
    expect(model.findings).toEqual([]);
    const whole = await loadModel((await runOnCsv(rows, { ...LATE, split: 'none' })).model);
    const path = join(scratch(), 'new folder', 'late.assay');
    await model.save(path);
    expect(new Uint8Array(readFileSync(path))).toEqual(model.toBytes());
    for (const loaded of [model, await loadModel(path), await loadModel(model.toBytes())])
      expect(await loaded.predict(rows)).toEqual(await whole.predict(rows));
    expect((await loadModel(path)).toBytes()).toEqual(model.toBytes());
  });

  it('finds a leak with no split, keeps the finding in the model, and follows accept', async () => {
    const leaky = rows.map((row) => ({ ...row, reminders: row.late === 'yes' ? 3 : 0 }));
    const found = { code: 'leak.single-column', columns: ['reminders'] };
    const { findings } = await loadModel((await fit(leaky, LATE)).toBytes());
    expect(findings).toContainEqual(expect.objectContaining({ ...found, severity: 'serious' }));
    const accepted = await fit(leaky, { ...LATE, accept: ['leak.single-column'] });
    expect(accepted.findings).toContainEqual(expect.objectContaining({ ...found, severity: 'info' }));
  });

  it('runs prep, over further tables too', async () => {
    const jobs = ['clerk', 'driver', '工人'].map((job, grade) => ({ job, grade }));
    const prep = [
      {
        type: 'sql',
        query: 'SELECT r.id, r.late, r.debt * 2 AS twice, grade FROM rows r JOIN jobs USING (job) ORDER BY id',
      },
    ];
    const model = await fit(rows, { ...LATE, ignore: [], prep }, { data: { jobs } });
    const joined = rows.map(({ id, late, debt, job }) => ({
      id,
      late,
      twice: debt * 2,
      grade: jobs.findIndex((one) => one.job === job),
    }));
    const direct = await fit(joined, { ...LATE, ignore: [] });
    expect(await model.predict(rows, { data: { jobs } })).toEqual(await direct.predict(joined));
  });

  it('gives a plug-in check the rows, and SQL when it asks', async () => {
    const seen = {};
    const check = defineCheck({
      type: 'looks',
      summary: 'Looks at the rows.',
      phase: 'prepared',
      options: z.strictObject({}),
      findings: {},
      async run({ rowCount, rows: some, query, table }) {
        Object.assign(seen, { rowCount, all: await some(), few: await some(7) });
        [seen.sum] = await query(`SELECT sum(id) AS ids FROM ${table}`);
      },
    });
    await fit(rows, { ...LATE, plugins: [check] });
    expect(seen).toMatchObject({ rowCount: 200, all: rows, sum: { ids: (200 * 201) / 2 } });
    expect(new Set(seen.few.map(({ id }) => id)).size).toBe(7);
    for (const row of seen.few) expect(row).toEqual(rows[row.id - 1]);
  });

  it.each([
    [{ grid: { seed: [1, 2] } }, ['grid'], /does not take "grid"/],
    [{ outputs: [{ table: 'model', path: 'a.assay' }] }, ['outputs'], /does not take "outputs"/],
    [{ data: { a: 'a.csv' } }, ['data'], /does not take "data"/],
    [{ label: 'lat' }, ['label'], /no column "lat"/],
    [{ model: { type: 'gbt', maxDepht: 2 } }, ['model', 'maxDepht'], /Unknown key/],
    [{ task: undefined }, ['task'], /needs a "task"/],
    [{ plugins: [{ name: 'profit', compute: () => 1 }] }, ['plugins'], /not a plug-in/],
    [{ accept: ['leak.nothing'] }, ['accept', 0], /leak\.nothing/],
    [{ types: { debt: 'money' } }, ['types', 'debt'], /money/],
  ])('names the key at fault in %j', async (keys, path, message) => {
    const error = await failure(fit(rows, { ...LATE, ...keys }));
    expect(error).toMatchObject({ name: 'AssayError', path, message: expect.stringMatching(message) });
  });

  it('refuses a query, arguments in the wrong order, and no rows', async () => {
    expect(await failure(fit(rows, { task: 'query' }))).toMatchObject({ code: 'UNSUPPORTED' });
    expect(await failure(fit(LATE, rows))).toMatchObject({ code: 'INVALID_ARGUMENT' });
    expect(await failure(fit([], LATE))).toMatchObject({ code: 'TOO_FEW_ROWS' });
  });

  it.each([
    [{ split: 'kfold' }, /second argument/],
    [{ onFinding() {} }, /findings/],
    [{ thread: 1 }, /threads/],
    [{ signal: new AbortController() }, /controller\.signal/],
    [{ plugins: {} }, /a list/],
    [{ onProgress: true }, /function/],
    [null, /keys and values/],
  ])('refuses the options %j', async (options, advice) => {
    const { code, message, hint } = await failure(fit(rows, LATE, options));
    expect(code).toBe('INVALID_ARGUMENT');
    expect(`${message} ${hint}`).toMatch(advice);
  });

  it('suggests only models of the task, and says that features are no columns', async () => {
    const { hint } = await failure(fit(rows, { ...LATE, model: 'lightgbm' }));
    expect(hint).toMatch(/gbt/);
    expect(hint).not.toMatch(/kmeans|linear-regression/);
    expect((await failure(fit(rows, { ...LATE, features: ['income'] }))).hint).toMatch(/not columns/);
  });

  it('works on its arguments as they were at the call', async () => {
    const x = Float64Array.from({ length: 20 }, (_, at) => at);
    const y = new Float64Array(20);
    const experiment = { task: 'regression', label: 'y', model: { type: 'linear-regression', regParam: 0 } };
    const fits = [1, 2, 3].map((slope) => {
      y.set(x.map((value) => slope * value));
      return fit({ x, y }, experiment);
    });
    experiment.model.regParam = 1000;
    for (const [at, model] of (await Promise.all(fits)).entries())
      expect((await model.predict([{ x: 30 }]))[0].prediction).toBeCloseTo(30 * (at + 1), 6);

    const model = await fit(rows, LATE);
    const queue = applicants(600);
    const expected = await model.predict(queue);
    const predicted = model.predict(queue);
    queue.reverse().length = 5;
    model.info.classes.reverse();
    expect(await predicted).toEqual(expected);
    expect(await model.predict(applicants(600))).toEqual(expected);
  });

  it('stops when its signal is aborted', async () => {
    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: ({ message }) => message === 'fold 2 of 5' && stop.abort() };
    expect(await failure(crossValidate(rows, LATE, options))).toMatchObject({ code: 'ABORTED' });
  });

  it('interrupts a query of prep that would run for hours', async () => {
    // The work grows with the largest `size`.
    const query =
      'SELECT *, (SELECT sum(n % 7) FROM (SELECT unnest(range(max(size))) AS m FROM rows), range(100000) t(n)) AS total FROM rows';
    const keys = { task: 'regression', label: 'y', model: 'decision-tree', prep: [{ type: 'sql', query }] };
    const sized = (size) => Array.from({ length: 40 }, (_, y) => ({ size, y, x: y % 5 }));
    const [model, endless] = [await fit(sized(1), keys), sized(5e6)];
    for (const call of [
      (signal) => fit(endless, keys, { signal }),
      (signal) => runExperiment({ ...keys, data: { rows: { rows: endless } } }, { signal, dir: scratch() }),
      (signal) => model.predict(endless, { signal }),
    ])
      expect(await failure(call(AbortSignal.timeout(300)))).toMatchObject({ code: 'ABORTED' });
  });

  it('takes a bigint as the positive class', async () => {
    const labelled = Array.from({ length: 60 }, (_, x) => ({ x, y: x < 45 ? 1n : 2n }));
    const model = await fit(labelled, { task: 'classification', label: 'y', positive: 1n, model: 'decision-tree' });
    expect(await model.predict([{ x: 0 }])).toEqual([{ prediction: 1n, probability: 1 }]);
  });
});
