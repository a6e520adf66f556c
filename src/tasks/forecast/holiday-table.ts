import { type Column, type Table, tableOf, textColumn } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import { yearOf } from '../../forecasting/series/series.js';
import type { Calendar, HolidayChoice } from '../../forecasting/time/calendar.js';
import { chinaCalendar } from '../../forecasting/time/china.js';
import { holidaysIn, type NamedDay } from '../../forecasting/time/countries.js';
import type { DaySpan } from '../../forecasting/time/holiday-warnings.js';

function namedDaysOf(place: string, firstYear: number, lastYear: number): NamedDay[] {
  if (place !== 'CN') return holidaysIn(place, firstYear, lastYear);
  const { holidays, makeUpDays } = chinaCalendar();
  return [...holidays, ...makeUpDays];
}

/** One row for each holiday and make-up workday that the history or the forecast meets. */
export function holidayTable(
  { places, days: listed }: HolidayChoice,
  calendar: Calendar,
  [first, last]: DaySpan,
): Table {
  const days = [...new Set([...calendar.holidays, ...calendar.makeUpDays])]
    .filter((day) => first <= day && day <= last)
    .sort((a, b) => a - b);
  // A holiday of several days may begin in the year before.
  const entries = [
    ...places.flatMap((source) =>
      namedDaysOf(source, yearOf(first) - 1, yearOf(last)).map((named) => ({ ...named, source })),
    ),
    ...listed.map((day) => ({ day, name: '', source: 'experiment' })),
  ];
  const joined = (part: 'name' | 'source'): Column =>
    textColumn(
      part,
      days.map((day) => {
        const texts = new Set(entries.flatMap((entry) => (entry.day === day && entry[part]) || []));
        return [...texts].join('; ') || null;
      }),
    );
  return tableOf<Column>([
    { kind: 'date', name: 'date', values: Float64Array.from(days, (day) => day * DAY_MS) },
    textColumn(
      'kind',
      days.map((day) => (calendar.holidays.has(day) ? 'holiday' : 'make-up workday')),
    ),
    joined('name'),
    joined('source'),
  ]);
}
