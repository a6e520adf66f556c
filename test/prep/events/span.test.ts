import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { describeStrays, realSpan } from '../../../src/prep/events/span.js';

const dayOf = (text) => Date.parse(text) / 86_400_000;
const START = dayOf('2023-01-01');
const run = (from, days, rows = 3, step = 1) =>
  Array.from({ length: days }, (_, at) => ({ day: from + at * step, rows }));
const YEAR = run(START, 365);
const on = (text, rows = 1) => ({ day: dayOf(text), rows });

describe('the real span of a column of times', () => {
  it.each([
    ['a mistyped year', [on('2024-12-05')]],
    ['a mistyped month', [on('2024-02-15')]],
    ['several strays', [on('2024-11-01'), on('2025-01-03'), on('2032-05-01')]],
    ['a placeholder on a third of the rows', [on('9999-12-31', 600)]],
    ['placeholders at both ends', [on('1900-01-01', 90), on('1970-01-01', 200), on('2099-12-31', 50)]],
    ['strays at both ends', [on('2022-01-05'), on('2024-06-01', 2)]],
  ])('leaves out %s', (_, strays) => {
    const span = realSpan([...strays, ...YEAR]);
    expect([span.first, span.last]).toEqual([START, START + 364]);
    expect([...span.early.toReversed(), ...span.late]).toEqual(strays);
  });

  it.each([
    ['a shop that opens again after two months', [...run(START, 1000, 50), ...run(START + 1060, 4, 50)]],
    ['the first day of a third season', [...run(START, 60), ...run(START + 365, 60), ...run(START + 730, 1)]],
    ['months', run(START, 36, 1, 30)],
    ['a census', run(-30_000, 12, 50, 3653)],
    ['a few rows', [...run(START, 10, 1), on('2024-06-01')]],
  ])('keeps all of %s', (_, days) => {
    expect(realSpan(days)).toEqual({ first: days[0].day, last: days.at(-1).day, early: [], late: [] });
  });

  it('finds a stray in under 1% of businesses that are sparse, seasonal, growing or fading', () => {
    const random = createRandom(1, 'span');
    const paces = [
      () => 0.05,
      (day) => (day % 365 < 90 ? 1 : 0.01),
      (day) => 0.002 * Math.exp(day / 150),
      (day) => 3 * Math.exp(-day / 150),
    ];
    const spans = Array.from({ length: 1000 }, (_, at) =>
      realSpan(run(0, 1095, 1).filter(({ day }) => random.next() < paces[at % 4](day))),
    );
    // A lone order, half a year after the last season, cannot be told from a stray.
    expect(spans.filter(({ early, late }) => early.length + late.length > 0).length).toBeLessThan(10);
  });

  it('describes the strays', () => {
    const span = realSpan([...YEAR, on('2024-12-05'), on('1900-01-01'), on('1970-01-01', 2)]);
    expect(describeStrays(span, 'late')).toBe('1 row is dated 2024-12-05, 340 days after the rest end on 2023-12-31');
    expect(describeStrays(span, 'early')).toBe(
      '3 rows are dated 1970-01-01 or earlier, 19,358 days before the rest start on 2023-01-01',
    );
  });
});
