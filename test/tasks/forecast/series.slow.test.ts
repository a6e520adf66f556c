import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { defineForecaster, loadModel, runExperiment, z } from '../../../src/index.js';
import { initExperiment } from '../../../src/init/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { codesOf, dateAt, days, findingOf, forecast, readRows, worstError } from './support.js';

const NONE = { type: 'none' };
const range = (count, at) => Array.from({ length: count }, (_, index) => at(index));
const month = (index) => new Date(Date.UTC(2020, index)).toISOString().slice(0, 10);
const months = (count, valueAt, more = {}) =>
  range(count, (index) => ({ ...more, day: month(index), sales: valueAt(index) }));
const hour = (start, index) => new Date(Date.parse(`${start}Z`) + 3_600_000 * index).toISOString().slice(0, 19);
const versionOf = (run) => JSON.parse(readFileSync(run.model, 'utf8').split('\n')[0]).version;
const countOf = (run, what) => run.counts.find((count) => count.what.includes(what))?.count;
const seasonal = (index) => (100 + index) * (1 + 0.3 * Math.sin((Math.PI * index) / 6));

describe('any frequency', () => {
  it.each([
    ['2020-01-01', month],
    ['2020-01', (index) => month(index).slice(0, 7)],
    ['Jan-20', (index) => `${new Date(month(index)).toUTCString().slice(8, 11)}-${month(index).slice(2, 4)}`],
    ['2020.01', (index) => month(index).slice(0, 7).replace('-', '.')],
    ['202001', (index) => month(index).slice(0, 7).replace('-', '')],
  ])('continues a line of months written as %s', async (_, spell) => {
    const dir = scratch({ 'm.csv': toCsv(range(24, (index) => ({ day: spell(index), sales: 100 + 10 * index }))) });
    const run = await forecast([], { data: { shop: join(dir, 'm.csv') }, horizon: 12, split: NONE });
    expect(run.rows.map(({ day }) => day)).toEqual(range(12, (step) => month(24 + step)));
    expect(worstError(run.values, (step) => 340 + 10 * step)).toBeLessThan(0.01);
    expect([run.warnings, versionOf(run)]).toEqual([[], 2]);
  });

  it.each([
    ['quarters or parts of a year', (index) => `${2020 + Math.floor(index / 4)}.${1 + (index % 4)}`],
    ['a year and a week', (index) => 202_001 + index],
  ])('refuses numbers that could be %s', async (words, spell) => {
    const dir = scratch({ 'm.csv': toCsv(range(40, (index) => ({ day: spell(index), sales: index }))) });
    await expect(forecast([], { data: { shop: join(dir, 'm.csv') } })).rejects.toThrow(words);
  });

  it('counts the first backtests, which can have no band, and does not warn of them', async () => {
    const random = createRandom(3);
    const run = await forecast(
      months(60, (index) => seasonal(index) + random.below(10)),
      { horizon: 3, model: 'seasonal-naive' },
    );
    expect(countOf(run, 'with no band')).toBeGreaterThan(0);
    expect(codesOf(run).filter((code) => code.startsWith('metric.'))).toEqual([]);
  });

  it('scales MASE by the season, and backtests from a named period', async () => {
    const split = { type: 'backtest', origins: ['2023-01'] };
    const run = await forecast(
      months(42, (index) => 50 + index),
      { model: 'seasonal-naive', horizon: 6, split },
    );
    expect(run.metrics).toMatchObject({ mae: 12, mase: 1 });
  });

  it('refuses a daily model, as a plug-in is unless it says otherwise', async () => {
    await expect(forecast(months(30, seasonal), { model: 'weekday-median' })).rejects.toThrow('one month apart');
  });

  it.each([
    ['2024-10-20T00:00:00', '2024-10-27T02:00:00', 2, 'repeated by a change'],
    ['2024-03-24T00:00:00', '2024-03-31T02:00:00', 0, 'skipped by a change'],
  ])('keeps the hours of the day from %s on, as the clocks change', async (start, odd, times, what) => {
    const rows = range(240, (index) => ({ day: hour(start, index), sales: 10 + (index % 24) })).flatMap((row) =>
      range(row.day === odd ? times : 1, () => row),
    );
    const run = await forecast(rows, { horizon: 24, model: 'mstl', split: NONE });
    expect(run.rows[0].day.replace(' ', 'T')).toBe(hour(start, 240));
    expect(worstError(run.values, (step) => 10 + step)).toBeLessThan(0.01);
    expect(countOf(run, what)).toBe(1);
  });

  it('forecasts no hour that the clocks skip, and refuses one that stands twice for another reason', async () => {
    const rows = range(72, (index) => ({ day: hour('2024-03-28T00:00:00', index), sales: index % 24 }));
    const keys = { horizon: 4, model: 'seasonal-naive', timezone: 'Europe/Berlin', split: NONE };
    expect((await forecast(rows, keys)).values).toEqual([0, 1, 3, 4]);
    await expect(forecast([...rows, rows[2]], keys)).rejects.toThrow('2024-03-28T02:00:00 has 2 rows');
  });
});

describe('many series', () => {
  const stores = [
    ...months(48, seasonal, { store: 'a' }),
    ...months(45, (index) => 3 * seasonal(index), { store: 'b' }).slice(5),
    ...months(48, () => 7, { store: 'constant' }),
    ...months(48, (index) => index, { store: 'short' }).slice(46),
  ];
  const keys = { id: 'store', horizon: 3, model: 'ets' };

  it('are each forecast from their own end, with a fallback and a count for the odd ones', async () => {
    const run = await forecast(stores, keys);
    const of = (name) => run.rows.filter(({ store }) => store === name);
    expect(Object.keys(run.rows[0])).toEqual(['store', 'day', 'sales']);
    expect(of('b')[0]).toMatchObject({ day: month(45), sales: expect.closeTo(3 * seasonal(45), -1) });
    expect([of('constant')[2].sales, of('short')[2].sales]).toEqual([7, 47]);
    expect([countOf(run, 'too short'), countOf(run, 'constant series')]).toEqual([1, 1]);
    expect(readRows(run.outputs.series).map(({ fallback }) => fallback || null)).toEqual([
      null,
      null,
      'constant',
      'short',
    ]);
    expect(findingOf(run, 'forecast.fallback').columns).toEqual(['sales']);
    expect(run.metrics.mase).toBeLessThan(1);
    expect(await (await loadModel(run.model)).predict([])).toEqual(run.rows);
  });

  const givesOne = {
    summary: 'Gives 1.',
    options: z.strictObject({}),
    accepts: { frequencies: ['month'] },
    load: () => (_, horizon) => new Float64Array(horizon).fill(1),
  };

  it('go on when a plug-in fails on one', async () => {
    const picky = defineForecaster({
      ...givesOne,
      type: 'picky',
      fit: ({ name }) => (name.endsWith(' b') ? JSON.parse('') : {}),
    });
    const config = { task: 'forecast', data: { shop: { rows: stores } }, time: 'day', label: 'sales', ...keys };
    const [run] = (
      await runExperiment({ ...config, model: 'picky', split: NONE }, { dir: scratch(), plugins: [picky] })
    ).runs;
    expect(
      readRows(run.outputs.forecast)
        .map(({ sales }) => sales)
        .slice(2, 4),
    ).toEqual([1, 3 * seasonal(33)]);
    expect(countOf(run, 'failed')).toBe(1);
  });

  it("give one finding for each kind of a plug-in's bare warnings, over all series and backtests", async () => {
    const chatty = defineForecaster({
      ...givesOne,
      type: 'chatty',
      fit({ name, values }, _, { warn }) {
        warn(`${name} has ${values.length} values.`);
        if (name.endsWith(' 17')) warn(`${name} is odd.`);
        return {};
      },
    });
    const rows = range(30, (store) => months(40, seasonal, { store })).flat();
    const config = {
      task: 'forecast',
      data: { shop: { rows } },
      time: 'day',
      label: 'sales',
      ...keys,
      model: 'chatty',
    };
    const [run] = (await runExperiment(config, { dir: scratch(), plugins: [chatty] })).runs;
    expect(run.findings.filter(({ code }) => code === 'plugin.warning')).toMatchObject([
      { message: 'sales of store 0 has 40 values. 29 other series have the same problem.', columns: ['sales'] },
      { message: 'sales of store 17 is odd.', columns: ['sales'] },
    ]);
  });

  it('take newer rows, of a series that the model has not seen too', async () => {
    const model = await loadModel((await forecast(stores, { ...keys, split: NONE })).model);
    const newer = ['a', 'new'].map((store) => ({ store, day: month(48), sales: seasonal(48) }));
    const rows = await model.predict(newer, { horizon: 1, onWarning: () => {} });
    expect(rows[0]).toEqual({ store: 'a', day: month(49), sales: expect.closeTo(seasonal(49), -1) });
    expect(rows.at(-1)).toEqual({ store: 'new', day: month(49), sales: seasonal(48) });
  });

  it('share one regression model, whatever their size', async () => {
    const rows = [1, 1000].flatMap((store) => months(30, (index) => store * (10 + index), { store }));
    const { values } = await forecast(rows, { id: 'store', horizon: 1, model: 'linear-regression' });
    expect(values).toEqual([expect.closeTo(40, 6), expect.closeTo(40_000, 3)]);
  });

  it('are forecast alike, with the same findings, on one thread and on two', async () => {
    const random = createRandom(1, 'stores');
    const rows = range(110, (store) => months(48, (index) => seasonal(index) + 9 * random.next(), { store })).flat();
    const config = {
      task: 'forecast',
      data: { shop: { rows } },
      time: 'day',
      label: 'sales',
      ...keys,
      model: { type: 'mstl', seasons: [12, 60] },
      split: NONE,
    };
    const on = async (threads) => {
      const [{ outputs, findings }] = (await runExperiment(config, { dir: scratch(), threads })).runs;
      return { rows: readRows(outputs.forecast), findings };
    };
    const alone = await on(1);
    expect(await on(2)).toEqual(alone);
    expect(alone.findings).toMatchObject([
      { code: 'forecast.season-ignored', columns: ['sales'], message: expect.stringContaining('109 other series') },
    ]);
  });
});

describe('regressors', () => {
  const random = createRandom(2, 'promotions');
  const truth = [];
  const planned = range(66, (index) => {
    const promo = Number(random.next() < 0.25 || index === 62);
    truth.push(seasonal(index) + 80 * promo);
    return { store: 'a', day: month(index), promo, sales: index < 60 ? truth[index] + 4 * random.next() - 2 : null };
  });
  const keys = { id: 'store', regressors: 'promo', horizon: 6, split: NONE };

  it.each(['auto', 'ets', 'theta', 'mstl'])('move the forecast of %s', async (model) => {
    const run = await forecast(planned, { ...keys, model });
    expect(worstError(run.values, (step) => truth[60 + step])).toBeLessThan(0.12);
    expect([run.warnings, run.counts]).toEqual([[], []]);
  });

  it('can be given another future when the model predicts', async () => {
    const run = await forecast(planned, keys);
    const rows = await (await loadModel(run.model)).predict([{ ...planned[62], promo: 0 }]);
    expect(run.values[2] - rows[2].sales).toBeCloseTo(80, -1.3);
  });

  it('must have a future', async () => {
    await expect(forecast(planned.toSpliced(63, 1), keys)).rejects.toThrow(
      '"sales of store a" needs the regressor "promo" on 2025-04-01, step 4 of 6',
    );
  });

  it('are named where they are left unused', async () => {
    const unlisted = await forecast(planned, { ...keys, regressors: [] });
    expect(findingOf(unlisted, 'forecast.unused-columns').columns).toEqual(['promo']);
    const ignored = await forecast(planned, { ...keys, model: 'intermittent' });
    expect(findingOf(ignored, 'range.plan-ignored').columns).toEqual(['promo']);
  });

  it('let no label after the origin into a backtest', async () => {
    const split = { type: 'backtest', origins: [month(30)] };
    const predicted = async (rows) =>
      readRows((await forecast(rows, { ...keys, split })).outputs.predictions).map(({ prediction }) => prediction);
    const altered = planned.map((row, index) => (index < 30 || index >= 60 ? row : { ...row, sales: 1e6 * row.promo }));
    expect(await predicted(altered)).toEqual(await predicted(planned));
  });

  it('are found by init, with the frequency and the keys', async () => {
    const dir = scratch({ 'plan.csv': toCsv([...planned, ...planned.map((row) => ({ ...row, store: 'b' }))]) });
    const options = { label: ['sales'], time: 'day', output: join(dir, 'plan.yaml') };
    const { text } = await initExperiment({ path: join(dir, 'plan.csv') }, options, {
      ...SILENT,
      threads: 1,
      progress() {},
    });
    expect(text).toMatch(/id: \[store\].*\nregressors: \[promo\].*\nhorizon: 6 # months/);
  });
});

describe('daily series', () => {
  it("learn a country's holidays and the user's own, and stay at format version 1", async () => {
    const off = /01-01|01-15|02-19|05-27|06-19|07-04|07-02/;
    const rows = days(182, (index) => (off.test(dateAt(index)) ? 0 : 100));
    const run = await forecast(rows, { holidays: ['US', '2024-07-02'], horizon: 5, split: NONE });
    expect([run.values, versionOf(run)]).toEqual([[100, 0, 100, 0, 100], 1]);
    await expect(forecast(rows, { holidays: 'UK' })).rejects.toThrow('No holidays are known for "UK"');
  });

  it('that are sparse get no spike from two sales on one date, and their mean on request', async () => {
    const random = createRandom(3, 'sparse');
    const rows = days(1080, (index) => (dateAt(index).endsWith('12-25') ? 3 : Number(random.next() < 0.4)));
    const keys = { horizon: 14, split: NONE };
    const typical = await forecast(rows, keys);
    expect(Math.max(...typical.values)).toBeLessThan(1);
    expect(findingOf(typical, 'forecast.often-zero').message).toContain('aim: mean');
    const { values } = await forecast(rows, { ...keys, model: { type: 'auto', aim: 'mean' } });
    expect(values.reduce((total, value) => total + value) / 14).toBeCloseTo(0.4, 0.6);
  });
});
