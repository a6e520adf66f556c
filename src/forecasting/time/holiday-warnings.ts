// Warns where a forecast's holidays cannot be trusted. It reads only what the model saved, so that `predict` gives the
// same warnings as `run`.

import { type Notes, raise } from '../../core/context.js';
import { counted, listOf } from '../../core/errors.js';
import { extent } from '../../numeric/stats.js';
import { forecastFinding } from '../findings.js';
import { dateOf, type Series, yearOf } from '../series/series.js';
import { dayOf, type TimeAxis } from './axis.js';
import { hasChina, type SavedCalendar } from './calendar.js';
import { chinaCalendar, LAST_STATUTORY_YEAR } from './china.js';
import { type ThinData, yearsFrom } from './countries.js';
import type { UndatedHoliday } from './holiday-faults.js';

/** The first and last day, both included. */
export type DaySpan = [number, number];

/** From the first day of any history to the last day of any forecast's last step. */
export function daysCovered(forecasts: readonly { history: Series; steps: number[] }[], axis: TimeAxis): DaySpan {
  const [first] = extent(forecasts.map(({ history }) => history.start));
  const [, last] = extent(forecasts.map(({ steps }) => steps[steps.length - 1]));
  const isLong = axis.grid.unit !== 'businessDay' && dayOf(axis.timeOf(last + 1)) > dayOf(axis.timeOf(last));
  return [dayOf(axis.timeOf(first)), isLong ? dayOf(axis.timeOf(last + 1)) - 1 : dayOf(axis.timeOf(last))];
}

/** Rising years, as in "2008 to 2009 and 2027". */
function yearsText(years: readonly number[]): string {
  const starts = years.filter((year) => !years.includes(year - 1));
  const ends = years.filter((year) => !years.includes(year + 1));
  return starts.map((start, at) => (start === ends[at] ? `${start}` : `${start} to ${ends[at]}`)).join(' and ');
}

function undatedWarning(place: string, undated: readonly UndatedHoliday[]): string {
  const holidays = [...new Set(undated.map(({ name }) => name))].map((name) => {
    const years = undated.filter((holiday) => holiday.name === name).map(({ first }) => yearOf(first));
    return `${name} in ${yearsText(years)}`;
  });
  return (
    `The holiday data for ${place} has no date for ${listOf(holidays)}. Such a day counts as an ordinary one. ` +
    `Add the dates to \`holidays\` in the experiment, beside ${place}, and run it again.`
  );
}

function thinWarning(place: string, { lacking, extra, names }: ThinData): string {
  const faults = [
    lacking > 0 && `lacks about ${counted(lacking, 'day')} off a year${names.length ? ` (${listOf(names, 12)})` : ''}`,
    extra > 0 && `marks about ${counted(extra, 'working day')} a year as off`,
  ];
  return (
    `The holiday data for ${place} is unreliable. Compared with Python's holidays package, it ` +
    `${faults.filter(Boolean).join(', and ')}. Check the days in the run's holidays_used.csv, and list the right ones ` +
    `under \`holidays\` in place of ${place}.`
  );
}

function warnOfChina({ listedYears = [] }: SavedCalendar, [first, last]: DaySpan, notes: Notes): void {
  const { years } = chinaCalendar();
  const unlisted = yearsFrom(yearOf(first), yearOf(last)).filter((year) => !listedYears.includes(year));
  const [earlier, later] = [unlisted.filter((year) => year < years[0]), unlisted.filter((year) => year > years[1])];
  const known = `Holidays are known for ${years[0]} to ${years[1]} in China`;
  if (earlier.length > 0) {
    raise(
      notes,
      forecastFinding(
        'forecast.missing-holidays',
        `${known}, but the history starts on ${dateOf(first)}, so it has none in ${yearsText(earlier)}. ` +
          `Add those days off to \`holidays\` in the experiment, beside CN, or set \`from: ${years[0]}-01-01\`.`,
        { subject: 'CN, earlier years' },
      ),
    );
  }
  if (later.length === 0) return;
  const limit = yearOf(last) > LAST_STATUTORY_YEAR ? `, and those end with ${LAST_STATUTORY_YEAR}` : '';
  raise(
    notes,
    forecastFinding(
      'forecast.missing-holidays',
      `${known}, but the forecast runs to ${dateOf(last)}. For ${yearsText(later)} it has only the statutory holidays${limit}. ` +
        "The State Council announces a year's further days off late in the year before. " +
        'Add them to `holidays` in the experiment, beside CN, mark the make-up workdays with a regressor, and run it again.',
      { subject: 'CN, later years' },
    ),
  );
}

export function warnOfHolidays(saved: SavedCalendar, span: DaySpan, notes: Notes): void {
  const { holidayYears: years, holidayFaults = [] } = saved;
  const [first, last] = span;
  if (hasChina(saved)) warnOfChina(saved, span, notes);
  if (years && (yearOf(first) < years[0] || yearOf(last) > years[1])) {
    raise(
      notes,
      forecastFinding(
        'forecast.missing-holidays',
        `Holidays are known for ${years[0]} to ${years[1]}, but the history and forecast run from ${dateOf(first)} ` +
          `to ${dateOf(last)}. Other years count as having no holidays. Train the model again.`,
      ),
    );
  }
  for (const { place, thin, undated } of holidayFaults) {
    const met = undated.filter((holiday) => holiday.first <= last && first <= holiday.last);
    if (met.length > 0)
      raise(notes, forecastFinding('forecast.missing-holidays', undatedWarning(place, met), { subject: place }));
    if (thin)
      raise(notes, forecastFinding('forecast.unreliable-holidays', thinWarning(place, thin), { subject: place }));
  }
}
