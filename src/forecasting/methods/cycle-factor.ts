import { z } from 'zod';
import { raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { mean, sum } from '../../numeric/stats.js';
import { forecastFinding } from '../findings.js';
import { dayOfMonth, eachDayAfter, lastDays, type Series, WEEK, WEEKDAY_NAMES, weekdayOf } from '../series/series.js';
import { defineForecaster } from '../stage.js';

interface Factors {
  weekday: number[];
  /** The 1st of the month comes first. */
  dayOfMonth: number[];
}

interface State extends Factors {
  levelDays: number;
}

interface Observation {
  day: number;
  value: number;
}

const observationsOf = ({ start, values, known }: Series): Observation[] =>
  Array.from(values, (value, index) => ({ day: start + index, value })).filter((_, index) => known[index]);

/** The days' total divided by their expected total. Undefined if the expected total is not above 0. */
function ratio(days: readonly Observation[], expected: (day: number) => number): number | undefined {
  const total = sum(days.map(({ day }) => expected(day)));
  return total > 0 ? sum(days.map(({ value }) => value)) / total : undefined;
}

const factorOn = (factors: Factors, day: number): number =>
  factors.weekday[weekdayOf(day)] * factors.dayOfMonth[dayOfMonth(day) - 1];

export const cycleFactor = defineForecaster({
  type: 'cycle-factor',
  summary: 'Multiplies a recent level by a factor for the weekday and one for the day of the month.',
  options: z.strictObject({
    weeks: z.int().min(1).max(520).default(26).describe('How many of the last weeks the factors are taken from.'),
    levelDays: z.int().min(WEEK).max(3660).default(28).describe('How many of the last days set the level.'),
    dayOfMonth: z.boolean().default(true).describe('False leaves only the weekday factors.'),
  }),
  fit(series, options, context): State {
    const days = observationsOf(lastDays(series, options.weeks * WEEK));
    const average = mean(days.map(({ value }) => value));
    if (days.some(({ value }) => value < 0)) {
      if (average <= 0) {
        throw new AssayError('INVALID_DATA', `Factors need a positive level, and "${series.name}" averages below 0.`, {
          hint: 'Leave `model` out: the default handles negative values.',
        });
      }
      raise(
        context,
        forecastFinding(
          'forecast.negative-history',
          `"${series.name}" has negative values, and cycle-factor suits only positive ones. Leave \`model\` out to use the default, which handles both.`,
        ),
      );
    }
    const where = (test: (day: number) => boolean): Observation[] => days.filter(({ day }) => test(day));
    const weekday = WEEKDAY_NAMES.map((_, position) => {
      const same = where((day) => weekdayOf(day) === position);
      return ratio(same, () => average) ?? 1;
    });
    const byDate = Array.from({ length: 31 }, (_, position) => {
      const same = where((day) => options.dayOfMonth && dayOfMonth(day) === position + 1);
      return ratio(same, (day) => average * weekday[weekdayOf(day)]) ?? 1;
    });
    return { weekday, dayOfMonth: byDate, levelDays: options.levelDays };
  },
  load: (state) => (history, horizon) => {
    const recent = lastDays(history, state.levelDays);
    const level = ratio(observationsOf(recent), (day) => factorOn(state, day)) ?? mean(recent.values);
    return eachDayAfter(history, horizon, (day) => level * factorOn(state, day));
  },
  describe: (state) => [
    {
      title: 'Weekday factors',
      columns: ['weekday', 'factor'],
      rows: state.weekday.map((factor, position) => [WEEKDAY_NAMES[position], factor]),
    },
    {
      title: 'Day-of-month factors',
      columns: ['day', 'factor'],
      rows: state.dayOfMonth.map((factor, position) => [position + 1, factor]),
    },
  ],
});
