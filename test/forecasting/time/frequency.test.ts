import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dateOf } from '../../../src/forecasting/series/series.js';
import { axisOf, UNITS } from '../../../src/forecasting/time/axis.js';
import { holidaysIn } from '../../../src/forecasting/time/countries.js';
import { detectGrid } from '../../../src/forecasting/time/frequency.js';
import { parsePeriod } from '../../../src/forecasting/time/periods.js';

const parse = (text) => Date.parse(text.length > 10 ? `${text}Z` : text);
const detect = (times, more = {}) => detectGrid([Float64Array.from(times)], { column: 't', timezone: 'UTC', ...more });
const workdays = [1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 16, 17, 18, 19].map(
  (day) => `2024-01-${String(day).padStart(2, '0')}`,
);

describe('the frequency', () => {
  it.each([
    ['2024-01-01T10:05 2024-01-01T10:20 2024-01-01T10:35', '2024-01-01T10:50:00'],
    ['2024-01-01T21:00 2024-01-01T22:00 2024-01-01T23:00', '2024-01-02T00:00:00'],
    ['2024-01-01T09:12 2024-01-02T17:40 2024-01-03T08:01', '2024-01-04'],
    [workdays.join(' '), '2024-01-22'],
    ['2024-01-05 2024-01-12 2024-01-26', '2024-02-02'],
    ['2024-01-01 2024-01-29 2024-02-26 2024-03-25', '2024-04-22'],
    ['2023-11-01 2023-12-01 2024-02-01', '2024-03-01'],
    ['2023-11-30 2023-12-31 2024-01-31', '2024-02-29'],
    ['2023-12-30 2024-01-30 2024-02-29', '2024-03-30'],
    ['2024-02-29 2024-03-29 2024-04-30 2024-05-31', '2024-06-28'],
    ['2023-06-30 2023-09-30 2023-12-31', '2024-03-31'],
    ['2021-07-01 2022-07-01 2023-07-01', '2024-07-01'],
  ])('continues %s with %s', (texts, next) => {
    const times = texts.split(' ').map(parse);
    const axis = axisOf(detect(times));
    expect(axis.nameOf(axis.stepOf(times.at(-1)) + 1)).toBe(next);
  });

  it.each([
    ['2024-01-01 2024-01-08 2024-01-15 2024-01-22 2024-01-29 2024-02-06', '2024-02-06 is a Tuesday'],
    ['2024-01-01 2024-02-01 2024-03-04 2024-04-01', '2024-03-04 is on another day of the month'],
    ['2024-01-01 2024-01-04 2024-01-15 2024-01-20 2024-02-09', 'from 3 to 20 days apart'],
    ['2024-01-01T01:00 2024-01-01T02:00 2024-01-01T03:00 2024-01-01T04:17', '04:17:00 falls between two steps'],
    ['2024-01-01T01:00:01 2024-01-01T01:00:02 2024-01-01T01:00:03', 'under a minute apart'],
  ])('of %s is refused with the cause', (texts, cause) => {
    expect(() => detect(texts.split(' ').map(parse))).toThrow(cause);
  });

  it('is found again in the times of any axis', () => {
    const grids = fc.record({ unit: fc.constantFrom(...UNITS), dayInMonth: fc.integer({ min: 1, max: 31 }) });
    fc.assert(
      fc.property(grids, fc.integer({ min: Date.UTC(1950, 0), max: Date.UTC(2050, 0) }), (grid, time) => {
        const axis = axisOf({ ...grid, every: 1, phase: 0 });
        const times = Array.from({ length: 60 }, (_, step) => axis.timeOf(axis.stepOf(time) + step));
        const found = axisOf(detect(times.slice(0, 40)));
        expect(times.map((_, step) => found.timeOf(found.stepOf(times[0]) + step))).toEqual(times);
      }),
      { seed: 1, numRuns: 100 },
    );
  });
});

it.each([
  ['2024', '2024-01-01'],
  ['2024-03 202403 2024M03 03/2024 Mar-24 March_2024 2024年3月', '2024-03-01'],
  ['2024_Q2 2024Q2 2024-q2 Q2_2024 2Q24', '2024-04-01'],
  ['2024-W05 2024W5', '2024-01-29'],
  ['2020-W53', '2020-12-28'],
  ['2021-W53 2024-13 2024_Q5 Mur-24 2024-03-01', undefined],
])('reads the periods %s as %s', (texts, start) => {
  for (const text of texts.split(' '))
    expect(parsePeriod(text.replace('_', ' ')), text).toBe(start && Date.parse(start));
});

it('knows moving holidays, those of a region, and those of several days', () => {
  const of = (place) => holidaysIn(place, 2024, 2024).map(({ day }) => dateOf(day));
  expect(of('US')).toEqual(expect.arrayContaining(['2024-11-28', '2024-05-27']));
  expect([of('DE'), of('DE-BY')].map((days) => days.includes('2024-01-06'))).toEqual([false, true]);
  expect(of('KR')).toEqual(expect.arrayContaining(['2024-09-16', '2024-09-17', '2024-09-18']));
});
