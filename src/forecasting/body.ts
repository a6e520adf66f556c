import type { FittedStage, Pipeline } from '../core/stage/fitted.js';
import type { Column } from '../core/table/table.js';
import type { Band } from './bands.js';
import type { GapRule } from './series/gaps.js';
import type { Series } from './series/series.js';
import type { Grid } from './time/axis.js';
import type { SavedCalendar } from './time/calendar.js';

/** A regression model and the forecast features that it reads. A feature's saved state is its options. */
export interface RegressionMethod {
  features: FittedStage[];
  pipeline: Pipeline;
}

/** A forecaster; a regression model; or one of the body's `shared` models, which sees the values divided by `scale`. */
export type ForecastMethod = { forecaster: FittedStage } | RegressionMethod | { shared: number; scale: number };

/** A series' value in each id column, as a `Column` of that kind holds it; null for a blank. */
export type SeriesKey = (string | number | null)[];

export interface SeriesIdColumn {
  name: string;
  kind: Column['kind'];
  /** Set where a program gets the ids back as booleans or bigints. */
  holds?: Column['holds'];
}

export interface FittedSeries {
  key?: SeriesKey;
  /** The training steps. Forecasts start after them, unless newer steps are given. */
  history: Series;
  method: ForecastMethod;
  /** Absent when there were too few backtest errors to make one. */
  band?: Band;
}

export interface ForecastBody extends SavedCalendar {
  task: 'forecast';
  time: string;
  timeFormat?: string;
  /** Without `timeFormat`, the formats that were chosen for times that are numbers or texts. */
  trainedTimes?: readonly string[];
  labels: string[];
  horizon: number;
  gaps: GapRule;
  /** The share of steps that the bands aim to cover. */
  level: number;
  /** Set where `fit` ran no backtests, and so made no bands. Asking for intervals is then an error. */
  withoutIntervals?: true;
  /** Absent for daily data. */
  grid?: Grid;
  /** Absent when each label is a single series. */
  id?: SeriesIdColumn[];
  regressors?: string[];
  /** The experiment's regressors, if its model takes none. */
  ignoredRegressors?: string[];
  /** For each label, the regression model that was fitted over all its series. */
  shared?: RegressionMethod[];
  /** Ordered by key, then by label. */
  series: FittedSeries[];
}
