import { z } from 'zod';
import { defineForecastFeature } from '../stage.js';
import { bordersHoliday } from '../time/calendar.js';

export const holidays = defineForecastFeature({
  type: 'holidays',
  summary: "Marks the experiment's holidays, make-up workdays, and the workdays just before and after a holiday.",
  options: z.strictObject({}),
  usesHolidays: true,
  columns: () => ['holiday', 'make_up_workday', 'before_holiday', 'after_holiday'],
  values: ({ day, calendar }) =>
    [
      calendar.holidays.has(day),
      calendar.makeUpDays.has(day),
      bordersHoliday(calendar, day, -1),
      bordersHoliday(calendar, day, 1),
    ].map(Number),
});
