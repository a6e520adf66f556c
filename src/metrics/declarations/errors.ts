// The metrics of regressions and forecasts.
import { type Metric, ratio } from '../metric.js';

/** The share of days that a forecast's band aims to cover, unless `level` says otherwise. */
export const DEFAULT_LEVEL = 0.8;

const ERROR = { tasks: ['regression', 'forecast'], better: 'lower', isShare: false } as const;

export const rmse: Metric = {
  ...ERROR,
  name: 'rmse',
  label: 'RMSE',
  headline: { regression: 1, forecast: 4 },
  of: ({ errors, weight }) => errors && (weight > 0 ? Math.sqrt(errors.squared / weight) : null),
};

export const mae: Metric = {
  ...ERROR,
  name: 'mae',
  label: 'MAE',
  headline: { regression: 2 },
  of: ({ errors, weight }) => errors && ratio(errors.absolute, weight),
};

export const r2: Metric = {
  name: 'r2',
  label: 'R²',
  tasks: ['regression'],
  better: 'higher',
  isShare: false,
  range: [Number.NEGATIVE_INFINITY, 1],
  headline: { regression: 3 },
  of: ({ errors }) => errors && (errors.spread > 0 ? 1 - errors.squared / errors.spread : null),
};

export const mape: Metric = {
  ...ERROR,
  name: 'mape',
  label: 'MAPE',
  headline: { regression: 4, forecast: 1 },
  of: ({ errors, weight }) => errors && (errors.zeros ? null : ratio(errors.relative, weight)),
};

/** Hyndman and Koehler 2006. */
export const mase: Metric = {
  ...ERROR,
  name: 'mase',
  label: 'MASE',
  tasks: ['forecast'],
  headline: { forecast: 2 },
  // On the same backtests, the baseline's MASE differs only if its scale does.
  conditions: ({ baseline }) => [[baseline?.metrics.mase?.toPrecision(9), 'MASE is scaled by a different history']],
  of: ({ errors, series, weight }) =>
    errors && series && (series.naiveError > 0 ? errors.absolute / weight / series.naiveError : null),
};

export const score: Metric = {
  name: 'score',
  label: 'Stand-in score',
  tasks: ['forecast'],
  better: 'higher',
  isShare: false,
  headline: { forecast: 3 },
  weighsSeries: true,
  // It stands in for the score of one contest. `weights` affects no other metric, so giving it asks for this one.
  isAskedFor: ({ config }) => config.metric === 'score' || config.weights !== undefined,
  of: ({ series }) => series?.marks,
};

/** A band that covers more days than it claims is too wide, so more is not better. */
export const coverage: Metric = {
  name: 'coverage',
  label: 'Coverage',
  tasks: ['forecast'],
  better: 'nearer',
  isShare: true,
  target: ({ config }) => Number(config.level ?? DEFAULT_LEVEL),
  conditions: ({ config }) => [[config.level ?? DEFAULT_LEVEL, 'bands of a different level']],
  of: ({ series, weight }) => series && (series.covered === null ? null : series.covered / weight),
};
