import type { z } from 'zod';
import type { Context } from '../core/context.js';
import type { Declaration, LearnedTable } from '../core/stage/declaration.js';
import type { Range } from './series/range.js';
import type { Series } from './series/series.js';
import type { TimeAxis, Unit } from './time/axis.js';
import type { Calendar } from './time/calendar.js';

export interface ForecastContext extends Context {
  horizon: number;
  calendar: Calendar;
  /** If absent, the steps are days. */
  axis?: TimeAxis;
}

/** Forecasts the `horizon` steps after `history`, which is the training series, perhaps with newer steps added. */
export type Forecast = (history: Series, horizon: number, calendar: Calendar, axis?: TimeAxis) => Float64Array;

/** Forecasts one series from its own past. State is plain data, as for every stage. */
export interface Forecaster<Options extends z.ZodObject = z.ZodObject, State = unknown>
  extends Declaration<'forecaster', Options> {
  readonly usesHolidays?: boolean;
  /** Without `frequencies`, it accepts only daily series. With `regressors: true`, it reads the series' regressors. */
  readonly accepts?: { frequencies?: readonly Unit[]; regressors?: boolean };
  /** Raises `TOO_FEW_ROWS` when the series is too short, so that a backtest can be left out. */
  fit(series: Series, options: z.output<Options>, context: ForecastContext): State | Promise<State>;
  load(state: State): Forecast;
  describe?(state: State): LearnedTable[];
  /** True if a lone outlier does not move the forecast. @internal */
  readonly skipsOutliers?: boolean;
  /** For each regressor, the values within which the forecast follows it; undefined if it has no effect. @internal */
  followed?(state: State): (Range | undefined)[];
}

/** What a feature may know about a step. It cannot read the step's own value, or any later one. */
export interface DayView {
  step: number;
  /** The day on which the step begins. */
  day: number;
  /** The value of every earlier step, from the first training step on. */
  past: Float64Array;
  calendar: Calendar;
}

/** Turns a step into numbers for a regression model. It learns nothing, so a model saves only its options. */
export interface ForecastFeature<Options extends z.ZodObject = z.ZodObject>
  extends Declaration<'forecast-feature', Options> {
  readonly usesHolidays?: boolean;
  /** True when the values only grow with time, so that every future day lies outside the training range. */
  readonly isTrend?: boolean;
  /** How many earlier steps `values` reads. */
  lookback?(options: z.output<Options>): number;
  columns(options: z.output<Options>): string[];
  /** One for each of `columns`. */
  values(view: DayView, options: z.output<Options>): number[];
}

declare module '../core/stage/stage.js' {
  interface StageKinds {
    forecaster: Forecaster;
    'forecast-feature': ForecastFeature;
  }
}

/**
 * Declares a method that forecasts a series from its own past. Pass it as a plug-in, and name it under `model`.
 *
 * @example
 * const lastValue = defineForecaster({
 *   type: 'last-value',
 *   summary: 'Repeats the latest value.',
 *   options: z.strictObject({}),
 *   fit: () => ({}),
 *   load: () => (history, horizon) => new Float64Array(horizon).fill(history.values.at(-1) ?? 0),
 * });
 */
export const defineForecaster = <Options extends z.ZodObject, State, Name extends string = string>(
  stage: Omit<Forecaster<Options, State>, 'kind'> & { readonly type: Name },
): Forecaster<Options, State> & { readonly type: Name } => ({ kind: 'forecaster', ...stage });

export const defineForecastFeature = <Options extends z.ZodObject>(
  stage: Omit<ForecastFeature<Options>, 'kind'>,
): ForecastFeature<Options> => ({ kind: 'forecast-feature', ...stage });
