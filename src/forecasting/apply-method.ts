import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { loadPipeline } from '../core/stage/pipeline.js';
import type { Registry } from '../core/stage/registry.js';
import { callInTurns, stepwise } from '../numeric/steps.js';
import type { ForecastMethod, RegressionMethod } from './body.js';
import { designMatrix, type FeatureStep, lookbackOf } from './features/design-matrix.js';
import { endOf, type Series } from './series/series.js';
import type { Forecast } from './stage.js';
import type { TimeAxis } from './time/axis.js';
import type { Calendar } from './time/calendar.js';

export interface MethodSetting {
  axis: TimeAxis;
  calendar: Calendar;
  registry: Registry;
  shared?: readonly RegressionMethod[];
}

async function loadRegression(
  method: RegressionMethod,
  { axis, registry }: MethodSetting,
  notes: Notes,
): Promise<Forecast> {
  const predict = await loadPipeline(method.pipeline, registry);
  const steps = method.features.map(({ type, state }): FeatureStep => {
    const stage = registry.saved('forecast-feature', type);
    return { stage, options: stage.options.parse(state) };
  });
  return stepwise(function* (series, horizon, calendar) {
    const values = new Float64Array(series.values.length + horizon);
    values.set(series.values);
    // Lags read the forecasts of earlier steps, so a model that has them forecasts one step at a time.
    const batch = lookbackOf(steps) > 0 ? 1 : horizon;
    for (let first = series.values.length; first < values.length; first += batch) {
      const positions = Array.from({ length: batch }, (_, step) => first + step);
      values.set(predict(designMatrix(steps, [{ series, values, positions }], axis, calendar), notes)[0], first);
      yield;
    }
    return values.slice(series.values.length);
  });
}

export const scaled = (series: Series, scale: number): Series => ({
  ...series,
  values: series.values.map((value) => value / scale),
});

/**
 * Returns a function that forecasts the `horizon` steps after a history. Backtests, runs and saved models all use it.
 */
export function methodApplier(
  setting: MethodSetting,
  notes: Notes,
): (method: ForecastMethod, history: Series, horizon: number) => Promise<Float64Array> {
  const { axis, calendar, registry, shared = [] } = setting;
  const loaded: Promise<Forecast>[] = [];
  async function forecastBy(method: ForecastMethod, history: Series, horizon: number): Promise<Float64Array> {
    if ('forecaster' in method) {
      const { type, state } = method.forecaster;
      return callInTurns(registry.saved('forecaster', type).load(state), [history, horizon, calendar, axis]);
    }
    if ('pipeline' in method)
      return callInTurns(await loadRegression(method, setting, notes), [history, horizon, calendar]);
    loaded[method.shared] ??= loadRegression(shared[method.shared], setting, notes);
    const forecast = await loaded[method.shared];
    const path = await callInTurns(forecast, [scaled(history, method.scale), horizon, calendar]);
    return path.map((value) => value * method.scale);
  }
  return async (method, history, horizon) => {
    const forecast = await forecastBy(method, history, horizon);
    const broken = forecast.findIndex((value) => !Number.isFinite(value));
    if (broken < 0) return forecast;
    const time = axis.nameOf(endOf(history) + broken);
    throw new AssayError('FIT_FAILED', `The forecast of "${history.name}" for ${time} is not a finite number.`, {
      hint: 'Shorten the horizon, or choose a model that grows more slowly.',
    });
  };
}
