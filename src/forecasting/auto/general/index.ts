// A blend of statistical methods, weighed by backtests inside the training values. Combinations of these methods, and
// their medians, beat each one alone in the M4 competition: Petropoulos and Svetunkov 2020.

import { extent, sum } from '../../../numeric/stats.js';
import { type Steps, stepsOf } from '../../../numeric/steps.js';
import type { StatisticalMethod } from '../../methods/method.js';
import { logView, PLAIN, regressIn, through, usesRegressor, type View } from '../../methods/views.js';
import type { Observed } from '../../series/observed.js';
import { sharesByLoss, trimmedMean } from '../combine.js';
import { loweringFor } from '../robust.js';
import { MEMBERS, type MemberName, priorsFor } from './members.js';

export interface ForecastBlend {
  views: View[];
  members: { name: MemberName; view: number; fit: unknown; weight: number }[];
}

export interface BlendRequest {
  seasons: readonly number[];
  horizon: number;
  /** 0 for a missing step, which no backtest scores. */
  known: Uint8Array;
  sparse: boolean;
  aimsAtMean: boolean;
}

const BACKTESTS = 6;
/**
 * The distance between origins, in horizons. Just over a half, so that origins fall at different points of the season.
 */
const ORIGIN_STEP = 0.55;
/** How fast backtests outweigh the priors. */
const SHARPNESS = 5;
/** The share of the weight that the trimmed mean leaves out at each end. */
const TRIMMED = 0.25;
const MIN_WEIGHT = 0.005;

interface CandidateView {
  scale: View;
  regression?: 'immediate' | 'lasting';
  prior: number;
}

function* viewsOf(candidates: readonly CandidateView[], observed: Observed, seasons: readonly number[]): Steps<View[]> {
  const views: View[] = [];
  for (const { scale, regression } of candidates) {
    const found = regression && (yield* regressIn(scale, observed, seasons, regression === 'lasting'));
    views.push(found ? { ...scale, terms: found.terms } : scale);
  }
  return views;
}

/** Backtests may contain no promotion at all, so the whole history decides how far to trust the regressors. */
function* candidatesOn(scale: View, observed: Observed, seasons: readonly number[]): Steps<CandidateView[]> {
  if (observed.columns.length === 0) return [{ scale, prior: 1 }];
  const { terms, evidence } = yield* regressIn(scale, observed, seasons);
  if (terms.length === 0) return [{ scale, prior: 1 }];
  const doubt = 1 / (1 + Math.exp(Math.min(evidence / 4, 3)));
  return [
    { scale, prior: doubt },
    { scale, regression: 'immediate', prior: 0.7 * (1 - doubt) },
    { scale, regression: 'lasting', prior: 0.3 * (1 - doubt) },
  ];
}

/** The number of training values of each backtest. Each keeps a whole season to learn from, if the series has one. */
function backtestOrigins(count: number, { seasons, horizon }: BlendRequest): number[] {
  const season = seasons.findLast((length) => count >= length + 6) ?? 0;
  const minTraining = Math.max(season + 4, Math.ceil(count / 2), 5);
  const last = count - Math.min(horizon, Math.ceil((count - minTraining) / 2));
  const step = Math.max(
    1,
    Math.min(Math.ceil(horizon * ORIGIN_STEP), Math.floor((last - minTraining) / (BACKTESTS - 1))),
  );
  const origins = Array.from({ length: BACKTESTS }, (_, back) => last - back * step);
  return origins.filter((origin) => origin >= minTraining && origin < count);
}

/** Fits and weighs the members. Multiplying the blend by `lowering` gives the lowest percentage error. */
export function* fitBlend(
  observed: Observed,
  request: BlendRequest,
): Steps<{ blend: ForecastBlend; lowering: number }> {
  const { values, columns } = observed;
  const { seasons, known, sparse, aimsAtMean } = request;
  const logs = aimsAtMean || sparse ? undefined : logView(values);
  const candidates = yield* candidatesOn(PLAIN, observed, seasons);
  if (logs) candidates.push(...(yield* candidatesOn(logs, observed, seasons)));
  const views = yield* viewsOf(candidates, observed, seasons);
  const members: ForecastBlend['members'] = [];
  for (const [view, { scale, prior: trust }] of candidates.entries()) {
    const { seen } = through(views[view], observed, 0);
    for (const [name, prior] of priorsFor({ seasons, isLog: scale !== PLAIN, isSparse: sparse, aimsAtMean })) {
      const fit = yield* stepsOf((MEMBERS[name] as StatisticalMethod).fit, [seen, seasons]);
      members.push({ name, view, fit, weight: prior * trust });
      yield;
    }
  }
  const floor = extent(values)[0] >= 0 ? 0 : Number.NEGATIVE_INFINITY;
  const losses = members.map(() => 0);
  const logErrors = members.map((): number[] => []);
  let scored = 0;
  for (const origin of backtestOrigins(values.length, request)) {
    const truth = values.subarray(origin, origin + request.horizon);
    const before = { values: values.subarray(0, origin), columns };
    const earlier = (yield* viewsOf(candidates, before, seasons)).map((view) => through(view, before, truth.length));
    const errors: number[] = [];
    for (const [at, { name, view, fit }] of members.entries()) {
      const [method, { seen, restore }] = [MEMBERS[name] as StatisticalMethod, earlier[view]];
      const refit = yield* stepsOf(method.fit, [seen, seasons, fit]);
      const ahead = restore(yield* stepsOf(method.forecast, [refit, seen, truth.length]));
      for (const [step, value] of ahead.entries()) logErrors[at].push(Math.log(truth[step] / value));
      const misses = ahead.map((value, step) => known[origin + step] * Math.abs(Math.max(value, floor) - truth[step]));
      errors.push(aimsAtMean ? Math.sqrt(sum(misses.map((miss) => miss * miss))) : sum(misses));
      yield;
    }
    // Errors are divided by their median, so that one period with huge errors does not decide the weights.
    const unit = errors.filter(Number.isFinite).sort((a, b) => a - b)[errors.length >> 1];
    if (!(unit > 0)) continue;
    for (const [at, error] of errors.entries()) losses[at] += Number.isFinite(error) ? error / unit : 1e9;
    scored += truth.length;
  }
  const power = (SHARPNESS * scored) / (scored + 20);
  const priors = members.map(({ weight }) => weight);
  const shares = sharesByLoss(priors, losses, power);
  const weighed = members.map((member, at) => ({ ...member, weight: shares[at] }));
  const blend = { views, members: weighed.filter(({ weight }) => weight >= MIN_WEIGHT) };
  const best = losses.indexOf(Math.min(...losses));
  return { blend, lowering: floor < 0 ? 1 : loweringFor(Float64Array.from(logErrors[best])) };
}

/** False if the members that use the regressor have so little weight that the trimmed mean may leave them all out. */
export const blendUses = ({ views, members }: ForecastBlend, regressor: number): boolean =>
  sum(members.map(({ view, weight }) => (usesRegressor(views[view], regressor) ? weight : 0))) > TRIMMED;

/** Combines the members' forecasts at each step. A member whose forecast is not finite is left out. */
export function* forecastBlend(
  { views, members }: ForecastBlend,
  observed: Observed,
  horizon: number,
): Steps<Float64Array> {
  const seenBy = views.map((view) => through(view, observed, horizon));
  const paths: { weight: number; ahead: Float64Array }[] = [];
  for (const { name, view, fit, weight } of members) {
    const { seen, restore } = seenBy[view];
    const ahead = restore(yield* stepsOf((MEMBERS[name] as StatisticalMethod).forecast, [fit, seen, horizon]));
    if (ahead.every(Number.isFinite)) paths.push({ weight, ahead });
    yield;
  }
  if (paths.length === 0) return new Float64Array(horizon).fill(Number.NaN);
  const whole = sum(paths.map(({ weight }) => weight));
  return new Float64Array(horizon).map((_, step) => {
    paths.sort((a, b) => a.ahead[step] - b.ahead[step]);
    const ranked = paths.map(({ ahead, weight }) => ({ value: ahead[step], share: weight / whole }));
    return trimmedMean(ranked, TRIMMED);
  });
}
