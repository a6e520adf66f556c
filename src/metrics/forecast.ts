import { rowsWhere, takeValues } from '../core/table/table.js';
import { mean, sum } from '../numeric/stats.js';
import type { Metric } from './metric.js';
import { type Metrics, metricsFor, metricsOfTotals } from './metrics.js';
import { errorTotals } from './regression.js';

/** One series after one origin. */
export interface ScoredSeries {
  /** Blank on a step with no value, which is not scored. */
  truth: Float64Array;
  predicted: Float64Array;
  /** Blank where there is no band. */
  low?: Float64Array;
  high?: Float64Array;
  /** The mean error of repeating the season before, over the steps before the origin: the unit of MASE. */
  naiveError: number;
}

export const NO_FORECAST_METRICS: Metrics = Object.fromEntries(metricsFor('forecast').map(({ name }) => [name, null]));

const FULL_MARKS = 10;
const WORTHLESS_ERROR = 0.3;

/** Full marks for no error, falling in a straight line to none at 30% relative error. */
function marks(truth: number, predicted: number): number {
  if (predicted === truth) return FULL_MARKS;
  return FULL_MARKS * Math.max(1 - Math.abs((predicted - truth) / truth) / WORTHLESS_ERROR, 0);
}

export function seriesMetrics({ truth, predicted, low, high, naiveError }: ScoredSeries): Metrics {
  const days = rowsWhere(truth.length, (day) => !Number.isNaN(truth[day]));
  if (days.length === 0) return NO_FORECAST_METRICS;
  const banded = low && high && !low.some(Number.isNaN);
  return metricsOfTotals('forecast', {
    ...errorTotals({ truth: takeValues(truth, days), predicted: takeValues(predicted, days) }),
    series: {
      marks: sum(Array.from(days, (day) => marks(truth[day], predicted[day]))),
      covered: banded ? days.filter((day) => low[day] <= truth[day] && truth[day] <= high[day]).length : null,
      naiveError,
    },
  });
}

/**
 * The metrics of one origin: means over the series. One that is undefined for a series is undefined for all, except
 * that among many series MASE is the mean of those that have one.
 */
export function meanOverSeries(each: readonly Metrics[], weights: readonly number[], isMany: boolean): Metrics {
  const combined = ({ name, weighsSeries }: Metric): number | null => {
    const values = each.map((metrics) => metrics[name]).filter((value) => typeof value === 'number');
    if (values.length < (isMany && name === 'mase' ? 1 : each.length)) return null;
    return weighsSeries ? sum(values.map((value, index) => value * weights[index])) / sum(weights) : mean(values);
  };
  return Object.fromEntries(metricsFor('forecast').map((metric) => [metric.name, combined(metric)]));
}
