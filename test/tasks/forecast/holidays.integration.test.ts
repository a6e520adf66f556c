// The dates here are those of Python's `holidays`; test/services/holidays.test.ts compares every country with it.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { dateOf, parseDay, yearOf } from '../../../src/forecasting/series/series.js';
import { axisOf } from '../../../src/forecasting/time/axis.js';
import { settleCalendar } from '../../../src/forecasting/time/calendar.js';
import { holidayFaultsOf } from '../../../src/forecasting/time/holiday-faults.js';
import { daysCovered, warnOfHolidays } from '../../../src/forecasting/time/holiday-warnings.js';
import { loadModel } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { forecast, readRows } from './support.js';

const KEYS = { model: 'linear-regression', features: ['holidays'], split: { type: 'none' } };

/** Sales of 100 a day, and of 20 on the days that `off` matches. */
function sales(first, last, off) {
  const dates = Array.from({ length: parseDay(last) - parseDay(first) + 1 }, (_, at) => dateOf(parseDay(first) + at));
  return dates.map((day) => ({ day, sales: off.test(day) ? 20 : 100 }));
}

function findingsOf(saved, first, last) {
  const journal = new Journal();
  warnOfHolidays(saved, [first, last].map(parseDay), journal);
  return journal.findings;
}

function findingsFor(place, first, last, listed = []) {
  const faults = holidayFaultsOf(place, [first, last].map(parseDay).map(yearOf), listed.map(parseDay));
  return findingsOf({ holidayFaults: faults ? [faults] : [] }, first, last);
}

const finding = (code, facts) => expect.objectContaining({ code, message: expect.stringMatching(facts) });
const missing = (facts) => finding('forecast.missing-holidays', facts);
const unreliable = (facts) => finding('forecast.unreliable-holidays', facts);

describe('a holiday that is listed year by year', () => {
  it('draws a warning once the forecast reaches the weeks in which it can fall, until its date is listed', () => {
    expect(findingsFor('SG', '2026-01-01', '2027-03-31')).toEqual([]);
    expect(findingsFor('SG', '2026-01-01', '2028-12-31', ['2027-03-15'])).toEqual([
      missing(/SG .*Vesak Day in 2027 to 2028\./),
    ]);
    expect(findingsFor('SG', '2026-01-01', '2027-12-31', ['2027-05-20'])).toEqual([]);
  });

  it('draws one for a history that starts before the list, or before the Islamic calendar is known', () => {
    expect(findingsFor('ID', '2007-01-01', '2010-12-31')).toContainEqual(missing(/Nyepi in 2007 to 2008\./));
    expect(findingsFor('TR', '1969-01-01', '1970-12-31')).toContainEqual(missing(/Eid al-Fitr\) in 1969\b/));
  });

  it("draws one for a region's own holiday", () => {
    expect(findingsFor('MY-10', '2026-12-01', '2027-02-28')).toContainEqual(missing(/Thaipusam in 2027\./));
  });

  it('draws one from a saved model that is asked to go further than its run', async () => {
    const run = await forecast(sales('2026-11-01', '2027-01-15', /12-31|01-01/), { ...KEYS, holidays: 'TH' });
    expect(run.findings).toEqual([unreliable('TH')]);
    const warnings = [];
    await (await loadModel(run.model)).predict([], { horizon: 60, onWarning: (text) => warnings.push(text) });
    expect(warnings.slice(1)).toEqual([expect.stringContaining('Makha Bucha in 2027.'), ...run.warnings]);
  });
});

it('warns of a country whose data is unreliable, and of its regions', () => {
  for (const place of ['IN', 'IN-MH'])
    expect(findingsFor(place, '2026-01-01', '2026-12-31')).toEqual([unreliable(/lacks .*Diwali.*Eid.*Holi/)]);
  expect(findingsFor('LK', '2026-01-01', '2027-03-31')).toContainEqual(unreliable(/\d+ working days/));
});

it.each(['US', 'GB', 'DE-BY', 'FR', 'BR', 'AU', 'NZ'])('has no warning for %s', (place) => {
  expect(findingsFor(place, '2019-01-01', '2028-12-31')).toEqual([]);
});

describe('China, after the announced years', () => {
  const [first, last] = ['2031-09-01', '2031-12-29'];

  it('has its statutory holidays, and says what is missing', async () => {
    const run = await forecast(sales(first, last, /10-0[1-3]/), { ...KEYS, holidays: 'CN' });
    expect(run.values.map(Math.round)).toEqual([100, 100, 20, 100, 100, 100, 100]);
    expect(run.findings).toEqual([missing(/2032-01-05.* 2031 to 2032 .*statutory/)]);
  });

  it("stops warning of a year once its days off are listed, but not for a company's few", () => {
    const findingsWith = (...dates) =>
      findingsOf(settleCalendar({ places: ['CN'], days: dates.map(parseDay) }, 0, 0), first, last);
    const week = [4, 5, 6, 7, 8].map((day) => `2031-10-0${day}`);
    expect(findingsWith(...week)).toEqual([]);
    expect(findingsWith(...week.slice(1), '2030-10-04')).toEqual([missing('For 2031 ')]);
  });
});

it("warns of a history that starts before China's days are known", () => {
  expect(findingsOf({ holidays: 'CN' }, '2002-06-01', '2010-01-01')).toEqual([
    missing(/2002 to 2003.*from: 2004-01-01/),
  ]);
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

it('counts every day of the last step as forecast', () => {
  const axis = axisOf({ unit: 'month', every: 1, phase: 0 });
  const step = axis.stepOf(Date.UTC(2027, 4));
  const span = daysCovered([{ history: { start: step - 2 }, steps: [step] }], axis);
  expect(span.map(dateOf)).toEqual(['2027-03-01', '2027-05-31']);
});
