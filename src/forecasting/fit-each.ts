// Fits a forecaster to each of some series. Runs on worker threads too, so what goes in and out is plain data.

import { Journal, SILENT } from '../core/context.js';
import type { Count } from '../core/counts.js';
import { throwIfAborted } from '../core/errors.js';
import type { RaisedFinding } from '../core/findings.js';
import { Registry } from '../core/stage/registry.js';
import { callInTurns } from '../numeric/steps.js';
import { methodApplier } from './apply-method.js';
import { auto } from './auto/index.js';
import type { ForecastMethod } from './body.js';
import { withCallSites } from './digest.js';
import { type Fallback, fallbackAfter, fallbackMethod, isTooShort, unfitFor } from './fallback.js';
import { cycleFactor } from './methods/cycle-factor.js';
import { ets, intermittent, mstl, theta } from './methods/forecasters.js';
import { seasonalNaive } from './methods/seasonal-naive.js';
import { weekdayMedian } from './methods/weekday-median.js';
import type { Series } from './series/series.js';
import type { ForecastContext, Forecaster } from './stage.js';
import { axisOf, type Grid } from './time/axis.js';
import type { Calendar } from './time/calendar.js';

/** A series to fit, and how many steps to forecast. */
export interface SeriesRequest {
  history: Series;
  steps: number;
}

export interface SeriesFit {
  /** Left out of a backtest's fits, which need only their forecasts. */
  method?: ForecastMethod;
  path: Float64Array;
  fallback?: Fallback;
  findings: RaisedFinding[];
  counts: Count[];
}

export interface SeriesBatch {
  type: string;
  options: Record<string, unknown>;
  requests: SeriesRequest[];
  /** Whether a series that cannot be fitted gets a fallback. Otherwise its error is raised. */
  isMany: boolean;
  keepsMethod: boolean;
}

/** The forecasters that are built into the worker threads. All others are fitted on the main thread. */
export const THREADED_FORECASTERS: readonly Forecaster[] = [
  auto,
  ets,
  theta,
  mstl,
  intermittent,
  seasonalNaive,
  weekdayMedian,
  cycleFactor,
];

export async function fitEach(
  { type, options, requests, isMany, keepsMethod }: SeriesBatch,
  registry: Registry,
  context: Required<Pick<ForecastContext, 'axis'>> & ForecastContext,
): Promise<SeriesFit[]> {
  const stage = registry.saved('forecaster', type);
  const fits: SeriesFit[] = [];
  for (const { history, steps } of requests) {
    throwIfAborted(context.signal);
    const journal = new Journal();
    const notes = withCallSites(journal);
    const apply = methodApplier({ ...context, registry }, notes);
    const finish = async (method: ForecastMethod, fallback?: Fallback): Promise<SeriesFit> => {
      const path = await apply(method, history, steps);
      const findings = fallback ? [] : journal.raised;
      return { method: keepsMethod ? method : undefined, path, fallback, findings, counts: journal.counts };
    };
    const fitted = async (): Promise<SeriesFit> =>
      finish({
        forecaster: {
          type,
          state: await callInTurns(stage.fit, [history, options, { ...context, ...notes }], context.signal, stage),
        },
      });
    const fallBack = (fallback: Fallback): Promise<SeriesFit> =>
      finish(fallbackMethod(history, context.axis), fallback);
    // A series on its own gets the model that was named. The default takes any history, so it too may fall back.
    const unfit = isMany || (stage === auto && isTooShort(history)) ? unfitFor(history) : undefined;
    fits.push(
      await (unfit ? fallBack(unfit) : isMany ? fitted().catch((error) => fallBack(fallbackAfter(error))) : fitted()),
    );
  }
  return fits;
}

export interface ThreadBatch extends SeriesBatch {
  grid: Grid;
  calendar: Calendar;
  horizon: number;
  seed: number;
}

export function fitOnThread({ grid, calendar, horizon, seed, ...batch }: ThreadBatch): Promise<SeriesFit[]> {
  const context = { ...SILENT, axis: axisOf(grid), calendar, horizon, seed, threads: 1, progress: () => {} };
  return fitEach(batch, new Registry(THREADED_FORECASTERS), context);
}
