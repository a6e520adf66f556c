// How `auto` forecasts daily series: it removes calendar effects, then blends robust levels and trends.

import { fingerprint } from '../../../core/codec.js';
import { type Notes, raise } from '../../../core/context.js';
import type { RaisedFinding } from '../../../core/findings.js';
import type { LearnedTable } from '../../../core/stage/declaration.js';
import { mean, present, sum } from '../../../numeric/stats.js';
import type { Steps } from '../../../numeric/steps.js';
import { forecastFinding } from '../../findings.js';
import { eachDayAfter, endOf, knownValues, lastDays, type Series, WEEK, WEEKDAY_NAMES } from '../../series/series.js';
import type { ForecastContext } from '../../stage.js';
import type { Calendar } from '../../time/calendar.js';
import { loweringFor, spreadOf } from '../robust.js';
import { isSparse } from '../sparse.js';
import { blend, LEADS, type Weights, weigh } from './blend.js';
import { isClosed } from './closed-days.js';
import { SHIFT_DAYS, YEAR } from './levels.js';
import { type CalendarFit, type DailyMember, fitCalendar, membersOf, openValues } from './members.js';
import { EVENTS } from './patterns.js';

type Aim = 'percentage' | 'median';

export interface DailyState extends CalendarFit {
  /** Absent in models stored by b590958. Those keep that release's method when they learn from newer days. */
  revision?: 2;
  /** A fingerprint of the days that this state was learned from. */
  learnedFrom: string;
  names: string[];
  weights: Weights;
  aim: Aim;
  /** Multiplies the blend. */
  factor: number;
  sparse?: boolean;
}

const LONGEST_HISTORY = 5 * YEAR;
const RECENT_DAYS = 12 * WEEK;
/** In standard deviations. */
const FAR_FROM_LEVEL = 4;
/**
 * Significant digits of a forecast. Fewer than a double holds, so that a constant 5 does not give 4.999999999999999.
 */
export const DIGITS = 13;

const SPARSE_DAYS = 300;
const SPARSE_HALF_LIFE = 60;

function percentageFactor(values: Float64Array, weekAhead: (index: number) => number): number {
  const first = Math.max(values.length - RECENT_DAYS, 2 * WEEK);
  const recent = values.subarray(first);
  if (recent.some((value) => value < 0)) return 1;
  return loweringFor(recent.map((value, step) => Math.log(value / weekAhead(first + step))));
}

/**
 * The smoothed levels of a sparse series are above its median. Finds the factor that gives the lowest absolute error.
 */
function medianFactor(values: Float64Array, weekAhead: (index: number) => number): number {
  const days = [...values.keys()]
    .filter((index) => index >= 2 * WEEK && !Number.isNaN(values[index]))
    .slice(-SPARSE_DAYS);
  const expected = days.map(weekAhead);
  const loss = (factor: number): number =>
    sum(
      days.map(
        (index, at) =>
          0.5 ** ((values.length - index) / SPARSE_HALF_LIFE) * Math.abs(values[index] - factor * expected[at]),
      ),
    );
  const factors = Array.from({ length: 25 }, (_, at) => at / 20);
  return factors.reduce((best, factor) => (loss(factor) < loss(best) ? factor : best), 1);
}

const identify = (series: Series): string => fingerprint(`${series.start}:${knownValues(series).join()}`);

interface Learning {
  state: DailyState;
  members: DailyMember[];
  values: Float64Array;
  /** The blend's forecast of the day at `index`, made a week before. */
  weekAhead(index: number): number;
}

function* learn(
  series: Series,
  horizon: number,
  calendar: Calendar,
  { aim, revision }: Pick<DailyState, 'aim' | 'revision'>,
): Steps<Learning> {
  const sparse = revision !== undefined && isSparse(knownValues(series), [WEEK]);
  const calendarFit = yield* fitCalendar(series, calendar, { sparse, isFirstRelease: revision === undefined });
  // In a sparse series, the values of a year ago are mostly noise.
  const members = (yield* membersOf(calendarFit, series, horizon, calendar)).map((member) =>
    sparse && member.name.startsWith('yearly') ? { ...member, prior: 0 } : member,
  );
  const values = openValues(series, calendarFit.closures, calendar);
  const weights = yield* weigh(members, values);
  const weekAhead = (index: number): number => blend(members, weights, index - WEEK, WEEK);
  const factor = sparse
    ? medianFactor(values, weekAhead)
    : aim === 'percentage'
      ? percentageFactor(values, weekAhead)
      : 1;
  const names = members.map(({ name }) => name);
  const state = {
    ...calendarFit,
    revision,
    learnedFrom: identify(series),
    names,
    weights,
    aim,
    factor,
    ...(sparse && { sparse }),
  };
  return { state, members, values, weekAhead };
}

export const oftenZero = (name: string, noun: string): RaisedFinding =>
  forecastFinding(
    'forecast.often-zero',
    `"${name}" is often 0. The forecast is of a typical ${noun}, so its sum is below the total to expect. ` +
      'For totals, use `model: { type: auto, aim: mean }` or `model: intermittent`.',
  );

function warnOfLevelShift(
  name: string,
  values: Float64Array,
  weekAhead: (index: number) => number,
  notes: Notes,
): void {
  const first = Math.max(values.length - RECENT_DAYS, WEEK);
  const recent = values.subarray(first);
  const errors = present(recent.map((value, step) => value - weekAhead(first + step))).reverse();
  const limit = FAR_FROM_LEVEL * spreadOf(errors);
  const run = errors.findIndex((error) => error * Math.sign(errors[0]) <= limit);
  if (run < 2 || run >= SHIFT_DAYS) return;
  raise(
    notes,
    forecastFinding(
      'forecast.possible-level-shift',
      `The last ${run} values of "${name}" are far ${errors[0] > 0 ? 'above' : 'below'} its usual level. The forecast ` +
        `treats them mostly as outliers. After ${SHIFT_DAYS} such days in a row, it would treat them as a new level.`,
    ),
  );
}

function describeEffects({ closures, views }: CalendarFit): LearnedTable {
  const { scale, effects } = views[views.length - 1];
  const shown = (effect: number): number => (scale.kind === 'log' ? Math.exp(effect) : effect);
  const average = mean(effects.weekday.filter((_, weekday) => !closures.weekdays[weekday]));
  const weekdays = WEEKDAY_NAMES.map((name, weekday) => [
    name,
    closures.weekdays[weekday] ? 'always 0' : shown(effects.weekday[weekday] - average),
  ]);
  const bases = [', against a Sunday', ', against a Friday'];
  const events = EVENTS.flatMap((name, event) =>
    effects.event[event] ? [[name + (bases[event] ?? ''), shown(effects.event[event])]] : [],
  );
  return {
    title: 'Calendar effects',
    columns: ['day', scale.kind === 'log' ? 'factor' : 'added'],
    rows: [...weekdays, ...events],
  };
}

function describeBlend({ names, weights, factor, sparse }: DailyState): LearnedTable {
  const leads = [1, 7, 28];
  const rows = names
    .map((name, member) => ({ name, shares: leads.map((lead) => weights[LEADS.indexOf(lead)][member]) }))
    .filter(({ shares }) => Math.max(...shares) >= 0.01)
    .sort((a, b) => mean(b.shares) - mean(a.shares));
  return {
    title: `Weights in the blend${factor < 0.9995 ? `, which is lowered by ${(100 - 100 * factor).toFixed(1)}% to minimise ${sparse ? 'absolute error' : 'MAPE'}` : ''}`,
    columns: ['method', ...leads.map((lead) => `day ${lead}`)],
    rows: rows.map(({ name, shares }) => [name, ...shares]),
  };
}

export function* fitDaily(whole: Series, aim: Aim, context: ForecastContext): Steps<DailyState> {
  const series = lastDays(whole, LONGEST_HISTORY);
  const { state, values, weekAhead } = yield* learn(series, 0, context.calendar, { aim, revision: 2 });
  if (state.sparse) raise(context, oftenZero(series.name, 'day'));
  else warnOfLevelShift(series.name, values, weekAhead, context);
  return state;
}

export function* forecastDaily(
  saved: DailyState,
  history: Series,
  horizon: number,
  calendar: Calendar,
): Steps<Float64Array> {
  const series = lastDays(history, LONGEST_HISTORY);
  // Learning is quick, so newer days update the effects and weights as well as the level.
  const { state, members } =
    identify(series) === saved.learnedFrom
      ? { state: saved, members: yield* membersOf(saved, series, horizon, calendar) }
      : yield* learn(series, horizon, calendar, saved);
  return eachDayAfter(series, horizon, (day) => {
    if (isClosed(state.closures, day, calendar)) return 0;
    const value = state.factor * blend(members, state.weights, series.values.length - 1, day - endOf(series) + 1);
    return Number(value.toPrecision(DIGITS));
  });
}

export const describeDaily = (state: DailyState): LearnedTable[] => [describeEffects(state), describeBlend(state)];
