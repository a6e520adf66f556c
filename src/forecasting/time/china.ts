// China's days off and make-up workdays are announced a year at a time. Later years have the statutory holidays alone.
import { createRequire } from 'node:module';
import { extent } from '../../numeric/stats.js';
import { yearOf } from '../series/series.js';
import { dayOf } from './axis.js';
import type { NamedDay } from './countries.js';

export interface ChinaCalendar {
  holidays: NamedDay[];
  makeUpDays: NamedDay[];
  /** The first and last year that were announced. */
  years: [number, number];
}

/**
 * The lunar new year, Tomb-sweeping Day, the Dragon Boat Festival and the Mid-autumn Festival.
 * They are listed because date-holidays is slow to calculate them, and misplaces the leap month of 2033.
 */
const FESTIVALS: Record<string, string[]> = {
  2027: ['02-06', '04-05', '06-09', '09-15'],
  2028: ['01-26', '04-04', '05-28', '10-03'],
  2029: ['02-13', '04-04', '06-16', '09-22'],
  2030: ['02-03', '04-05', '06-05', '09-12'],
  2031: ['01-23', '04-05', '06-24', '10-01'],
  2032: ['02-11', '04-04', '06-12', '09-19'],
  2033: ['01-31', '04-04', '06-01', '09-08'],
  2034: ['02-19', '04-05', '06-20', '09-27'],
  2035: ['02-08', '04-05', '06-10', '09-16'],
  2036: ['01-28', '04-04', '05-30', '10-04'],
  2037: ['02-15', '04-04', '06-18', '09-24'],
  2038: ['02-04', '04-05', '06-07', '09-13'],
  2039: ['01-24', '04-05', '05-27', '10-02'],
  2040: ['02-12', '04-04', '06-14', '09-20'],
  2041: ['02-01', '04-04', '06-03', '09-10'],
  2042: ['01-22', '04-04', '06-22', '09-28'],
  2043: ['02-10', '04-05', '06-11', '09-17'],
  2044: ['01-30', '04-04', '05-31', '10-05'],
  2045: ['02-17', '04-04', '06-19', '09-25'],
  2046: ['02-06', '04-04', '06-08', '09-15'],
  2047: ['01-26', '04-05', '05-29', '10-04'],
  2048: ['02-14', '04-04', '06-15', '09-22'],
  2049: ['02-02', '04-04', '06-04', '09-11'],
  2050: ['01-23', '04-04', '06-23', '09-30'],
};
export const LAST_STATUTORY_YEAR = Math.max(...Object.keys(FESTIVALS).map(Number));

/** The 13 days that the law has given since 2025. */
function statutoryHolidays(year: string): NamedDay[] {
  const [newYear, tombSweeping, dragonBoat, midAutumn] = FESTIVALS[year];
  const holiday = (name: string, date: string, offsets = [0]): NamedDay[] =>
    offsets.map((offset) => ({ day: dayOf(Date.parse(`${year}-${date}`)) + offset, name }));
  return [
    ...holiday("New Year's Day", '01-01'),
    ...holiday('Spring Festival', newYear, [-1, 0, 1, 2]),
    ...holiday('Tomb-sweeping Day', tombSweeping),
    ...holiday('Labour Day', '05-01', [0, 1]),
    ...holiday('Dragon Boat Festival', dragonBoat),
    ...holiday('Mid-autumn Festival', midAutumn),
    ...holiday('National Day', '10-01', [0, 1, 2]),
  ];
}

const namedDays = (byDate: Record<string, string>): NamedDay[] =>
  Object.entries(byDate).map(([date, names]) => ({ day: dayOf(Date.parse(date)), name: names.split(',')[0] }));

export function chinaCalendar(): ChinaCalendar {
  // Reads the package's table directly, because its functions read dates in the machine's time zone.
  const table: Record<'holidays' | 'workdays', Record<string, string>> = createRequire(import.meta.url)(
    'chinese-days/dist/chinese-days.json',
  );
  const announced = namedDays(table.holidays);
  const years = extent(announced.map(({ day }) => yearOf(day)));
  const later = Object.keys(FESTIVALS).filter((year) => Number(year) > years[1]);
  return {
    holidays: [...announced, ...later.flatMap(statutoryHolidays)],
    makeUpDays: namedDays(table.workdays),
    years,
  };
}
