import { join } from 'node:path';
import { expect, it } from 'vitest';
import { dateOf, parseDay } from '../../../src/forecasting/series/series.js';
import { loadModel } from '../../../src/index.js';
import { missing, unreliable } from '../../forecasting/time/holiday-findings.js';
import { scratch } from '../../support/index.js';
import { forecast, readRows } from './support.js';

const KEYS = { model: 'linear-regression', features: ['holidays'], split: { type: 'none' } };

/** Sales of 100 a day, and of 20 on the days that `off` matches. */
function sales(first, last, off) {
  const dates = Array.from({ length: parseDay(last) - parseDay(first) + 1 }, (_, at) => dateOf(parseDay(first) + at));
  return dates.map((day) => ({ day, sales: off.test(day) ? 20 : 100 }));
}

it('warns of an undated holiday when a saved model is asked to go further than its run', async () => {
  const run = await forecast(sales('2026-11-01', '2027-01-15', /12-31|01-01/), { ...KEYS, holidays: 'TH' });
  expect(run.findings).toEqual([unreliable('TH')]);
  const warnings = [];
  await (await loadModel(run.model)).predict([], { horizon: 60, onWarning: (text) => warnings.push(text) });
  expect(warnings.slice(1)).toEqual([expect.stringContaining('Makha Bucha in 2027.'), ...run.warnings]);
});

it('has statutory holidays for China after the announced years, and says what is missing', async () => {
  const run = await forecast(sales('2031-09-01', '2031-12-29', /10-0[1-3]/), { ...KEYS, holidays: 'CN' });
  expect(run.values.map(Math.round)).toEqual([100, 100, 20, 100, 100, 100, 100]);
  expect(run.findings).toEqual([missing(/2032-01-05.* 2031 to 2032 .*statutory/)]);
});

it('lists the days that the history and the forecast meet', async () => {
  const holidays = ['CN', 'US', '2024-10-02', '2024-10-09', '2030-01-01'];
  const outputs = [{ table: 'holidays_used', path: join(scratch(), 'days.csv') }];
  await forecast(sales('2024-09-28', '2024-10-10', /10-0[1-7]/), { ...KEYS, holidays, outputs });
  const rows = readRows(outputs[0].path).map((row) => Object.values(row).join());
  const nationalDay = (day, source = 'CN') => `2024-10-0${day},holiday,National Day,${source}`;
  expect(rows).toEqual([
    '2024-09-29,make-up workday,National Day,CN',
    nationalDay(1),
    nationalDay(2, 'CN; experiment'),
    ...[3, 4, 5, 6, 7].map((day) => nationalDay(day)),
    '2024-10-09,holiday,,experiment',
    '2024-10-12,make-up workday,National Day,CN',
    '2024-10-14,holiday,Columbus Day,US',
  ]);
});
