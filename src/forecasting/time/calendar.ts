import { type Steps, stepsOf, stepwise } from '../../numeric/steps.js';
import { weekdayOf, yearOf } from '../series/series.js';
import { chinaCalendar } from './china.js';
import { holidaysIn, type NamedDay } from './countries.js';
import { type HolidayFaults, holidayFaultsOf } from './holiday-faults.js';

/** What a model saves of its calendar. */
export interface SavedCalendar {
  /**
   * China's holidays are looked up at each forecast, because they are announced a year at a time. Those of other
   * countries are saved as days.
   */
  holidays?: 'CN' | number[];
  /** The first and last year of the countries' holidays among those days. */
  holidayYears?: [number, number];
  /** Set where China's calendar is added to those days. */
  withChina?: boolean;
  /** With China: the years whose days off the experiment lists itself. */
  listedYears?: number[];
  /** What the countries' days are known to lack. */
  holidayFaults?: HolidayFaults[];
}

/** The countries and dates under an experiment's `holidays`. */
export interface HolidayChoice {
  places: string[];
  days: number[];
}

export interface Calendar {
  holidays: ReadonlySet<number>;
  /** Weekend days that are worked in exchange for a longer holiday. */
  makeUpDays: ReadonlySet<number>;
}

export const NO_HOLIDAYS: Calendar = { holidays: new Set(), makeUpDays: new Set() };

const daysOf = (named: readonly NamedDay[]): number[] => named.map(({ day }) => day);

/** Enough for a few years of newer data, and the longest horizon after them. */
const YEARS_AHEAD = 15;
/**
 * A year counts as listed if `holidays` has this many of its days. China announces more extra days off than this, so
 * fewer are probably a company's own.
 */
const MIN_DAYS_LISTED = 5;

function listedYearsOf(days: readonly number[]): number[] {
  const years = [...new Set(days)].map(yearOf);
  return [...new Set(years)].filter((year) => years.filter((other) => other === year).length >= MIN_DAYS_LISTED);
}

/** Looks the countries' holidays up, for the days from `firstDay` to well past `lastDay`. */
export const settleCalendar = stepwise(function* (
  choice: HolidayChoice | undefined,
  firstDay: number,
  lastDay: number,
): Steps<SavedCalendar> {
  if (!choice) return {};
  const others = choice.places.filter((place) => place !== 'CN');
  const withChina = others.length < choice.places.length;
  if (withChina && others.length + choice.days.length === 0) return { holidays: 'CN' };
  const years: [number, number] = [yearOf(firstDay) - 1, yearOf(lastDay) + YEARS_AHEAD];
  const days = [...choice.days];
  for (const place of others) days.push(...daysOf(yield* stepsOf(holidaysIn, [place, ...years])));
  const holidays = [...new Set(days)];
  const holidayFaults = others.flatMap((place) => holidayFaultsOf(place, years, choice.days) ?? []);
  return {
    holidays,
    ...(others.length > 0 && { holidayYears: years }),
    ...(holidayFaults.length > 0 && { holidayFaults }),
    ...(withChina && { withChina, listedYears: listedYearsOf(choice.days) }),
  };
});

export const hasChina = ({ holidays, withChina = false }: SavedCalendar): boolean => holidays === 'CN' || withChina;

export function loadCalendar(saved: SavedCalendar): Calendar {
  const listed = saved.holidays === 'CN' ? [] : (saved.holidays ?? []);
  if (!hasChina(saved)) return { ...NO_HOLIDAYS, holidays: new Set(listed) };
  const china = chinaCalendar();
  return {
    holidays: new Set([...daysOf(china.holidays), ...listed]),
    makeUpDays: new Set(daysOf(china.makeUpDays).filter((day) => !listed.includes(day))),
  };
}

export const isWorkday = (calendar: Calendar, day: number): boolean =>
  calendar.makeUpDays.has(day) || (weekdayOf(day) < 5 && !calendar.holidays.has(day));

/** Neither a holiday nor a make-up workday. */
export const isOrdinary = (calendar: Calendar, day: number): boolean =>
  !calendar.holidays.has(day) && !calendar.makeUpDays.has(day);

/** Whether this is the nearest workday before (`side` -1) or after (`side` 1) days off that include a holiday. */
export function bordersHoliday(calendar: Calendar, day: number, side: -1 | 1): boolean {
  if (!isWorkday(calendar, day)) return false;
  for (let other = day - side; !isWorkday(calendar, other); other -= side) {
    if (calendar.holidays.has(other)) return true;
  }
  return false;
}
