import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { initExperiment } from '../../src/init/index.js';
import { runOne } from '../support/events.js';
import { scratch, testContext } from '../support/index.js';
import { toCsv } from '../support/rows.js';

const month = (index, day = 1) => new Date(Date.UTC(2021, index, day)).toISOString().slice(0, 10);
/** Store s sells 10 s units in each of 24 months. `share` is a measure that would tell the stores apart too. */
const sales = Array.from({ length: 72 }, (_, at) => {
  const [store, index] = [1 + (at % 3), Math.floor(at / 3)];
  return { month: month(index), share: 10 * store + (index % 2), store, units: 10 * store };
});

it.each([
  ['a second row in a month', [...sales, { ...sales[30], share: 0, units: 1 }], ['init.repeated-steps']],
  ['a last month that was exported twice', [...sales, ...sales.slice(-3)], ['init.repeated-steps']],
  ['a month dated the 2nd', sales.with(30, { ...sales[30], month: month(10, 2) }), ['init.stray-times']],
  [
    'a further row in mid-month',
    [...sales, { ...sales[30], month: month(10, 15) }],
    ['init.stray-times', 'init.repeated-steps'],
  ],
  ['a mistyped year', [...sales, { ...sales[30], month: '2031-11-01' }], ['init.stray-times']],
])('forecasts each store by month in spite of %s', async (_, rows, codes) => {
  const dir = scratch({ 'sales.csv': toCsv(rows) });
  const context = testContext();
  const options = { label: ['units'], time: 'month', horizon: 1, output: join(dir, 'e.yaml') };
  const { file, text } = await initExperiment({ path: join(dir, 'sales.csv') }, options, context);
  expect(parse(text).grid.model).toContain('ets');
  expect(context.journal.findings.map(({ code }) => code).filter((code) => code.startsWith('init.'))).toEqual(codes);
  const run = await runOne(file, { set: { grid: null, model: { type: 'seasonal-naive' }, split: { type: 'none' } } });
  expect(run.table('forecast')).toMatchObject(
    [1, 2, 3].map((store) => ({ store, month: month(24), units: 10 * store })),
  );
});

async function draftOf(rows, options) {
  const dir = scratch({ 'rows.csv': toCsv(rows) });
  const context = testContext();
  const { file, text } = await initExperiment(
    { path: join(dir, 'rows.csv') },
    { ...options, output: join(dir, 'e.yaml') },
    context,
  );
  return { file, draft: parse(text), codes: context.journal.findings.map(({ code }) => code) };
}

it('leaves out an order of the year 2201, and says so', async () => {
  const orders = Array.from({ length: 180 }, (_, at) => ({
    placed: `${month(0, 1 + (at % 60))} 0${at % 7}:30:00`,
    total: 5,
  }));
  const rows = [...orders, { placed: '2201-03-04 10:15:00', total: 5 }];
  const { file, codes } = await draftOf(rows, { task: 'forecast', label: ['total'], time: 'placed', horizon: 1 });
  expect(codes).toContain('init.stray-times');
  const run = await runOne(file, { set: { grid: null, model: { type: 'seasonal-naive' }, split: { type: 'none' } } });
  expect(run.table('forecast')).toEqual([{ placed: month(0, 61), total: 15 }]);
  expect(run.findings.map(({ code }) => code)).not.toContain('time.stray-last-day');
});

it('repeats the last value where the history is shorter than a season', async () => {
  const rows = Array.from({ length: 8 }, (_, at) => ({ month: month(at), units: 10 + at }));
  const { file, draft } = await draftOf(rows, { task: 'forecast', label: ['units'] });
  const run = await runOne(file, { set: { grid: null, model: draft.grid.model.at(-1) } });
  expect(run.table('forecast')).toEqual([{ month: month(8), units: 17 }]);
});

it('knows an id that is written with a decimal point', async () => {
  const rows = Array.from({ length: 60 }, (_, at) => ({
    order: `${5001 + at}.0`,
    items: at % 5,
    total: 2.5 * (at % 23),
  }));
  expect((await draftOf(rows, { label: ['total'] })).draft.id).toEqual(['order']);
});
