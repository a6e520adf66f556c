// The checks of a finished forecast. Runs and saved models share them, and they need only the history that every model holds.
import { type Notes, raise } from '../../core/context.js';
import { listOf } from '../../core/errors.js';
import type { Registry } from '../../core/stage/registry.js';
import type { ForecastBody } from '../../forecasting/body.js';
import { Digest } from '../../forecasting/digest.js';
import { forecastFinding } from '../../forecasting/findings.js';
import { type Range, regressorRanges } from '../../forecasting/series/range.js';
import { endOf } from '../../forecasting/series/series.js';
import { axisOf } from '../../forecasting/time/axis.js';
import { loadCalendar } from '../../forecasting/time/calendar.js';
import { extent } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { checkAgainstHistory, checkNewerValues, checkOutliers, type Result } from './history-checks.js';
import { checkPlan } from './plan-checks.js';

/** For each shared model, the range of each regressor over the series that it was fitted to. */
function pooledRanges({ shared = [], regressors = [], series }: ForecastBody): Range[][] {
  return shared.map((_, label) => {
    const own = series.filter(({ method }) => 'shared' in method && method.shared === label);
    const ranges = own.map(({ history }) => regressorRanges(history));
    return regressors.map((_, at) => extent(ranges.flatMap((range) => range[at])));
  });
}

/** `body` is `trained` with any newer steps and new series added. `results` has the forecast of each of its series. */
export function* checkForecasts(
  body: ForecastBody,
  trained: ForecastBody,
  results: readonly Result[],
  registry: Registry,
  notes: Notes,
): Steps<void> {
  const { labels, ignoredRegressors } = body;
  if (ignoredRegressors) {
    const message = `The model takes no regressors, so its forecast does not follow ${listOf(ignoredRegressors)}.`;
    raise(notes, forecastFinding('range.plan-ignored', message, { columns: ignoredRegressors }));
  }
  const [axis, calendar, isMany] = [axisOf(body.grid), loadCalendar(body), body.id !== undefined];
  const [digest, pooled] = [new Digest(notes, isMany), pooledRanges(trained)];
  yield* mapInSteps(body.series, (series, at) => {
    const [{ history }, result, label] = [series, results[at], at % labels.length];
    const own = digest.about(history.name, labels[label]);
    const seen = trained.series[at]?.history ?? history;
    const steps = result.steps[result.steps.length - 1] - endOf(history) + 1;
    checkPlan(series, { axis, registry, trained: seen, steps, pooled: pooled[label] }, own);
    checkNewerValues(history, seen, axis, own);
    checkOutliers(result, { axis, calendar, isMany }, own);
    checkAgainstHistory(result, axis, own);
  });
  digest.finish();
}
