import { DAYS_SINCE_FIRST_MONDAY, type DatePart, HOUR_MS, MINUTE_MS } from '../../core/table/date-parts.js';
import { DAY_MS } from '../../core/table/time.js';
import { oneIf, type Program } from './program.js';

const DAYS_IN_400_YEARS = 146_097;
const MEAN_YEAR = DAYS_IN_400_YEARS / 400;
/** The leap days from year 1 to 1969. */
const LEAP_DAYS_BEFORE_1970 = 477;
const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DAYS_BEFORE_MARCH = DAYS_BEFORE_MONTH[2];

/** A day after the year 9999. A larger value is probably a count of seconds or milliseconds, given by mistake. */
const MAX_DAYS = 3e6;

/** For a format whose input for a time is a number of days. */
export function requireDays(name: string, days: string, program: Program): void {
  program.failIf(
    program.step('Less', MAX_DAYS, program.step('Abs', days)),
    `Column "${name}" must count days since 1970.`,
  );
}

/** Computes what `PART_OF` does, with arithmetic alone. `time` is in milliseconds. */
export function datePart(part: DatePart, time: string, program: Program): string {
  const step = program.step.bind(program);
  const whole = (value: string, unit: number): string => step('Floor', step('Div', value, unit));
  const remainder = (value: string, size: number): string => step('Sub', value, step('Mul', whole(value, size), size));
  if (part === 'days') return step('Div', time, DAY_MS);
  if (part === 'hour') return remainder(whole(time, HOUR_MS), 24);
  if (part === 'minute') return remainder(whole(time, MINUTE_MS), 60);
  const day = whole(time, DAY_MS);
  if (part === 'weekday') return step('Add', remainder(step('Add', day, DAYS_SINCE_FIRST_MONDAY), 7), 1);

  const firstDayOf = (year: string): string => {
    const past = step('Sub', year, 1);
    const leapDays = step('Add', step('Sub', whole(past, 4), whole(past, 100)), whole(past, 400));
    return step('Add', step('Mul', step('Sub', year, 1970), 365), step('Sub', leapDays, LEAP_DAYS_BEFORE_1970));
  };
  // The calendar stays within three days of the mean year, so this guess is the right year or the next.
  const guess = step('Add', whole(step('Add', day, 3), MEAN_YEAR), 1970);
  const year = step('Sub', guess, oneIf(step('Less', day, firstDayOf(guess)), program));
  if (part === 'year') return year;
  const daysGone = step('Sub', day, firstDayOf(year));
  if (part === 'dayOfYear') return step('Add', daysGone, 1);

  const leapDay = step('Sub', step('Sub', firstDayOf(step('Add', year, 1)), firstDayOf(year)), 365);
  const asInCommonYear = step(
    'Where',
    step('Less', daysGone, DAYS_BEFORE_MARCH),
    daysGone,
    step('Sub', daysGone, leapDay),
  );
  const monthsGone = program.countBelow(DAYS_BEFORE_MONTH.slice(1), step('Add', asInCommonYear, 1));
  if (part === 'month') return step('Where', step('IsNaN', time), time, step('Add', monthsGone, 1));
  const daysBefore = program.itemAt(DAYS_BEFORE_MONTH, monthsGone);
  const monthStart = step('Where', step('Less', monthsGone, 2), daysBefore, step('Add', daysBefore, leapDay));
  return step('Add', step('Sub', daysGone, monthStart), 1);
}
