// The dates here are those of Python's `holidays`; test/services/holidays.test.ts compares every country with it.
import { describe, expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { dateOf, parseDay, yearOf } from '../../../src/forecasting/series/series.js';
import { axisOf } from '../../../src/forecasting/time/axis.js';
import { settleCalendar } from '../../../src/forecasting/time/calendar.js';
import { holidayFaultsOf } from '../../../src/forecasting/time/holiday-faults.js';
import { daysCovered, warnOfHolidays } from '../../../src/forecasting/time/holiday-warnings.js';
import { missing, unreliable } from './holiday-findings.js';

function findingsOf(saved, first, last) {
  const journal = new Journal();
  warnOfHolidays(saved, [first, last].map(parseDay), journal);
  return journal.findings;
}

function findingsFor(place, first, last, listed = []) {
  const faults = holidayFaultsOf(place, [first, last].map(parseDay).map(yearOf), listed.map(parseDay));
  return findingsOf({ holidayFaults: faults ? [faults] : [] }, first, last);
}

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

it('counts every day of the last step as forecast', () => {
  const axis = axisOf({ unit: 'month', every: 1, phase: 0 });
  const step = axis.stepOf(Date.UTC(2027, 4));
  const span = daysCovered([{ history: { start: step - 2 }, steps: [step] }], axis);
  expect(span.map(dateOf)).toEqual(['2027-03-01', '2027-05-31']);
});
