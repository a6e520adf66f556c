// Each statistical method as a forecaster. The effects of regressors and holidays are removed before it is fitted.

import { z } from 'zod';
import { raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Cell } from '../../core/table/table.js';
import { extent } from '../../numeric/stats.js';
import { type Steps, stepsOf, stepwise } from '../../numeric/steps.js';
import { forecastFinding } from '../findings.js';
import { columnNames, firstRead, observe } from '../series/observed.js';
import { UNBOUNDED } from '../series/range.js';
import { withinRange } from '../series/series.js';
import { defineForecaster, type ForecastContext, type Forecaster } from '../stage.js';
import { DAILY, UNITS } from '../time/axis.js';
import { ERRORS, type EtsFit, etsMethod, fitEts, LONGEST_SEASON, SEASONALITIES, TRENDS } from './ets.js';
import { demandRate, INTERMITTENT_METHODS } from './intermittent.js';
import type { StatisticalMethod } from './method.js';
import { mstlMethod } from './mstl.js';
import { fitTheta, thetaMethod } from './theta.js';
import { describeView, likeliestView, through, usesRegressor, type View } from './views.js';

interface State<Fit> {
  first: number;
  names: string[];
  view: View;
  fit: Fit;
}

interface Definition<Options extends z.ZodObject, Fit> {
  type: string;
  summary: string;
  options: Options;
  forecast: StatisticalMethod<Fit>['forecast'];
  /** The seasons that the options name, if they do. */
  seasonsOf(options: z.output<Options>): number[] | undefined;
  fit(
    values: Float64Array,
    seasons: number[],
    options: z.output<Options>,
    context: ForecastContext & { name: string },
  ): Steps<Fit>;
  facts(fit: Fit): [string, Cell][];
}

function statistical<Options extends z.ZodObject, Fit>(
  definition: Definition<Options, Fit>,
): Forecaster<Options, State<Fit>> {
  const { type, summary, options, forecast, seasonsOf, facts } = definition;
  return defineForecaster<Options, State<Fit>>({
    type,
    summary,
    options,
    usesHolidays: true,
    accepts: { frequencies: UNITS, regressors: true },
    fit: stepwise(function* (series, chosen, context) {
      const { axis = DAILY, calendar } = context;
      const seasons = seasonsOf(chosen) ?? axis.seasons;
      const first = firstRead(series, seasons);
      const observed = observe(series, first, 0, axis, calendar);
      const view = yield* likeliestView(observed, seasons);
      const fit = yield* definition.fit(through(view, observed, 0).seen, seasons, chosen, {
        ...context,
        name: series.name,
      });
      return { first, names: columnNames(series, axis, calendar), view, fit };
    }),
    load: ({ first, view, fit }) =>
      stepwise(function* (history, horizon, calendar, axis = DAILY) {
        const { seen, restore } = through(view, observe(history, first, horizon, axis, calendar), horizon);
        return withinRange(restore(yield* stepsOf(forecast, [fit, seen, horizon])), history);
      }),
    followed: ({ names, view }) => names.map((_, at) => (usesRegressor(view, at) ? UNBOUNDED : undefined)),
    describe: ({ names, view, fit }): LearnedTable[] => [
      { title: `The fit of ${type}`, columns: ['part', 'value'], rows: facts(fit) },
      ...describeView(view, names),
    ],
  });
}

const season = z.int().min(1).max(20_000);
const oneSeason = ({ season: given }: { season?: number }): number[] | undefined => (given ? [given] : undefined);

const etsFacts = ({ error, trend, seasonality, alpha, beta, gamma, phi }: EtsFit): [string, Cell][] =>
  Object.entries({
    ...{ error, trend, seasonality, alpha },
    ...(trend !== 'none' && { beta }),
    ...(seasonality !== 'none' && { gamma }),
    ...(trend === 'damped' && { phi }),
  });

export const ets = statistical({
  type: 'ets',
  summary: 'Exponential smoothing of a level, a trend and one season, in the form with the lowest AICc.',
  options: z.strictObject({
    season: season
      .max(LONGEST_SEASON)
      .optional()
      .describe("The season's length in steps; 1 for none. Default: by the frequency."),
    error: z.enum(ERRORS).optional().describe('`multiplicative` where errors grow with the level. Default: chosen.'),
    trend: z.enum(TRENDS).optional().describe('`damped` lets a trend level off. Default: chosen.'),
    seasonality: z
      .enum(SEASONALITIES)
      .optional()
      .describe('`multiplicative` where the season grows with the level. Default: chosen.'),
  }),
  forecast: etsMethod.forecast,
  seasonsOf: oneSeason,
  *fit(values, [length = 1], form, context) {
    const { name } = context;
    if (length > LONGEST_SEASON && !form.seasonality) {
      raise(
        context,
        forecastFinding(
          'forecast.season-ignored',
          `ets models seasons of up to ${LONGEST_SEASON} steps, so it ignores this one of ${length}. mstl and auto can model it.`,
        ),
      );
    }
    const fit = yield* fitEts(values, length, form);
    if (fit) return fit;
    if (extent(values)[0] <= 0 && [form.error, form.seasonality].includes('multiplicative')) {
      throw new AssayError(
        'INVALID_DATA',
        `A multiplicative form needs values above 0, but "${name}" has values of 0 or less.`,
        {
          hint: 'Choose `additive`, or leave out `error` and `seasonality`.',
        },
      );
    }
    throw new AssayError(
      'TOO_FEW_ROWS',
      `The ${counted(values.length, 'value')} of "${name}" are too few for this form of ets.`,
      {
        hint: `Seasonality needs two full seasons, each of 2 to ${LONGEST_SEASON} steps. Leave out \`error\`, \`trend\` and \`seasonality\` to let ets choose them.`,
      },
    );
  },
  facts: etsFacts,
});

export const theta = statistical({
  type: 'theta',
  summary: 'The theta method: a smoothed level and part of the long-run trend, with the season taken out first.',
  options: z.strictObject({
    season: season.optional().describe("The season's length in steps; 1 for none. Default: by the frequency."),
    optimised: z
      .boolean()
      .optional()
      .describe('False carries half of the trend forward; true fits the share. Default: the better fit.'),
    dynamic: z.boolean().optional().describe('True fits the trend anew at each step. Default: the better fit.'),
  }),
  forecast: thetaMethod.forecast,
  seasonsOf: oneSeason,
  fit: (values, [length = 1], form) => fitTheta(values, length, form),
  facts: ({ alpha, theta: weight, dynamic, indexes, multiplies }) => [
    ['alpha', alpha],
    ['share of the trend', 1 - 1 / weight],
    ['trend', dynamic ? 'dynamic' : 'static'],
    ['seasonality', indexes.length ? (multiplies ? 'multiplicative' : 'additive') : 'none'],
  ],
});

export const mstl = statistical({
  type: 'mstl',
  summary: 'Separates several seasons, such as the day and the week, with STL, and forecasts the rest with ets.',
  options: z.strictObject({
    seasons: z
      .array(season.min(2))
      .min(1)
      .max(4)
      .optional()
      .describe('Lengths in steps, such as [7, 365]. Default: by the frequency.'),
  }),
  forecast: mstlMethod.forecast,
  seasonsOf: ({ seasons }) => seasons && [...new Set(seasons)].sort((a, b) => a - b),
  *fit(values, seasons, _, context) {
    const fit = yield* stepsOf(mstlMethod.fit, [values, seasons]);
    const unseen = seasons.find((length) => !fit.seasons.includes(length));
    if (unseen)
      raise(
        context,
        forecastFinding(
          'forecast.season-ignored',
          `"${context.name}" is too short to show a season of ${unseen} steps, so mstl leaves that season out.`,
        ),
      );
    return fit;
  },
  facts: ({ seasons, rest }) => [['seasons', seasons.join(', ') || 'none'], ...etsFacts(rest)],
});

export const intermittent = defineForecaster({
  type: 'intermittent',
  summary: 'Forecasts the mean demand of a series that is often 0. Its forecasts add up to totals.',
  accepts: { frequencies: UNITS },
  options: z.strictObject({
    method: z
      .enum(INTERMITTENT_METHODS)
      .default('imapa')
      .describe('`imapa` smooths totals over several bucket sizes. `tsb` lets the rate fall while nothing sells.'),
    alpha: z
      .number()
      .gt(0)
      .max(1)
      .default(0.1)
      .describe('The smoothing rate of `croston`, `sba` and `tsb`. Raise it to follow recent demand more closely.'),
  }),
  fit: (_, options) => options,
  load:
    ({ method, alpha }) =>
    ({ values, known }, horizon) => {
      const seen = values.filter((_, i) => known[i]);
      return new Float64Array(horizon).fill(demandRate(seen, method, alpha));
    },
});
