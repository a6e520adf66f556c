import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compareRuns, loadModel, runExperiment } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { formatComparison } from '../../../src/report/comparison.js';
import { assay, scratch } from '../../support/index.js';
import { fromCsv, toCsv } from '../../support/rows.js';
import { codesOf, dateAt, days, findingOf, forecast, readRows, worstError } from './support.js';

const weekly = (index) => [100, 110, 120, 130, 140, 60, 40][index % 7];
const noisy = (valueAt, seed = 1) => {
  const random = createRandom(seed, 'noise');
  return (index) => valueAt(index) * (1 + 0.1 * (random.next() - 0.5));
};

describe('the calendar', () => {
  it('continues the day index over real dates, whatever the order of the rows', async () => {
    const { rows } = await forecast(days(58, (index) => 10 + 2 * index).reverse(), { model: 'linear-regression' });
    expect(rows.slice(0, 3)).toEqual([
      { day: '2024-02-28', sales: expect.closeTo(126, 6) },
      { day: '2024-02-29', sales: expect.closeTo(128, 6) },
      { day: '2024-03-01', sales: expect.closeTo(130, 6) },
    ]);
  });

  it('counts lags in days when two days are missing, and says so', async () => {
    const rows = days(70, weekly).toSpliced(65, 2);
    const run = await forecast(rows, { model: 'linear-regression', features: [{ type: 'lags', days: [7] }] });
    expect(worstError(run.values, weekly)).toBeLessThan(1e-9);
    expect(run.counts).toContainEqual(expect.objectContaining({ step: 'calendar', count: 2 }));
    expect(findingOf(run, 'forecast.missing-steps').columns).toEqual(['sales']);
    await expect(forecast(rows, { gaps: 'error' })).rejects.toThrow('2024-03-06');
  });

  it('warns of a last day that looks cut short, and not of a usual weekend', async () => {
    const findingAt = async (share) => {
      const rows = days(70, (index) => weekly(index) * (index === 69 ? share : 1));
      return findingOf(await forecast(rows, { model: 'seasonal-naive' }), 'forecast.partial-last-step');
    };
    expect(await findingAt(0.3)).toMatchObject({ columns: ['sales'], message: expect.stringContaining(dateAt(69)) });
    expect(await findingAt(1)).toBeUndefined();
  });

  it('points to aggregate when a day stands twice', async () => {
    const refusal = await forecast([...days(40, weekly), { day: dateAt(3), sales: 1 }]).catch((error) => error);
    expect(refusal).toMatchObject({ code: 'INVALID_DATA', hint: expect.stringContaining('aggregate') });
  });

  it.each([
    ['20240101', (date) => date.replaceAll('-', '')],
    ['2024/1/1', (date) => date.replaceAll(/-0?/g, '/')],
    ['epoch seconds', (date) => Date.parse(date) / 1000 + 86_399],
    ['epoch milliseconds', (date) => Date.parse(date)],
    ["a spreadsheet's serial numbers", (date) => Date.parse(date) / 864e5 + 25_569.35, 'excel-days'],
  ])('reads days written as %s', async (_, spell, timeFormat = undefined) => {
    const dir = scratch({ 'days.csv': toCsv(days(35, weekly).map((row) => ({ ...row, day: spell(row.day) }))) });
    const { rows } = await forecast([], { data: { shop: join(dir, 'days.csv') }, model: 'seasonal-naive', timeFormat });
    expect(rows[0]).toEqual({ day: '2024-02-05', sales: 100 });
  });

  it('trains on the days from `from` alone', async () => {
    const rows = days(90, (index) => (index < 40 ? 9000 : index));
    const { values } = await forecast(rows, { model: 'linear-regression', from: dateAt(40), split: { type: 'none' } });
    expect(values[0]).toBeCloseTo(90, 6);
  });

  it("learns China's holidays, and warns outside the years it knows", async () => {
    // New Year, the Spring Festival, Qingming, Labour Day and the Dragon Boat Festival of 2024.
    const off = /01-01|02-1[0-7]|04-0[4-6]|05-0[1-5]|06-10/;
    const keys = { model: 'linear-regression', features: ['holidays'], holidays: 'CN', split: { type: 'none' } };
    const { rows } = await forecast(
      days(119, (index) => (off.test(dateAt(index)) ? 20 : 100)),
      keys,
    );
    expect(rows.map(({ sales }) => Math.round(sales))).toEqual([100, 100, 20, 20, 20, 20, 20]);
    const long = days(60, weekly).map((row, index) => ({ ...row, day: dateAt(index + 30_000) }));
    expect(codesOf(await forecast(long, { holidays: 'CN' }))).toContain('forecast.missing-holidays');
  });
});

describe('backtests', () => {
  const split = { type: 'backtest', origins: [dateAt(70)] };

  it('score by arithmetic', async () => {
    // Each day is 7 above the one a week before.
    const { metrics } = await forecast(
      days(77, (index) => 30 + index),
      { model: 'seasonal-naive', split },
    );
    const shares = [100, 101, 102, 103, 104, 105, 106].map((truth) => 7 / truth);
    const total = shares.reduce((sum, share) => sum + share);
    expect(metrics).toMatchObject({ mae: 7, rmse: 7, mase: 1, mape: expect.closeTo(total / 7, 9) });
    expect(metrics.score).toBeCloseTo(70 - (10 * total) / 0.3, 9);
  });

  it.each([
    { model: 'auto' },
    { model: 'cycle-factor' },
    { model: 'random-forest', features: ['weekday', 'lags', 'rolling-mean'] },
  ])('of %o never see the days that they forecast', async (keys) => {
    const history = days(77, noisy(weekly));
    const predicted = async (rows) =>
      readRows((await forecast(rows, { ...keys, split })).outputs.predictions).map(({ prediction }) => prediction);
    const altered = history.map((row, index) => (index < 70 ? row : { ...row, sales: 1e6 }));
    const seen = await predicted(history);
    expect(seen).toHaveLength(7);
    expect(await predicted(altered)).toEqual(seen);
  });

  it('give no MAPE where the truth is always 0, and say why', async () => {
    const run = await forecast(
      days(77, (index) => (index < 70 ? 5 : 0)),
      { split },
    );
    expect(run.metrics.mape).toBeNull();
    expect(findingOf(run, 'metric.undefined')).toMatchObject({
      columns: ['sales'],
      message: expect.stringContaining('MAPE'),
    });
  });

  it('give intervals that cover about what they aim to', async () => {
    const { metrics } = await forecast(days(500, noisy(weekly)), { horizon: 14 });
    expect(Math.abs(metrics.coverage - 0.8)).toBeLessThan(0.1);
  });
});

describe('the default forecaster', () => {
  it.each([
    ['a week', weekly],
    ['a trend', (index) => weekly(index) * (1 + index / 100)],
    ['a level shift', (index) => weekly(index) * (index < 175 ? 1 : 3)],
    ['outliers', (index) => weekly(index) * ([120, 185, 194].includes(index) ? 30 : 1)],
    ['a pay day', (index) => weekly(index) * (dateAt(index).endsWith('25') ? 3 : 1)],
  ])('follows %s', async (_, truth) => {
    const { values } = await forecast(days(196, noisy(truth)), { horizon: 21, split: { type: 'none' } });
    expect(worstError(values, (step) => truth(196 + step))).toBeLessThan(0.08);
  });

  it('keeps a constant, and a closed weekday at 0', async () => {
    expect((await forecast(days(70, () => 5))).values).toEqual([5, 5, 5, 5, 5, 5, 5]);
    expect(
      (
        await forecast(
          days(
            70,
            noisy((index) => (index % 7 === 6 ? 0 : 50)),
          ),
        )
      ).values[6],
    ).toBe(0);
  });

  it('aims under the median of a noisy series by at most 5%, unless told not to', async () => {
    const random = createRandom(1, 'wild');
    const rows = days(140, () => 100 * 3 ** (2 * random.next() - 1));
    const [low, middle] = [await forecast(rows), await forecast(rows, { model: { type: 'auto', aim: 'median' } })];
    expect(low.values[0] / middle.values[0]).toBeCloseTo(0.95, 9);
  });
});

it('warns when a model that cannot extrapolate is given only a trend', async () => {
  const run = await forecast(
    days(70, (index) => index),
    { model: 'decision-tree' },
  );
  expect(new Set(run.values).size).toBe(1);
  expect(codesOf(run)).toContain('forecast.cannot-extrapolate');
});

it('learns a week with an LSTM, the same way each time', async () => {
  const rows = days(140, noisy(weekly));
  const keys = { model: 'lstm', split: { type: 'none' } };
  const { values } = await forecast(rows, keys);
  expect(worstError(values, weekly)).toBeLessThan(0.2);
  expect((await forecast(rows, keys)).values).toEqual(values);
});

it('forecasts from a saved model, with another horizon or newer history', async () => {
  const run = await forecast(days(70, weekly), { model: 'seasonal-naive' });
  const ahead = await (await loadModel(run.model)).predict([], { horizon: 9 });
  expect(ahead.map(({ sales }) => sales)).toEqual([...run.values, 100, 110]);

  const dir = scratch({ 'newer.csv': toCsv(days(77, (index) => 2 * weekly(index)).slice(70)) });
  const { stdout } = assay(['predict', run.model, join(dir, 'newer.csv'), '--horizon', '1']);
  expect(fromCsv(stdout)).toEqual([{ day: dateAt(77), sales: 200 }]);
});

it.each([
  [{}, false],
  [{ metric: 'score' }, true],
  [{ weights: { sales: 1 } }, true],
])("with %o, whether the contest's score is shown is %s, and programs get it anyway", async (keys, isShown) => {
  const config = { task: 'forecast', data: { shop: { rows: days(70, noisy(weekly)) } }, time: 'day', label: 'sales' };
  const grid = { model: ['seasonal-naive', 'weekday-median'] };
  const dir = scratch();
  const { runs } = await runExperiment({ ...config, horizon: 7, grid, ...keys }, { dir });
  const comparison = await compareRuns(runs, { dir });
  for (const text of [formatComparison(comparison), readFileSync(runs[0].report, 'utf8')])
    expect(text.includes('Stand-in score')).toBe(isShown);
  expect(runs[0].metrics.score).toBeGreaterThan(0);
  expect(comparison.runs[0].intervals).toHaveProperty('score');
  expect(formatComparison(comparison, 'csv')).toContain(',score,');
});

it('writes the contest file from the generated raw table', async () => {
  const set = { grid: { model: ['linear-regression', 'auto'] }, 'data.balance.rows': 20_000 };
  const { files } = await runExperiment('forecast-flows', { dir: scratch(), set });
  const lines = readFileSync(files[0], 'utf8').trimEnd().split('\n');
  expect(lines).toHaveLength(30);
  for (const [at, line] of lines.entries()) expect(line).toMatch(new RegExp(`^${20_140_901 + at},\\d+,\\d+$`));
});
