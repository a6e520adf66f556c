import { z } from 'zod';
import { raise } from '../../core/context.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import { sum } from '../../numeric/stats.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { effectOf } from '../methods/regression.js';
import { describeView, likeliestView, usesRegressor, type View } from '../methods/views.js';
import { columnNames, firstRead, type Observed, observe } from '../series/observed.js';
import { withoutOutliers } from '../series/outliers.js';
import { clamp, type Range, reachOf, regressorRanges, UNBOUNDED } from '../series/range.js';
import { endOf, type Series, sliceSteps, withinRange } from '../series/series.js';
import { defineForecaster, type Forecast, type ForecastContext } from '../stage.js';
import { DAILY, isDaily, UNITS } from '../time/axis.js';
import type { Calendar } from '../time/calendar.js';
import { findClosedDays, isClosed } from './daily/closed-days.js';
import { type DailyState, DIGITS, describeDaily, fitDaily, forecastDaily, oftenZero } from './daily/daily.js';
import { blendUses, type ForecastBlend, fitBlend, forecastBlend } from './general/index.js';
import { isSparse } from './sparse.js';

const AIMS = ['percentage', 'median', 'mean'] as const;

/** The state for all series, except daily ones that have no regressors and do not aim at the mean. */
export interface BlendState {
  first: number;
  /** The names of the regressors and the holiday terms. */
  names: string[];
  blend: ForecastBlend;
  /** Multiplies the blend. */
  factor: number;
  /**
   * For daily series with regressors: the daily method, fitted to the values without the regressors' effect. Its
   * forecast is averaged with the blend's.
   */
  daily?: { view: View; state: DailyState };
  /** Absent in older models, which follow every value of the history. */
  skipsOutliers?: true;
  /** The bounds that each regressor is kept within. Absent in older models, which extend an effect without limit. */
  reach?: Range[];
}

function withinReach(series: Series, reach: readonly Range[] | undefined): Series {
  const regressors = series.regressors?.map((column, at) =>
    reach ? { ...column, values: column.values.map((value) => clamp(value, reach[at])) } : column,
  );
  return regressors ? { ...series, regressors } : series;
}

/** The series without the regressors' effect, and a function that adds the effect back. Closed days stay 0. */
function withoutEffect(series: Series, { columns }: Observed, view: View, horizon: number, calendar: Calendar) {
  const { values } = series;
  const effect = effectOf(view.terms, columns, values.length + horizon);
  const closures = findClosedDays(series, calendar);
  const moved = (value: number, i: number, sign: number): number =>
    view.logOffset === undefined ? value + sign * effect[i] : value * Math.exp(sign * effect[i]);
  const isShut = (i: number): boolean => isClosed(closures, series.start + i, calendar);
  return {
    rest: { ...series, values: values.map((value, i) => (value === 0 && isShut(i) ? 0 : moved(value, i, -1))) },
    restore: (value: number, step: number): number => moved(value, values.length + step, 1),
    isShut: (step: number): boolean => isShut(values.length + step),
  };
}

function* fitAny(whole: Series, aim: (typeof AIMS)[number], context: ForecastContext): Steps<BlendState> {
  const { axis = DAILY, calendar, horizon } = context;
  const { seasons } = axis;
  const series = withoutOutliers(whole, axis, calendar);
  const first = firstRead(series, seasons);
  const observed = observe(series, first, 0, axis, calendar);
  const sparse = isSparse(observed.values, seasons);
  const { blend, lowering } = yield* fitBlend(observed, {
    seasons,
    horizon,
    known: observed.known,
    sparse,
    aimsAtMean: aim === 'mean',
  });
  if (sparse && aim !== 'mean') raise(context, oftenZero(series.name, axis.noun));
  const factor = aim === 'percentage' && !sparse ? lowering : 1;
  const [names, reach] = [columnNames(series, axis, calendar), regressorRanges(series).map(reachOf)];
  const state: BlendState = { first, names, blend, factor, skipsOutliers: true, ...(reach.length > 0 && { reach }) };
  if (!isDaily(axis.grid) || sparse || aim === 'mean') return state;
  // The daily method learns holidays by itself.
  const { terms, logOffset } = yield* likeliestView(observed, seasons);
  const view = { logOffset, terms: terms.filter(({ regressor }) => regressor < (series.regressors?.length ?? 0)) };
  const { rest } = withoutEffect(sliceSteps(series, first), observed, view, 0, calendar);
  return { ...state, daily: { view, state: yield* fitDaily(rest, aim, context) } };
}

const loadAny = ({ first, blend, factor, daily, skipsOutliers, reach }: BlendState): Forecast =>
  stepwise(function* (given, horizon, calendar, axis = DAILY) {
    const history = withinReach(skipsOutliers ? withoutOutliers(given, axis, calendar) : given, reach);
    const observed = observe(history, first, horizon, axis, calendar);
    let ahead: Float64Array = (yield* forecastBlend(blend, observed, horizon)).map((value) => factor * value);
    if (daily) {
      const series = sliceSteps(history, first, endOf(history));
      const { rest, restore, isShut } = withoutEffect(series, observed, daily.view, horizon, calendar);
      const byDay = yield* forecastDaily(daily.state, rest, horizon, calendar);
      ahead = ahead.map((value, step) => (isShut(step) ? 0 : (value + restore(byDay[step], step)) / 2));
    }
    return withinRange(ahead, history).map((value) => Number(value.toPrecision(DIGITS)));
  });

const followedBy = ({ names, blend, daily, reach }: BlendState): (Range | undefined)[] =>
  names.map((_, at) =>
    blendUses(blend, at) || (daily && usesRegressor(daily.view, at)) ? (reach?.[at] ?? UNBOUNDED) : undefined,
  );

function describeAny({ names, blend: { views, members }, factor, daily }: BlendState): LearnedTable[] {
  const weightOf = (view: number): number => sum(members.map((member) => (member.view === view ? member.weight : 0)));
  const [leading] = [...views.keys()]
    .filter((view) => views[view].terms.length)
    .sort((a, b) => weightOf(b) - weightOf(a));
  const byName = new Map<string, number>();
  for (const { name, view, weight } of members) {
    const { logOffset, terms } = views[view];
    const shown = `${name}${logOffset === undefined ? '' : ', on logarithms'}${terms.length ? ', with regressors' : ''}`;
    byName.set(shown, (byName.get(shown) ?? 0) + weight);
  }
  const rows = [...byName].sort((a, b) => b[1] - a[1]).slice(0, 12);
  const lowered = factor < 0.9995 ? `, which is lowered by ${(100 - 100 * factor).toFixed(1)}% to minimise MAPE` : '';
  return [
    ...(leading === undefined ? [] : describeView(views[leading], names)),
    { title: `The largest weights in the blend${lowered}`, columns: ['method', 'weight'], rows },
    ...(daily ? describeDaily(daily.state) : []),
  ];
}

const options = z.strictObject({
  aim: z
    .enum(AIMS)
    .default('percentage')
    .describe(
      '`percentage` aims at the lowest MAPE, so on a noisy series it is up to 5% below the `median`. A series that is ' +
        'often 0 gets the median. Choose `mean` for forecasts that add up to totals.',
    ),
});

export const auto = defineForecaster<typeof options, DailyState | BlendState>({
  type: 'auto',
  summary:
    'The default. Removes the effects of the calendar and the regressors, then blends methods, weighted by backtests.',
  usesHolidays: true,
  skipsOutliers: true,
  accepts: { frequencies: UNITS, regressors: true },
  options,

  fit: stepwise((series, { aim }, context): Steps<DailyState | BlendState> => {
    const isPlainDaily = isDaily((context.axis ?? DAILY).grid) && !series.regressors?.length;
    return isPlainDaily && aim !== 'mean' ? fitDaily(series, aim, context) : fitAny(series, aim, context);
  }),

  load: (state) =>
    'blend' in state
      ? loadAny(state)
      : stepwise((history, horizon, calendar) => forecastDaily(state, history, horizon, calendar)),

  followed: (state) => ('blend' in state ? followedBy(state) : []),

  describe: (state) => ('blend' in state ? describeAny(state) : describeDaily(state)),
});
