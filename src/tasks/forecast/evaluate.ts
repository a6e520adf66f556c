import { fingerprint } from '../../core/codec.js';
import { listening, type Notes, raise, SILENT } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Outcome } from '../../experiment/engine.js';
import { meanChange } from '../../forecasting/bands.js';
import { forecastFinding } from '../../forecasting/findings.js';
import type { Series } from '../../forecasting/series/series.js';
import { isDaily, seasonName, seasonOf } from '../../forecasting/time/axis.js';
import { metricFinding } from '../../metrics/findings.js';
import { meanOfFolds } from '../../metrics/folds.js';
import { meanOverSeries, NO_FORECAST_METRICS, type ScoredSeries, seriesMetrics } from '../../metrics/forecast.js';
import type { Metrics } from '../../metrics/metrics.js';
import { extent, present, sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import type { Backtest } from './backtest.js';
import { lowCoverage } from './coverage.js';
import type { Panel } from './panel.js';
import type { ForecastPlan } from './plan.js';

export interface EvaluatedBacktests extends Pick<Outcome, 'metrics' | 'baseline' | 'evaluation'> {
  /** For each series, the metrics of each backtest that it was in. */
  bySeries: Metrics[][];
}

type Scored = ScoredSeries & { member: number; weight: number };

function repeatLastSeason({ start, values }: Series, origin: number, steps: number, season: number): Float64Array {
  const period = origin - start >= season ? season : 1;
  return new Float64Array(steps).map((_, step) => values[origin - start - period + (step % period)]);
}

/** An undefined metric is a warning only if the experiment asks for it. */
const undefinedMetric = (name: string, message: string, asked?: string, columns: string[] = []): RaisedFinding =>
  metricFinding('metric.undefined', message, { columns, subject: name, severity: name === asked ? 'warning' : 'info' });

function explainNulls(
  scored: readonly Scored[],
  { members, id, axis }: Panel,
  { labels, metric }: ForecastPlan,
  notes: Notes,
): void {
  const [{ noun }, season] = [axis, seasonName(axis)];
  for (const [position, label] of labels.entries()) {
    const trials = scored.filter(({ member }) => members[member].label === position);
    const zeros = sum(trials.map(({ truth }) => truth.filter((value) => value === 0).length));
    if (zeros) {
      const message =
        `MAPE is undefined for a backtest with a true value of 0, and "${label}" is 0 on ` +
        `${counted(zeros, `scored ${noun}`)}. MASE ranks the runs, unless \`metric\` names another.`;
      raise(notes, undefinedMetric('mape', message, metric, [label]));
    }
    // The unit of MASE is NaN where no two values are a season apart, and 0 where all such are equal.
    const reasons: [string, (unit: number) => boolean][] = [
      [`less than a ${season} and one ${noun} of history`, Number.isNaN],
      [`no change from ${season} to ${season}`, (unit) => unit === 0],
    ];
    for (const [reason, applies] of reasons) {
      const { size } = new Set(trials.filter(({ naiveError }) => applies(naiveError)).map(({ member }) => member));
      if (id.length) {
        const what = `series left out of a backtest's MASE, having shown ${reason} before it`;
        notes.count({ step: 'backtest', what, one: what, column: label, count: size });
      } else if (size) {
        const message = `MASE is undefined where "${label}" had ${reason} before the origin.`;
        raise(notes, undefinedMetric('mase', message, metric, [label]));
      }
    }
    if (trials.some(({ truth }) => present(truth).length === 0)) {
      raise(
        notes,
        metricFinding('metric.undefined', `Metrics are undefined for a backtest in which "${label}" has no value.`, {
          columns: [label],
          subject: 'every metric',
        }),
      );
    }
  }
}

function judgeCoverage(scored: readonly Scored[][], folds: readonly Metrics[], plan: ForecastPlan): RaisedFinding[] {
  const banded = folds.flatMap(({ coverage }, fold) =>
    coverage === null ? [] : { coverage, values: sum(scored[fold].map(({ truth }) => present(truth).length)) },
  );
  if (banded.length) return lowCoverage(banded, plan.level);
  const message = 'Coverage is undefined: no backtest had enough earlier errors to make intervals from.';
  return [undefinedMetric('coverage', message, plan.metric)];
}

/**
 * Computes the metrics of the backtests. The panel's series are not cut to the training window, so that the baseline
 * and the scale of MASE are the same for every run.
 */
export function* evaluate(
  backtests: readonly Backtest[],
  panel: Panel,
  plan: ForecastPlan,
  notes: Notes,
): Steps<EvaluatedBacktests> {
  const { weights, horizon, metric } = plan;
  const { axis, members, id } = panel;
  const bySeries = members.map((): Metrics[] => []);
  if (backtests.length === 0) {
    raise(
      notes,
      forecastFinding(
        'forecast.no-backtest',
        'The history is too short for a backtest, so the forecast has no metrics and no intervals.',
      ),
    );
    return { metrics: { ...NO_FORECAST_METRICS }, bySeries };
  }
  const season = seasonOf(axis);
  const scored = yield* mapInSteps(backtests, ({ origin, trials }) =>
    trials.map(({ member, truth, predicted, low, high }): Scored => {
      const { series, label } = members[member];
      const naiveError = meanChange(series, season, series.start, origin);
      return { member, truth, predicted, low, high, weight: weights[label], naiveError };
    }),
  );
  const combine = (trials: readonly Scored[], each: Metrics[]): Metrics =>
    meanOverSeries(
      each,
      trials.map(({ weight }) => weight),
      id.length > 0,
    );
  const [folds, naive]: Metrics[][] = [[], []];
  for (const [fold, trials] of scored.entries()) {
    const each = yield* mapInSteps(trials, (trial) => seriesMetrics(trial));
    for (const [at, { member }] of trials.entries()) bySeries[member].push(each[at]);
    folds.push(combine(trials, each));
    const repeated = yield* mapInSteps(trials, ({ member, truth, naiveError }) => {
      const predicted = repeatLastSeason(members[member].series, backtests[fold].origin, truth.length, season);
      return seriesMetrics({ truth, naiveError, predicted });
    });
    naive.push(combine(trials, repeated));
  }
  explainNulls(scored.flat(), panel, plan, notes);
  notes.count({
    step: 'backtest',
    what: 'series in no backtest',
    one: 'series in no backtest',
    count: bySeries.filter(({ length }) => length === 0).length,
  });
  const errors = folds.map(({ coverage: _, ...others }) => others);
  const unlessAsked = listening((finding) =>
    raise(notes, metric && finding.subject?.split(',').includes(metric) ? finding : { ...finding, severity: 'info' }),
  );
  const metrics = { ...meanOfFolds(folds, SILENT), ...meanOfFolds(errors, unlessAsked, 'backtests') };
  // The first backtests have too few earlier errors for a band, which is no fault of the data.
  const unbanded = metrics.coverage === null ? 0 : folds.filter(({ coverage }) => coverage === null).length;
  notes.count({
    step: 'backtest',
    what: 'backtests with no band left out of the coverage',
    one: 'backtest with no band left out of the coverage',
    count: unbanded,
  });
  raise(notes, ...judgeCoverage(scored, folds, plan));
  const { coverage: _, ...baseline } = meanOfFolds(naive, SILENT);
  yield;
  const origins = backtests.map(({ origin }) => origin);
  const dates = origins.map(axis.nameOf);
  const truths = scored.flat().map(({ truth }) => [...truth]);
  const span = dates.length > 1 ? `between ${dates[0]} and ${dates.at(-1)}` : `on ${dates[0]}`;
  const shares = weights.map((weight) => weight / sum(weights));
  // Counts steps of time, not rows: a step that many series share counts once.
  const stepsOf = (counts: number[]): number => (id.length ? extent(counts)[1] : counts[0]);
  const many = id.length ? `, over ${counted(members.length, 'series', 'series')}` : '';
  return {
    metrics,
    bySeries,
    baseline: { name: `last ${seasonName(axis)} repeated`, metrics: baseline },
    evaluation: {
      description: `${counted(dates.length, 'backtest')} of ${counted(horizon, axis.noun)}, starting ${span}${many}`,
      fingerprint: fingerprint(JSON.stringify([dates, shares, truths])),
      trainRows: stepsOf(backtests[0].trials.map(({ trainedOn }) => trainedOn)),
      testRows: sum(scored.map((trials) => stepsOf(trials.map(({ truth }) => present(truth).length)))),
      folds,
      ...(!isDaily(axis.grid) && { originSteps: origins.slice(1).map((origin, at) => origin - origins[at]) }),
    },
  };
}
