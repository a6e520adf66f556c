import { fingerprint } from '../../core/codec.js';
import { measurementOf } from '../../core/task.js';
import { parseDay } from '../../forecasting/series/series.js';
import { Bootstrap } from '../../metrics/bootstrap.js';
import { withEndsOfLeast } from '../../metrics/fairness/disparity.js';
import { correctedInterval, type Interval, percentileInterval, unanimousInterval } from '../../metrics/intervals.js';
import type { MetricTraits } from '../../metrics/metric.js';
import { customOf, METRICS, metricNamed, type Scored, withoutWeightless } from '../../metrics/metrics.js';
import { policyOf } from '../../metrics/policy.js';
import { countedTotals, drawsOf, resampledTotals } from '../../metrics/resampled-totals.js';
import { mean, sum, tally } from '../../numeric/stats.js';
import { type Steps, stepsOf, stepwise } from '../../numeric/steps.js';
import type { RunRecord } from '../store/record.js';
import { isHeldOut, rankingMetric, shownMetrics } from './rank.js';

export type IntervalMethod = 'bootstrap' | 'corrected-t';

export type Intervals = Record<string, Interval | null>;

/** The values of one metric over resamples or folds. Those of two runs with the same `pairing` match up by position. */
export type Spread = {
  values: Float64Array;
  pairing: string;
  /** The number of held-out rows that decide a comparison. With classes, these are the rows outside the commonest class. */
  decidingRows?: number;
} & ({ method: 'bootstrap'; units: number } | { method: 'corrected-t'; overlap: number });

export interface Estimates {
  intervals: Intervals;
  spreads: Record<string, Spread | undefined>;
}

/** The runs of a grid share their held-out rows, and so one set of resamples. */
let latest: Bootstrap | undefined;

function bootstrapOf({ truth, groups, weights }: Scored): Bootstrap {
  if (groups || weights) return new Bootstrap(truth.length, groups, weights);
  if (latest?.rows !== truth.length) latest = new Bootstrap(truth.length);
  return latest;
}

/** The days from each backtest's origin to the next. */
function daysBetweenOrigins(
  { origins, step }: { origins?: unknown; step?: number },
  folds: number,
  horizon: number,
): number[] {
  if (!Array.isArray(origins)) return new Array(folds - 1).fill(step ?? horizon);
  const days = origins.map((origin) => Number(parseDay(String(origin)))).sort((a, b) => a - b);
  return days.slice(1).map((day, at) => day - days[at]);
}

/** Measures how much the folds overlap. The corrected t-test adds this term to 1 / folds. */
function overlapOf({ config, evaluation }: RunRecord, folds: number): number {
  const split = (config.split ?? {}) as { type?: string; folds?: number; step?: number; origins?: unknown };
  if (['kfold', 'group', 'column'].includes(split.type ?? '')) return 1 / ((split.folds ?? folds) - 1);
  // Each successive period is about as long as the first training set, which then grows by one period a fold.
  if (split.type === 'time') return 2 / (folds + 1);
  const horizon = Number(config.horizon ?? 0);
  // Backtests that are closer together than the horizon score some days twice, so they count as fewer backtests.
  const steps = evaluation?.originSteps ?? daysBetweenOrigins(split, folds, horizon);
  const separate = 1 + sum(steps.map((step) => (step < horizon ? step / horizon : 1)));
  return 1 / separate - 1 / folds + horizon / Math.max(1, evaluation?.trainRows ?? 0);
}

function intervalOf(spread: Spread, risk?: number): Interval | null {
  return spread.method === 'bootstrap'
    ? percentileInterval(spread.values, spread.units, risk)
    : correctedInterval(Array.from(spread.values).filter(Number.isFinite), spread.overlap, risk);
}

export const outsideCommonest = (classRows: readonly number[]): number => sum(classRows) - Math.max(...classRows);

function decidingRowsOf(run: RunRecord, { truth, scores }: Scored): number {
  if (measurementOf(run).predicts !== 'class') return truth.length;
  return outsideCommonest(tally(truth, scores?.length ?? truth.reduce((max, k) => Math.max(max, k), 0) + 1));
}

/**
 * Rescales the bootstrap draws of a sample of the held-out rows, so that they stand for all the rows. They are centred on
 * the true metric, and narrowed by the square root of the sample's share. Draws of groups are not narrowed, because a
 * sample has most of the groups.
 */
function scaledToAll(draws: Float64Array, value: number, { truth, groups, sampledFrom }: Scored): Float64Array {
  if (!sampledFrom) return draws;
  const scale = groups ? 1 : Math.sqrt(truth.length / sampledFrom);
  return draws.map((draw) => value + scale * (draw - draws[0]));
}

/** Keeps an interval inside the values that its metric can take. */
function bounded(traits: MetricTraits, { low, high }: Interval): Interval {
  const { isShare, range: [min, max] = [0, isShare ? 1 : Number.POSITIVE_INFINITY] } = traits;
  return { low: Math.max(low, min), high: Math.min(high, max) };
}

export const hasFolds = (run: RunRecord): boolean => Boolean(run.evaluation?.folds?.length);

/** The uncertainty of a run's metrics: from its folds if it has them, and otherwise from its held-out rows. */
export const estimate = stepwise(function* (
  run: RunRecord,
  metrics: readonly string[],
  scored?: Scored,
): Steps<Estimates> {
  const estimates: Estimates = { intervals: Object.fromEntries(metrics.map((metric) => [metric, null])), spreads: {} };
  if (!isHeldOut(run)) return estimates;
  const folds = run.evaluation?.folds ?? [];
  const heldOut = scored && withoutWeightless(scored);
  const bootstrap = heldOut && !hasFolds(run) ? bootstrapOf(heldOut) : undefined;
  yield;
  const resamples = heldOut && bootstrap && resampledTotals(run.task, heldOut, bootstrap, policyOf(run.config));
  const pairing = heldOut && bootstrap ? fingerprint(bootstrap.fingerprint, heldOut.truth) : '';
  const decidingRows = heldOut && decidingRowsOf(run, heldOut);
  for (const metric of metrics) {
    yield;
    const value = run.metrics[metric];
    const traits = metricNamed(metric, customOf(run));
    if (typeof value !== 'number' || !traits) continue;
    const builtIn = Object.hasOwn(customOf(run), metric) ? undefined : METRICS[metric];
    const draws =
      resamples && (builtIn ? scaledToAll(drawsOf(builtIn, resamples), value, scored) : scored.draws?.[metric]);
    let spread: Spread;
    if (hasFolds(run)) {
      const values = Float64Array.from(folds, (fold) => fold[metric] ?? Number.NaN);
      spread = { method: 'corrected-t', values, pairing: String(folds.length), overlap: overlapOf(run, folds.length) };
    } else if (bootstrap && draws && Math.abs(draws[0] - value) <= 1e-6 * Math.max(1, Math.abs(value))) {
      // The rows must reproduce the recorded metric. Otherwise the interval would belong to another value.
      spread = { method: 'bootstrap', values: draws, units: bootstrap.units, pairing, decidingRows };
    } else continue;
    const edge = ([0, 1] as const).find((share) => Math.abs(value - share) < 1e-12);
    const trials = edge !== undefined && draws && builtIn?.trials?.(countedTotals(heldOut, policyOf(run.config)));
    const plain = edge !== undefined && trials ? unanimousInterval(edge, trials) : intervalOf(spread);
    const interval =
      plain && heldOut && bootstrap && builtIn === METRICS.impactRatio ? withEndsOfLeast(plain, heldOut) : plain;
    estimates.spreads[metric] = spread;
    // Rounding must not leave the metric just outside its own interval.
    estimates.intervals[metric] =
      interval && bounded(traits, { low: Math.min(interval.low, value), high: Math.max(interval.high, value) });
  }
  return estimates;
});

/**
 * What is stored with a run, so that comparing runs need not read their rows: an interval for each headline metric,
 * and the spread of the one that ranks.
 */
export const headlineEstimates = stepwise(function* (run: RunRecord, heldOut?: Scored): Steps<Estimates> {
  const metric = rankingMetric(run) ?? '';
  const { intervals, spreads } = yield* stepsOf(estimate, [run, shownMetrics([run], metric), heldOut]);
  const spread = spreads[metric];
  if (!spread) return { intervals, spreads: {} };
  // NaN cannot be stored. Infinity replaces it, and is also read as undefined.
  const values = spread.values.map((value) => (Number.isNaN(value) ? Number.POSITIVE_INFINITY : value));
  return { intervals, spreads: { [metric]: { ...spread, values } } };
});

/** The first run's metric minus the second's, over the resamples or folds where both are defined. */
export function pairedDifference(
  first: Spread,
  second: Spread,
  risk?: number,
): { value: number; interval: Interval | null } {
  const values = first.values.slice();
  for (let i = 0; i < values.length; i++) values[i] -= second.values[i];
  const value = first.method === 'bootstrap' ? values[0] : mean(values.filter(Number.isFinite));
  if (first.method !== 'bootstrap') return { value, interval: intervalOf({ ...first, values }, risk) };
  const units = Math.min(first.units, first.decidingRows ?? first.units);
  return { value, interval: intervalOf({ ...first, values, units }, risk) };
}
