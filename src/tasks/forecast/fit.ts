// Fits the experiment's model to every series, and forecasts each.

import { Journal, type Notes, raise, withNotes } from '../../core/context.js';
import { AssayError, atKey, counted } from '../../core/errors.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Registry } from '../../core/stage/registry.js';
import type { Step } from '../../core/stage/stage.js';
import { rowsWhere, tableOf } from '../../core/table/table.js';
import { completeFeatures, describeStep, fitFeatures, fitPipeline } from '../../experiment/pipeline.js';
import { RowsInMemory } from '../../experiment/rows-in-memory.js';
import { methodApplier, scaled } from '../../forecasting/apply-method.js';
import type { ForecastMethod, RegressionMethod } from '../../forecasting/body.js';
import { Digest, type NamedSeries } from '../../forecasting/digest.js';
import { fallbackAfter, fallbackMethod, unfitFor } from '../../forecasting/fallback.js';
import { designMatrix, lookbackOf } from '../../forecasting/features/design-matrix.js';
import {
  fitEach,
  fitOnThread,
  type SeriesFit,
  type SeriesRequest,
  THREADED_FORECASTERS,
} from '../../forecasting/fit-each.js';
import type { Series } from '../../forecasting/series/series.js';
import type { ForecastContext, Forecaster } from '../../forecasting/stage.js';
import type { TimeAxis } from '../../forecasting/time/axis.js';
import { runJobs } from '../../numeric/parallel.js';
import { extent, mean } from '../../numeric/stats.js';
import { callInTurns } from '../../numeric/steps.js';
import type { MethodPlan, RegressorPlan } from './method.js';

export interface FitSetting {
  method: MethodPlan;
  isMany: boolean;
  registry: Registry;
  context: ForecastContext & { axis: TimeAxis };
}

export interface LabelledRequest extends SeriesRequest {
  /** A position in the experiment's labels. */
  label: number;
}

export interface Fits {
  fits: SeriesFit[];
  shared?: RegressionMethod[];
  steps: string[];
  /** What a regression model learned, for each label. */
  learned: LearnedTable[][];
  /** The notes of the regression models. They are about no single series. */
  journal?: Journal;
}

/** With fewer values than this, starting threads takes longer than the fits. */
const MIN_VALUES_FOR_THREADS = 5000;
const MAX_BATCH_SERIES = 250;

async function fitForecaster(
  { stage, options, path }: Step<Forecaster>,
  requests: SeriesRequest[],
  { isMany, registry, context }: FitSetting,
  keepsMethod: boolean,
): Promise<SeriesFit[]> {
  const batch = { type: stage.type, options, isMany, keepsMethod };
  const { axis, calendar, horizon, seed, threads } = context;
  const values = requests.reduce((total, { history }) => total + history.values.length, 0);
  if (!isMany || threads < 2 || values < MIN_VALUES_FOR_THREADS || !THREADED_FORECASTERS.includes(stage)) {
    return atKey(path, () => fitEach({ ...batch, requests }, registry, context));
  }
  const size = Math.min(Math.ceil(requests.length / (4 * threads)), MAX_BATCH_SERIES);
  const batches = Array.from({ length: Math.ceil(requests.length / size) }, (_, at) => {
    return { ...batch, requests: requests.slice(at * size, (at + 1) * size), grid: axis.grid, calendar, horizon, seed };
  });
  return (await runJobs('fitOnThread', fitOnThread, batches, context, 'forecast-worker.js')).flat();
}

/** One regression model over the steps of all these series. */
async function fitRegression(
  { regressor, dayFeatures, columnStages }: RegressorPlan,
  all: readonly Series[],
  label: string,
  context: FitSetting['context'],
): Promise<{ method: RegressionMethod; steps: string[]; learned: LearnedTable[] }> {
  const { axis, calendar } = context;
  const lookback = lookbackOf(dayFeatures);
  const ranges = all.map((series) => {
    const { values, known } = series;
    return { series, values, positions: rowsWhere(values.length, (index) => index >= lookback && known[index] === 1) };
  });
  const values = Float64Array.from(
    ranges.flatMap(({ series, positions }) => Array.from(positions, (at) => series.values[at])),
  );
  if (values.length < 2) {
    const reach = lookback ? `, and its features look back ${counted(lookback, axis.noun)}` : '';
    const longest = Math.max(extent(all.map((series) => series.values.length))[1], 0);
    throw new AssayError('TOO_FEW_ROWS', `"${label}" has only ${counted(longest, axis.noun)} of history${reach}.`, {
      hint: 'Give more history, or shorter lags.',
    });
  }
  context.count({
    step: 'features',
    what: `first ${axis.noun}s used only as lags`,
    one: `first ${axis.noun} used only as a lag`,
    column: label,
    count: lookback * all.length,
  });
  const { columns } = await callInTurns(designMatrix, [dayFeatures, ranges, axis, calendar], context.signal);
  // Drops columns that are 0 on every training step, such as the marker of a make-up workday that never occurred.
  const marking = columns.filter((column) => extent(column.values).some((bound) => bound !== 0));
  const features = tableOf(marking.length && columnStages.length === 0 ? marking : columns);
  const rows = new RowsInMemory({ features, target: { task: 'regression', values } });
  const ready = await completeFeatures(await fitFeatures(rows, columnStages, context), regressor.stage, false, context);
  const { pipeline, steps, learned } = await fitPipeline(ready, regressor, context);
  return {
    method: { features: dayFeatures.map(({ stage, options }) => ({ type: stage.type, state: options })), pipeline },
    steps: [...dayFeatures.map(describeStep), ...steps],
    learned,
  };
}

/**
 * Fits one regression model for each label. Among many series, each is divided by its mean size, so that large and
 * small series count equally.
 */
async function fitRegressions(
  plan: RegressorPlan,
  requests: LabelledRequest[],
  labels: readonly string[],
  setting: FitSetting,
): Promise<Fits> {
  const { isMany, registry } = setting;
  const journal = new Journal();
  const context = { ...setting.context, ...withNotes(setting.context, journal) };
  const lookback = lookbackOf(plan.dayFeatures);
  const parts = requests.map(({ history }) => ({
    scale: isMany ? mean(history.values.map(Math.abs)) : 1,
    unfit: isMany
      ? (unfitFor(history) ?? (history.values.length <= lookback ? { cause: 'short' as const } : undefined))
      : undefined,
  }));
  const models = [];
  for (const [label, name] of labels.entries()) {
    const own = requests.flatMap((request, at) =>
      request.label === label && !parts[at].unfit ? scaled(request.history, parts[at].scale) : [],
    );
    models.push(await fitRegression(plan, own, name, context));
  }
  const shared = models.map(({ method }) => method);
  const apply = methodApplier({ ...context, registry, shared }, context);
  const fits: SeriesFit[] = [];
  for (const [at, { history, steps, label }] of requests.entries()) {
    const finish = async (method: ForecastMethod, fallback?: SeriesFit['fallback']): Promise<SeriesFit> => {
      return { method, fallback, path: await apply(method, history, steps), findings: [], counts: [] };
    };
    const fallBack = (fallback: SeriesFit['fallback']): Promise<SeriesFit> =>
      finish(fallbackMethod(history, context.axis), fallback);
    const { scale, unfit } = parts[at];
    if (!isMany) fits.push(await finish(shared[label]));
    else
      fits.push(
        await (unfit
          ? fallBack(unfit)
          : finish({ shared: label, scale }).catch((error) => fallBack(fallbackAfter(error)))),
      );
  }
  return {
    fits,
    journal,
    shared: isMany ? shared : undefined,
    steps: models[0].steps,
    learned: models.map(({ learned }) => learned),
  };
}

export async function fitAll(
  setting: FitSetting,
  requests: LabelledRequest[],
  labels: readonly string[],
  keepsMethod: boolean,
): Promise<Fits> {
  const { method } = setting;
  if ('regressor' in method) return fitRegressions(method, requests, labels, setting);
  const fits = await fitForecaster(method.forecaster, requests, setting, keepsMethod);
  const fault = fits.find(({ fallback }) => fallback?.detail)?.fallback;
  if (fault && fits.every(({ fallback }) => fallback)) {
    const code = fault.cause === 'short' ? 'TOO_FEW_ROWS' : 'FIT_FAILED';
    throw new AssayError(code, `No series could be fitted. ${fault.detail}`, { path: method.forecaster.path });
  }
  return { fits, steps: [describeStep(method.forecaster)], learned: [] };
}

/** Passes on the findings and counts of the fits, merged over the series. */
export function reportFits(
  { fits, journal }: Fits,
  series: readonly NamedSeries[],
  isMany: boolean,
  notes: Notes,
): void {
  journal?.replayInto(notes);
  const digest = new Digest(notes, isMany);
  for (const [at, { findings, counts }] of fits.entries()) {
    const own = digest.about(series[at].name, series[at].label);
    raise(own, ...findings);
    for (const count of counts) own.count(count);
  }
  digest.finish();
}
