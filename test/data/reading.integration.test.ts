// What the reader's choices mean for whole runs and for predictions.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fit, predictFile, runExperiment } from '../../src/index.js';
import { scratch } from '../support/index.js';
import { failure } from './support.js';

const count = (length, at) => Array.from({ length }, (_, index) => at(index));
const two = (number) => String(number).padStart(2, '0');
const csv = (header, rows) => `${header}\n${rows.join('\n')}\n`;
const day = (at) => new Date(Date.UTC(2024, 0, 1 + at)).toISOString().slice(0, 10);

async function run(text, keys) {
  const folder = scratch({ 'data.csv': text, 'e.yaml': JSON.stringify({ data: { t: 'data.csv' }, ...keys }) });
  return (await runExperiment(join(folder, 'e.yaml'), { dir: folder })).runs[0];
}

describe('a forecast', () => {
  const naive = { task: 'forecast', time: 'at', label: 'y', horizon: 2, model: 'seasonal-naive' };
  const fitOn = (times, keys = {}) =>
    fit(
      times.map((at, y) => ({ at, y })),
      { ...naive, ...keys },
    );
  const timesOf = async (model, rows) => (await model.predict(rows)).map(({ at }) => at);

  test('of financial years names them, and reads one newer year as training did', async () => {
    const model = await fitOn(count(11, (at) => `${2000 + at}-${two(at + 1)}`));
    expect(await timesOf(model)).toEqual(['2011-12', '2012-13']);
    expect(await timesOf(model, [{ at: '2011-12', y: 3 }])).toEqual(['2012-13', '2013-14']);
  });

  test('of weeks reads a newer week that could be a month as a week', async () => {
    const model = await fitOn(count(104, (at) => 202_201 + (at % 52) + (at < 52 ? 0 : 100)));
    expect(await timesOf(model, [{ at: 202_401, y: 3 }])).toEqual(['2024-01-08', '2024-01-15']);
  });

  test('refuses days with no year, which look like months', async () => {
    const days = count(59, (at) => (at < 31 ? `Jan-${two(at + 1)}` : `Feb-${two(at - 30)}`));
    expect((await failure(fitOn(days))).message).toContain('days with no year');
  });

  test.each([
    [[...count(52, (at) => `2024-W${two(at + 1)}`), '2024-W01'], '2024-W01 twice. The later row is probably 2025-W01'],
    [['2021-W53', ...count(30, (at) => `2021-W${two(at + 1)}`)], '2021-W53, which is probably 2020-W53'],
    [[...count(30, (at) => `2024-W${at + 23}`), '2024-W01', '2025-W02'], '2024-W01, which is probably 2025-W01'],
  ])('refuses a week that is labelled with its calendar year, case %#', async (weeks, message) => {
    expect((await failure(fitOn(weeks))).message).toContain(message);
  });
});

describe('a column that holds a word among its numbers', () => {
  const TEXT = csv(
    'day,y,x,odd',
    count(60, (at) => `${day(at)},${at % 7},${at % 5},${at === 7 ? '12.5x' : at}`),
  );
  const regression = { task: 'regression', label: 'y', model: 'linear-regression' };
  const forecast = { task: 'forecast', time: 'day', label: 'y', horizon: 2, model: 'seasonal-naive' };
  const sumOf = (column) => ({
    task: 'query',
    prep: [{ type: 'aggregate', by: ['x'], measures: { t: { sum: column } } }],
  });
  const codesOf = ({ findings }) => findings.map(({ code }) => code);

  test.each([
    { ...regression, ignore: ['odd'] },
    { task: 'clustering', ignore: ['odd'], model: { type: 'kmeans', k: 2 } },
    forecast,
    sumOf('y'),
  ])('draws no finding from the reader in a $task that does not use it', async (keys) => {
    expect(codesOf(await run(TEXT, keys))).not.toContain('data.read-as-text');
  });

  test('draws one where it is used', async () => {
    expect(codesOf(await run(TEXT, regression))).toContain('data.read-as-text');
  });

  test('draws none in a prediction that does not use it', async () => {
    const { model } = await run(
      csv(
        'y,x',
        count(60, (at) => `${at % 7},${at % 5}`),
      ),
      regression,
    );
    const { findings } = await predictFile(model, { path: join(scratch({ 'new.csv': TEXT }), 'new.csv') }, () => {});
    expect(codesOf({ findings })).not.toContain('data.read-as-text');
  });

  test.each([
    [TEXT, sumOf('odd')],
    [TEXT, { task: 'query', prep: [{ type: 'derive', columns: { t: 'odd * 2' } }] }],
    [TEXT, { ...regression, label: 'odd' }],
    [TEXT, { ...forecast, label: 'odd' }],
    [TEXT.replace(/,[2-4]\d$/gm, ',none yet'), sumOf('odd')],
  ])('has its line and value in an error, case %#', async (text, keys) => {
    expect((await failure(run(text, keys))).hint).toContain('"12.5x" on line 9');
  });
});
