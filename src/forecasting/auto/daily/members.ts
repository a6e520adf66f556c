import { extent, median, present } from '../../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../../numeric/steps.js';
import { knownValues, type Series, WEEK } from '../../series/series.js';
import { type Calendar, isOrdinary } from '../../time/calendar.js';
import { type ClosedDays, findClosedDays, isClosed } from './closed-days.js';
import { type EffectOptions, type Effects, effectOn, fitEffects } from './effects.js';
import { type Path, pathOf, type SmoothingRule, YEAR } from './levels.js';
import { fromScale, type Scale, scalesFor, toScale } from './scale.js';

/** The closed days, and the calendar effects on each scale that the series allows. */
export interface CalendarFit {
  closures: ClosedDays;
  views: { scale: Scale; effects: Effects }[];
}

/** One of the methods that are blended. */
export interface DailyMember {
  name: string;
  /** Its weight before any backtest. */
  prior: number;
  forecast: Path;
}

const RULES: (SmoothingRule & { prior: number })[] = [
  { course: 'level', memory: 1, prior: 0.3 },
  { course: 'level', memory: 4, prior: 1 },
  { course: 'level', memory: 10, prior: 1 },
  { course: 'level', memory: 25, prior: 1 },
  { course: 'level', memory: 60, prior: 1 },
  { course: 'trend', memory: 42, damping: 0.97, prior: 0.15 },
  { course: 'trend', memory: 150, prior: 0.09 },
  { course: 'yearly', memory: 7, prior: 1 },
  { course: 'yearly', memory: 30, prior: 1 },
];

/** A year, plus four months in which to test whether last year's path helps. */
const DAYS_FOR_YEARLY = YEAR + 120;
const MEDIAN_WEEKS = 3;

/** The values, blank on days that are missing or closed. */
export const openValues = (series: Series, closures: ClosedDays, calendar: Calendar): Float64Array =>
  knownValues(series).map((value, index) => (isClosed(closures, series.start + index, calendar) ? Number.NaN : value));

/** If a larger share of the open days is 0, effects on logarithms mostly reflect which days were 0. */
const MAX_ZEROS_FOR_LOGS = 0.1;

export function* fitCalendar(series: Series, calendar: Calendar, options: EffectOptions): Steps<CalendarFit> {
  const closures = findClosedDays(series, calendar);
  const values = openValues(series, closures, calendar);
  const open = present(values);
  const hasZeros = options.sparse || open.filter((value) => value === 0).length > MAX_ZEROS_FOR_LOGS * open.length;
  const scales: Scale[] = hasZeros && !options.isFirstRelease ? [{ kind: 'plain' }] : scalesFor(open);
  const views: CalendarFit['views'] = [];
  for (const scale of scales) {
    const scaled = values.map((value) => toScale(scale, value));
    views.push({ scale, effects: yield* fitEffects(scaled, series.start, calendar, options) });
  }
  return { closures, views };
}

/** Uses no learned effect, so it takes over when the weekly pattern has changed. */
const recentWeekdays = ({ values }: Series): DailyMember => ({
  name: `weekday median of ${MEDIAN_WEEKS} weeks`,
  prior: 0.3,
  forecast(index, ahead) {
    const days = [];
    let at = index + ahead - WEEK * Math.ceil(ahead / WEEK);
    for (; at >= 0 && days.length < MEDIAN_WEEKS; at -= WEEK) days.push(values[at]);
    return days.length ? median(days) : values[index];
  },
});

/** The members of the blend. Each can forecast from any day of `series`, up to `horizon` days past its end. */
export function* membersOf(
  { closures, views }: CalendarFit,
  series: Series,
  horizon: number,
  calendar: Calendar,
): Steps<DailyMember[]> {
  const { start } = series;
  const values = openValues(series, closures, calendar);
  const floor = extent(series.values)[0] >= 0 ? 0 : Number.NEGATIVE_INFINITY;
  const rules = RULES.filter(({ course }) => course !== 'yearly' || values.length >= DAYS_FOR_YEARLY);
  const members = yield* mapInSteps(views, ({ scale, effects }) => {
    const effect = Float64Array.from({ length: values.length + horizon }, (_, index) =>
      effectOn(effects, start + index, calendar),
    );
    // Holidays differ too much from each other to be used for the level.
    const adjusted = values.map((value, index) =>
      isOrdinary(calendar, start + index) ? toScale(scale, value) - effect[index] : Number.NaN,
    );
    if (adjusted.every(Number.isNaN)) return [];
    return rules.map((rule): DailyMember => {
      const path = pathOf(adjusted, rule);
      const relative = scale.kind === 'log';
      return {
        name: `${rule.course} over ${rule.memory} d, effects ${relative ? 'multiply' : 'add'}`,
        prior: rule.prior * (relative ? 2 : 1),
        forecast: (index, ahead) => Math.max(fromScale(scale, path(index, ahead) + effect[index + ahead]), floor),
      };
    });
  });
  return [...members.flat(), recentWeekdays(series)];
}
