// Forecasts through `fit` and `crossValidate`.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { crossValidate, defineForecaster, fit, loadModel, runExperiment, z } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { failure } from '../../data/support.js';
import { scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { post, serving } from '../../support/serving.js';
import { codesOf, dateAt, days, readRows } from './support.js';

const SALES = { task: 'forecast', time: 'day', label: 'sales', horizon: 7 };
const noise = createRandom(1);
const daily = days(70, (day) => 100 + 10 * (day % 7) + Math.round(5 * noise.normal()));

/** Two stores for 40 steps, with a missing step, a blank, and the prices of four steps ahead. */
function stores(timeAt) {
  const random = createRandom(2);
  return [7, 12].flatMap((store) =>
    Array.from({ length: 44 }, (_, step) => {
      const price = 1 + random.below(3);
      const sales = step >= 40 || step === 9 ? null : store * 10 - 4 * price + random.below(6);
      return { at: timeAt(step), store, price, promo: step % 5 === 0, sales };
    }).toSpliced(store, 1),
  );
}

const hourAt = (step: number): Date => new Date(Date.UTC(2024, 10, 2, 12 + step));
const TIMES = {
  'Dates of days': [(step) => new Date(dateAt(step)), 'UTC'],
  'Dates of hours, over a change of the clocks': [hourAt, 'America/New_York'],
  'seconds since 1970': [(step) => hourAt(step).getTime() / 1000, 'Asia/Kolkata'],
  quarters: [(step) => `${2010 + (step >> 2)}-Q${(step % 4) + 1}`, 'UTC'],
  'numbers such as 20240105': [(step) => Number(dateAt(step).replaceAll('-', '')), 'Asia/Tokyo'],
};

describe('the same rows in a CSV file', () => {
  it.each(Object.entries(TIMES))('give the same backtests and forecasts: %s', async (_, [timeAt, timezone]) => {
    const rows = stores(timeAt);
    const keys = { id: 'store', regressors: ['price', 'promo'], model: 'theta', timezone };
    const experiment = { ...SALES, ...keys, time: 'at', horizon: 4, split: { type: 'backtest', origins: 2 } };
    const dir = scratch({ 'rows.csv': toCsv(JSON.parse(JSON.stringify(rows))) });
    const [run] = (await runExperiment({ ...experiment, data: { rows: join(dir, 'rows.csv') } }, { dir })).runs;
    const tried = await crossValidate(rows, experiment);
    expect(tried.metrics).toEqual(run.metrics);
    expect(tried.baseline).toEqual(run.baseline);
    expect(tried.findings).toEqual(run.findings);
    expect(tried.predictions.map(({ prediction }) => prediction)).toEqual(
      readRows(run.outputs.predictions).map(({ prediction }) => prediction),
    );
    const ahead = await tried.model.predict([], { intervals: true });
    expect(ahead).toEqual(await (await loadModel(run.model)).predict([], { intervals: true }));
    // The rows that it was trained on change nothing when they are given again.
    expect(await tried.model.predict(rows, { intervals: true })).toEqual(ahead);
  });
});

describe('fit without a split', () => {
  it('fits once, to all rows, and warns of nothing', async () => {
    const lengths: number[] = [];
    const last = defineForecaster({
      type: 'last',
      summary: 'Repeats the last value.',
      options: z.strictObject({}),
      fit: ({ values }) => lengths.push(values.length),
      load: () => (history, horizon) => new Float64Array(horizon).fill(history.values.at(-1)),
    });
    const model = await fit(daily, { ...SALES, model: 'last' }, { plugins: [last] });
    expect(lengths).toEqual([70]);
    expect([model.findings, model.counts, model.metrics]).toEqual([[], [], undefined]);
    expect(await model.predict()).toEqual(days(77, () => daily[69].sales).slice(70));
  });

  it('says how to get intervals, also once it is saved', async () => {
    const model = await fit(daily, { ...SALES, model: 'theta' });
    for (const one of [model, await loadModel(model.toBytes())]) {
      const error = await failure(one.predict([], { intervals: true }));
      expect(error).toMatchObject({ code: 'INVALID_ARGUMENT', hint: expect.stringContaining('level: 0.8') });
    }
  });

  it('gives the intervals of the backtests if it has a level, and says nothing of their metrics', async () => {
    const rows = daily.with(66, { ...daily[66], sales: 0 });
    const experiment = { ...SALES, model: 'seasonal-naive', level: 0.9 };
    const [model, tried] = [await fit(rows, experiment), await crossValidate(rows, experiment)];
    const ahead = await model.predict([], { intervals: true });
    expect(ahead).toEqual(await tried.model.predict([], { intervals: true }));
    expect(ahead[0].sales_high).toBeGreaterThan(ahead[0].sales);
    expect(codesOf(tried)).toEqual(['metric.undefined', 'metric.missing-folds']);
    expect([model.findings, model.metrics]).toEqual([[], undefined]);
  });

  it('warns if the history is too short for the intervals that it was asked for', async () => {
    const model = await fit(daily.slice(0, 8), { ...SALES, model: 'seasonal-naive', level: 0.8 });
    expect(codesOf(model)).toEqual(['forecast.no-backtest']);
  });
});

it('names `timeFormat` where the dates could be read in two ways', async () => {
  const rows = daily.slice(0, 12).map(({ sales }, at) => ({ day: `01/${at + 1}/2024`, sales }));
  const experiment = { ...SALES, model: 'theta', horizon: 1 };
  expect((await failure(fit(rows, experiment))).hint).toContain('`timeFormat: dd/MM/yyyy`');
  const model = await fit(rows, { ...experiment, timeFormat: 'dd/MM/yyyy' });
  expect(await model.predict()).toMatchObject([{ day: '2025-01-01' }]);
  expect(model.findings).toEqual([]);
});

it('says what newer rows lack', async () => {
  const model = await fit(daily, { ...SALES, model: 'seasonal-naive' });
  expect(await failure(model.predict([{ day: dateAt(70) }]))).toMatchObject({
    code: 'MISSING_COLUMN',
    message: 'The data lacks "sales", which the model needs.',
    hint: expect.stringContaining('null'),
  });
  expect((await failure(model.predict([{ days: dateAt(70), sales: 1 }]))).hint).toContain('"days"');
});

it('says where the options go', async () => {
  const model = await fit(daily, { ...SALES, model: 'seasonal-naive' });
  expect((await failure(model.predict({ horizon: 3 }))).hint).toContain('predict([], {');
});

describe('ids', () => {
  const experiment = { ...SALES, id: 'key', horizon: 1, model: { type: 'seasonal-naive', period: 1 } };
  /** Each series is always 10 more than the one before it. */
  const rowsOf = (keys, first, count) =>
    keys.flatMap((key, at) =>
      Array.from({ length: count }, (_, day) => ({ key, day: dateAt(first + day), sales: 10 * at + first + day })),
    );
  const ahead = (keys, day) => keys.map((key, at) => ({ key, day: dateAt(day), sales: 10 * at + day - 1 }));

  it.each([
    [[false, true]],
    [[5n, 7n]],
    [[2n ** 60n, 2n ** 60n + 1n]],
    [['007', '7']],
    [[-1.5, 0, null]],
    [['2024-01-01', '2024-02-01']],
  ])('come back as they were given, and find their series in newer rows: %s', async (keys) => {
    const model = await loadModel((await fit(rowsOf(keys, 0, 20), experiment)).toBytes());
    expect(await model.predict()).toEqual(ahead(keys, 20));
    const onFinding = ({ message }) => expect.unreachable(message);
    expect(await model.predict(rowsOf(keys, 20, 2), { onFinding })).toEqual(ahead(keys, 22));
  });

  it('are served as JSON if they are bigints', async () => {
    const path = join(scratch(), 'sales.assay');
    await (await fit(rowsOf([5n, 2n ** 60n], 0, 20), experiment)).save(path);
    const { predictions } = await post((await serving(path)).url, {});
    expect(predictions.map(({ key }) => key)).toEqual([String(2n ** 60n), 5]);
  });

  it('become text if a new one does not fit the saved type', async () => {
    const model = await fit(rowsOf([7, 8], 0, 20), experiment);
    const keysAfter = async (keys) => (await model.predict(rowsOf(keys, 20, 2))).map(({ key }) => key);
    expect(await keysAfter(['7', '8', '9'])).toEqual([7, 8, 9]);
    expect(await keysAfter(['7', '8', '07', 'web'])).toEqual(['7', '8', '07', 'web']);
  });
});
