import { SILENT } from '../../core/context.js';
import { type Column, numberColumn, type Table, tableOf, textColumn } from '../../core/table/table.js';
import type { SeriesKey } from '../../forecasting/body.js';
import type { Fallback } from '../../forecasting/fallback.js';
import { endOf, type Series } from '../../forecasting/series/series.js';
import { meanOfFolds } from '../../metrics/folds.js';
import { NO_FORECAST_METRICS } from '../../metrics/forecast.js';
import type { Metrics } from '../../metrics/metrics.js';
import { timeColumnOf } from '../../model/forecast/forecast.js';
import { keyColumns } from '../../model/forecast/series-keys.js';
import type { Backtest } from './backtest.js';
import type { Panel } from './panel.js';

/** The id columns, then the others. An id that shares a name with one of those gets `_id` after it. */
function withKeys({ id }: Panel, keys: readonly SeriesKey[], columns: Column[]): Table {
  const named = id.map((column) =>
    columns.some(({ name }) => name === column.name.toLowerCase()) ? { ...column, name: `${column.name}_id` } : column,
  );
  return tableOf([...keyColumns(named, keys), ...columns]);
}

/** One row for each origin, series and step. */
export function backtestTable(backtests: readonly Backtest[], panel: Panel, labels: readonly string[]): Table {
  const { axis, members } = panel;
  const trials = backtests.flatMap(({ origin, trials: own }) => own.map((trial) => ({ origin, ...trial })));
  const each = <Value>(cellOf: (trial: (typeof trials)[number], step: number) => Value): Value[] => {
    const cells: Value[] = [];
    for (const trial of trials) for (let step = 0; step < trial.truth.length; step++) cells.push(cellOf(trial, step));
    return cells;
  };
  const parts = { actual: 'truth', prediction: 'predicted', low: 'low', high: 'high' } as const;
  return withKeys(
    panel,
    each(({ member }) => members[member].key),
    [
      timeColumnOf(
        'origin',
        each(({ origin }) => origin),
        axis,
      ),
      timeColumnOf(
        'date',
        each(({ origin }, step) => origin + step),
        axis,
      ),
      textColumn(
        'series',
        each(({ member }) => labels[members[member].label]),
      ),
      ...Object.entries(parts).map(([name, part]) =>
        numberColumn(name, Float64Array.from(each((trial, step) => trial[part][step]))),
      ),
    ],
  );
}

/** How one series was forecast, and how well. */
export interface SeriesScore {
  history: Series;
  fallback?: Fallback;
  backtests: number;
  metrics: Metrics;
}

export function seriesScore(history: Series, folds: readonly Metrics[], fallback?: Fallback): SeriesScore {
  const metrics = folds.length ? meanOfFolds(folds, SILENT) : NO_FORECAST_METRICS;
  // A mean over only the backtests with no true value of 0 would be too optimistic.
  const mape = folds.some((fold) => fold.mape === null) ? null : metrics.mape;
  return { history, fallback, backtests: folds.length, metrics: { ...metrics, mape } };
}

/** One row for each series: its span, its fallback if it had one, and its metrics. */
export function seriesTable(scores: readonly SeriesScore[], panel: Panel, labels: readonly string[]): Table {
  const { axis, members } = panel;
  const numbers = (name: string, cellOf: (score: SeriesScore) => number | null): Column =>
    numberColumn(
      name,
      Float64Array.from(scores, (score) => cellOf(score) ?? Number.NaN),
    );
  return withKeys(
    panel,
    members.map(({ key }) => key),
    [
      textColumn(
        'series',
        members.map(({ label }) => labels[label]),
      ),
      timeColumnOf(
        'first',
        scores.map(({ history }) => history.start),
        axis,
      ),
      timeColumnOf(
        'last',
        scores.map(({ history }) => endOf(history) - 1),
        axis,
      ),
      textColumn(
        'fallback',
        scores.map(({ fallback }) => fallback?.cause),
      ),
      numbers('backtests', ({ backtests }) => backtests),
      ...Object.keys(NO_FORECAST_METRICS).map((name) => numbers(name, ({ metrics }) => metrics[name])),
    ],
  );
}
