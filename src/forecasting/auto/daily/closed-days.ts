import { present } from '../../../numeric/stats.js';
import { knownValues, type Series, WEEKDAY_NAMES, weekdayOf } from '../../series/series.js';
import { type Calendar, isOrdinary } from '../../time/calendar.js';
import { actingWeekday, SUNDAY } from './patterns.js';

/** The kinds of day on which the series is always 0, such as a shop's Sundays. */
export interface ClosedDays {
  weekdays: boolean[];
  holidays: boolean;
}

const DAYS_CHECKED = 6;

export function findClosedDays(series: Series, calendar: Calendar): ClosedDays {
  const values = knownValues(series);
  const alwaysZero = (isOfKind: (day: number) => boolean): boolean | undefined => {
    const latest = present(values.filter((_, index) => isOfKind(series.start + index))).subarray(-DAYS_CHECKED);
    return latest.length < 2 ? undefined : latest.every((value) => value === 0);
  };
  const weekdays = WEEKDAY_NAMES.map(
    (_, weekday) => alwaysZero((day) => weekdayOf(day) === weekday && isOrdinary(calendar, day)) ?? false,
  );
  const holidays = alwaysZero((day) => calendar.holidays.has(day) && !weekdays[weekdayOf(day)]) ?? weekdays[SUNDAY];
  return { weekdays, holidays };
}

export const isClosed = ({ weekdays, holidays }: ClosedDays, day: number, calendar: Calendar): boolean =>
  calendar.holidays.has(day) ? holidays || weekdays[weekdayOf(day)] : weekdays[actingWeekday(day, calendar)];
