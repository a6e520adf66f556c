import { type Features, numberColumn } from '../../core/table/table.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import type { Series } from '../series/series.js';
import type { DayView, ForecastFeature } from '../stage.js';
import { dayOf, type TimeAxis } from '../time/axis.js';
import type { Calendar } from '../time/calendar.js';

const BLOCK_ROWS = 512;

export interface FeatureStep {
  stage: ForecastFeature;
  options: Record<string, unknown>;
}

export const lookbackOf = (steps: readonly FeatureStep[]): number =>
  Math.max(0, ...steps.map(({ stage, options }) => stage.lookback?.(options) ?? 0));

export const columnNamesOf = (steps: readonly FeatureStep[]): string[] =>
  steps.flatMap(({ stage, options }) => stage.columns(options));

/** Some steps of a series, as positions in `values`, which may run on into the series' own forecasts. */
export interface StepRange {
  series: Series;
  values: Float64Array;
  positions: ArrayLike<number>;
}

/** One row for each step: the features, then the regressors. Training and forecasting both use this, so they agree. */
export const designMatrix = stepwise(function* (
  steps: readonly FeatureStep[],
  ranges: readonly StepRange[],
  axis: TimeAxis,
  calendar: Calendar,
): Steps<Features> {
  const rowCount = ranges.reduce((total, { positions }) => total + positions.length, 0);
  const names = [...columnNamesOf(steps), ...(ranges[0].series.regressors ?? []).map(({ name }) => name)];
  const columns = names.map((name) => numberColumn(name, new Float64Array(rowCount)));
  let row = 0;
  for (const { series, values, positions } of ranges) {
    for (let at = 0; at < positions.length; at++, row++) {
      if (row % BLOCK_ROWS === BLOCK_ROWS - 1) yield;
      const step = series.start + positions[at];
      const view: DayView = { step, day: dayOf(axis.timeOf(step)), past: values.subarray(0, positions[at]), calendar };
      let column = 0;
      for (const { stage, options } of steps)
        for (const value of stage.values(view, options)) columns[column++].values[row] = value;
      for (const regressor of series.regressors ?? []) columns[column++].values[row] = regressor.values[positions[at]];
    }
  }
  return { rowCount, columns };
});
