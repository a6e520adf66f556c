// Compares the planned values of a forecast's regressors with those that its model was trained on.
import { type Notes, raise } from '../../core/context.js';
import type { Registry } from '../../core/stage/registry.js';
import type { FittedSeries } from '../../forecasting/body.js';
import { forecastFinding } from '../../forecasting/findings.js';
import { clamp, type Range, reachOf, regressorRanges, shown, shownRange } from '../../forecasting/series/range.js';
import type { Regressor, Series } from '../../forecasting/series/series.js';
import type { TimeAxis } from '../../forecasting/time/axis.js';
import { dot } from '../../numeric/cholesky.js';
import { extent, sampleVariance } from '../../numeric/stats.js';

export interface PlanSetting {
  axis: TimeAxis;
  registry: Registry;
  /** The series as it was in training. */
  trained: Series;
  /** How many steps are forecast. */
  steps: number;
  /** For a model that many series share: the range of each regressor over all of them. */
  pooled?: Range[];
}

/** A plan breaks a relation if it misses it by this many times the worst miss in training, and by this many deviations. */
const [TIMES_WORST_MISS, DEVIATIONS] = [10, 0.25];

/**
 * What is left of each regressor after least squares on a trend and the regressors before it, by Gram-Schmidt. The
 * fit is to the first `count` steps, and is applied to the first `end`.
 */
function residualsOf(regressors: readonly Regressor[], count: number, end: number): Float64Array[] {
  const [ones, trend] = [new Float64Array(end).fill(1), new Float64Array(end)];
  for (let i = 0; i < end; i++) trend[i] = i;
  const basis: { column: Float64Array; size: number }[] = [];
  const columns = [ones, trend, ...regressors.map(({ values }) => values.slice(0, end))];
  for (const column of columns) {
    const seen = column.subarray(0, count);
    const whole = dot(seen, seen);
    for (const earlier of basis) {
      const slope = dot(seen, earlier.column) / earlier.size;
      for (let i = 0; i < end; i++) column[i] -= slope * earlier.column[i];
    }
    const size = dot(seen, seen);
    if (size > 1e-18 * whole) basis.push({ column, size });
  }
  return columns.slice(2);
}

/** Raises at most one finding for each regressor of the series. */
export function checkPlan({ history, method }: FittedSeries, setting: PlanSetting, notes: Notes): void {
  const { axis, registry, trained, steps, pooled } = setting;
  const { name, start, regressors } = history;
  if (!regressors) return;
  const [count, first] = [trained.values.length, history.values.length];
  const end = Math.min(first + steps, ...regressors.map(({ values }) => values.length));
  const saved = 'forecaster' in method ? method.forecaster : undefined;
  const stage = saved && registry.saved('forecaster', saved.type);
  const isFallback = stage && !stage.accepts?.regressors;
  const followed = stage?.followed?.(saved?.state);
  const residuals = isFallback || 'shared' in method ? undefined : residualsOf(regressors, count, end);
  const firstWhere = (from: number, test: (at: number) => boolean): number => {
    for (let at = from; at < end; at++) if (test(at)) return at;
    return -1;
  };

  for (const [j, own] of regressorRanges(trained).entries()) {
    const { name: column, values } = regressors[j];
    const report = (code: Parameters<typeof forecastFinding>[0], at: number, rest: string): void => {
      const found = `The regressor "${column}" of "${name}" is ${shown(values[at])} on ${axis.nameOf(start + at)}`;
      raise(notes, forecastFinding(code, `${found}${rest}`, { columns: [column], subject: column }));
    };
    // A shared model learns an effect from any series in which the regressor varies.
    const range = own[0] === own[1] && 'shared' in method && pooled ? pooled[j] : own;
    const changed = firstWhere(first, (at) => values[at] !== values[first - 1]);
    if (isFallback) {
      if (changed >= 0)
        report('range.plan-ignored', changed, ', but this series only repeats its last season or value.');
      continue;
    }
    if (range[0] === range[1]) {
      const at = firstWhere(first, (i) => values[i] !== range[0]);
      const rest = `, but it was always ${shown(range[0])} in training. The model has learned no effect for it.`;
      if (at >= 0) report('range.regressor-constant', at, rest);
      continue;
    }
    const reach = reachOf(range);
    // The slack is for rounding, at the very end of the reach.
    const isOutside = (at: number): boolean =>
      Math.abs(values[at] - clamp(values[at], reach)) > 1e-6 * (range[1] - range[0]);
    const planned = firstWhere(first, isOutside);
    const outside = planned < 0 && history !== trained ? firstWhere(0, isOutside) : planned;
    if (outside >= 0) {
      const taken = followed?.[j] ? clamp(values[outside], followed[j]) : values[outside];
      const result =
        taken === values[outside] ? 'Its effect there is a guess' : `The forecast takes it as ${shown(taken)}`;
      report('range.regressor-outside', outside, `, but it lay ${shownRange(range)} in training. ${result}.`);
      continue;
    }
    const seen = values.subarray(0, count);
    const confounded = (): [at: number, how: string] => {
      if (!residuals) return [-1, ''];
      const season = axis.seasons.find(
        (lag) => count >= 2 * lag && seen.every((value, i) => i < lag || value === seen[i - lag]),
      );
      if (season) return [firstWhere(first, (at) => values[at] !== seen[at % season]), 'the season'];
      const [low, high] = extent(residuals[j].subarray(0, count));
      const limit = Math.max(TIMES_WORST_MISS * Math.max(-low, high), DEVIATIONS * Math.sqrt(sampleVariance(seen)));
      return [
        firstWhere(first, (at) => Math.abs(residuals[j][at]) > limit),
        j ? 'other regressors or the trend' : 'the trend',
      ];
    };
    const [parted, partner] = confounded();
    if (parted >= 0) {
      const rest = `. In training it always moved with ${partner}, and here it does not. The model cannot tell their effects apart.`;
      report('range.regressor-confounded', parted, rest);
    } else if (followed && !followed[j] && changed >= 0) {
      report('range.regressor-no-effect', changed, ', but the model found no clear effect of it in training.');
    }
  }
}
