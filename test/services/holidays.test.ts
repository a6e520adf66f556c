// Compares every country's holidays with those of Python's `holidays`.
// With `--update`, vitest rewrites the list of countries that draw a warning.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { pythonWith } from '../../scripts/python-env.mjs';
import { dateOf, parseDay, weekdayOf, yearOf } from '../../src/forecasting/series/series.js';
import { chinaCalendar, LAST_STATUTORY_YEAR } from '../../src/forecasting/time/china.js';
import { holidaysIn } from '../../src/forecasting/time/countries.js';
import { holidayFaultsOf } from '../../src/forecasting/time/holiday-faults.js';
import { projectRoot } from '../support/index.js';

const PEER = 'holidays==0.111';
/** Years whose days were decreed, and not estimated, when the peer was released. */
const YEARS = [2021, 2026];
const YEAR_COUNT = YEARS[1] - YEARS[0] + 1;
/** One day a year is often an election, or a day on which the two differ in what they call public. */
const THIN_DAYS_A_YEAR = 2;

let peer, countries;

beforeAll(() => {
  const script = join(projectRoot, 'test/peers/public_holidays.py');
  peer = JSON.parse(
    execFileSync(pythonWith('holidays', [PEER]), [script, '2005', `${LAST_STATUTORY_YEAR}`], { maxBuffer: 1 << 28 }),
  );
  const library = new (createRequire(import.meta.url)('../../dist/holidays.cjs').Holidays)();
  countries = Object.keys(library.getCountries()).filter((country) => peer[country] && country !== 'CN');
});

const peerDays = (place, [first, last]) =>
  Object.keys(peer[place].public)
    .map(parseDay)
    .filter((day) => first <= yearOf(day) && yearOf(day) <= last);

/** The weekdays that only the peer has off, and those that only Assay has. */
function differences(place, named, years) {
  const { weekend, customary } = peer[place];
  const [theirs, ours] = [peerDays(place, years), new Set(named.map(({ day }) => day))];
  const counts = (day) => !weekend.includes(weekdayOf(day)) && years[0] <= yearOf(day) && yearOf(day) <= years[1];
  return {
    lacking: theirs.filter((day) => counts(day) && !ours.has(day)),
    extra: [...ours].filter((day) => counts(day) && !theirs.includes(day) && !customary.includes(dateOf(day))),
  };
}

function plainName(name) {
  if (name.startsWith('Day off')) return 'days moved by decree';
  return /observed|in lieu/.test(name) ? 'days in lieu' : name.replace(/ \(.*\)|(?<=Eid \S+) Holiday/g, '');
}

function thinDataOf(place) {
  const { lacking, extra } = differences(place, holidaysIn(place, YEARS[0] - 1, YEARS[1]), YEARS);
  if (Math.max(lacking.length, extra.length) < THIN_DAYS_A_YEAR * YEAR_COUNT) return null;
  const namesOn = (day) => peer[place].public[dateOf(day)].map(plainName);
  const yearsLacking = (name) => new Set(lacking.filter((day) => namesOn(day).includes(name)).map(yearOf)).size;
  const names = [...new Set(lacking.flatMap(namesOn))].filter((name) => 2 * yearsLacking(name) >= YEAR_COUNT).sort();
  return { lacking: Math.round(lacking.length / YEAR_COUNT), extra: Math.round(extra.length / YEAR_COUNT), names };
}

it('lists the countries whose data differs from the peer by two weekdays a year or more', async () => {
  expect(countries.length).toBeGreaterThan(200);
  const entries = countries.map((country) => [country, thinDataOf(country)]).filter(([, thin]) => thin);
  await expect(`// Written by test/services/holidays.test.ts, from a comparison with Python's ${PEER} for ${YEARS.join(' to ')}.
import type { ThinData } from './countries.js';

// biome-ignore format: one line a country
export const THIN_HOLIDAYS: Record<string, ThinData | undefined> = {
${entries.map(([place, thin]) => `  ${place}: ${JSON.stringify(thin)},`).join('\n')}
};
`).toMatchFileSnapshot('../../src/forecasting/time/thin-holidays.ts');
});

it('calls a holiday undated only where the peer has a day that Assay lacks', () => {
  const years = [2015, 2033];
  const checked = countries.flatMap((country) => {
    const { undated = [] } = holidayFaultsOf(country, years, []) ?? {};
    if (undated.length === 0) return [];
    const ours = holidaysIn(country, ...years).map(({ day }) => day);
    const theirs = [...peerDays(country, years), ...peer[country].customary.map(parseDay)];
    return undated.map(({ name, first, last }) => ({
      holiday: `${country} ${name} ${yearOf(first)}`,
      isLacking: theirs.some((day) => first <= day && day <= last && !ours.includes(day)),
    }));
  });
  expect(checked).toContainEqual({ holiday: 'TH Makha Bucha 2027', isLacking: true });
  expect(checked.filter(({ isLacking }) => !isLacking)).toEqual([]);
});

it("has China's announced days as the peer does, and after those its statutory holidays", () => {
  const { holidays, years } = chinaCalendar();
  expect(differences('CN', holidays, [2005, years[1]])).toEqual({ lacking: [], extra: [] });
  const isStatutory = (day) => peer.CN.public[dateOf(day)].some((name) => !/observed|Day off/.test(name));
  expect(new Set(holidays.map(({ day }) => day).filter((day) => yearOf(day) > years[1]))).toEqual(
    new Set(peerDays('CN', [years[1] + 1, LAST_STATUTORY_YEAR]).filter(isStatutory)),
  );
});
