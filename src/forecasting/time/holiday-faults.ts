// What the data of date-holidays is known to lack for a place.
import { extent } from '../../numeric/stats.js';
import { parseDay, yearOf } from '../series/series.js';
import { dayOf } from './axis.js';
import { type HolidayRule, rulesOf, type ThinData, yearsFrom } from './countries.js';
import { THIN_HOLIDAYS } from './thin-holidays.js';

/** A holiday that has no date in one year, and the days on which it can fall. */
export interface UndatedHoliday {
  name: string;
  first: number;
  last: number;
}

export interface HolidayFaults {
  place: string;
  thin?: ThinData;
  undated: UndatedHoliday[];
}

/** A name with fewer dates than this is a one-off event, such as an election. */
const MIN_YEARS_LISTED = 5;
/** These holidays did not exist before their first listed date. */
const NEW_HOLIDAYS = ['Matariki', 'Bridge Day'];
/** A lunar holiday may fall a little outside the dates that it has had. */
const MARGIN_DAYS = 3;
/** The library converts these calendars by tables, and gives no date outside their years. */
const CALENDAR_TABLES = [
  { months: /Muharram|Safar|Rabi al|Jumada|Rajab|Shaban|Ramadan|Shawwal|Dhu al/, years: [1970, 2076] },
  { months: /Nisan|Iyyar|Sivan|Tishrei/, years: [1969, 2099] },
];

const newYearOf = (year: number): number => dayOf(Date.UTC(year, 0));

/** The years, among `years`, in which the rules of one holiday give it no date. */
function undatedIn(years: readonly number[], name: string, rules: readonly HolidayRule[]): UndatedHoliday[] {
  const within = (year: number, from = 0, to = 365): UndatedHoliday => ({
    name,
    first: newYearOf(year) + Math.max(from, 0),
    last: Math.min(newYearOf(year) + to, newYearOf(year + 1) - 1),
  });
  const table = CALENDAR_TABLES.find(({ months }) => rules.every(({ rule }) => months.test(rule)));
  if (table) return years.filter((year) => year < table.years[0] || year > table.years[1]).map((year) => within(year));
  const days = rules.flatMap(({ rule }) => parseDay(rule.split(' ')[0]) ?? []);
  const listed = new Set(days.map(yearOf));
  if (days.length < rules.length || listed.size < MIN_YEARS_LISTED) return [];
  const [earliest, latest] = extent(days.map((day) => day - newYearOf(yearOf(day))));
  return years
    .filter((year) => (NEW_HOLIDAYS.includes(name) ? year > Math.max(...listed) : !listed.has(year)))
    .map((year) => within(year, earliest - MARGIN_DAYS, latest + MARGIN_DAYS));
}

/**
 * The known faults of a place's data, if any. A holiday with no date is no fault if one of `listedDays` could be it.
 */
export function holidayFaultsOf(
  place: string,
  years: [number, number],
  listedDays: readonly number[],
): HolidayFaults | undefined {
  const rules = rulesOf(place);
  const undated = [...new Set(rules.map(({ name }) => name))]
    .flatMap((name) =>
      undatedIn(
        yearsFrom(...years),
        name,
        rules.filter((rule) => rule.name === name),
      ),
    )
    .filter(({ first, last }) => !listedDays.some((day) => first <= day && day <= last));
  const thin = THIN_HOLIDAYS[place.split('-')[0]];
  return thin || undated.length > 0 ? { place, ...(thin && { thin }), undated } : undefined;
}
