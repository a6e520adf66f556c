import { normalCdf, normalDensity, twoSidedP } from '../numeric/distributions.js';
import { mean, sampleVariance, selectRank } from '../numeric/stats.js';

export const CONFIDENCE = 0.95;
/** The chance that an interval misses. */
const RISK = 1 - CONFIDENCE;
const TAIL = RISK / 2;
const NORMAL_CRITICAL = 1.959963984540054;
/** An interval is not given when the metric is undefined in more of the resamples than this. */
const MAX_UNDEFINED = 0.2;

export interface Interval {
  low: number;
  high: number;
}

/** Finds the size at which `chanceBeyond`, a falling function of sizes above 0, equals `risk`. */
function sizeAt(risk: number, chanceBeyond: (size: number) => number): number {
  let [low, high] = [0, 1];
  while (chanceBeyond(high) > risk) [low, high] = [high, 2 * high];
  for (let step = 0; step < 48; step++) {
    const middle = (low + high) / 2;
    if (chanceBeyond(middle) > risk) low = middle;
    else high = middle;
  }
  return high;
}

const criticalValues = new Map<string, number>();

/** How many standard errors wide each half of an interval is. */
export function criticalT(freedom: number, risk = RISK): number {
  const key = `${freedom} ${risk}`;
  const value = criticalValues.get(key) ?? sizeAt(risk, (t) => twoSidedP(t, freedom));
  criticalValues.set(key, value);
  return value;
}

/** The chance that `count` standard normal values span more than `width`. */
function chanceOfRange(count: number, width: number): number {
  const step = 0.05;
  let within = 0;
  for (let z = -8; z < 8; z += step) within += normalDensity(z) * (normalCdf(z) - normalCdf(z - width)) ** (count - 1);
  return 1 - count * within * step;
}

const risks = [RISK, RISK, RISK];

/**
 * The significance level for each pair among `count` equal things, such that the widest gap is called real 5% of the
 * time (Tukey 1953).
 */
export function riskOfEachPair(count: number): number {
  risks[count] ??= 2 * normalCdf(-sizeAt(RISK, (width) => chanceOfRange(count, width)) / Math.SQRT2);
  return risks[count];
}

/**
 * An interval for the mean of folds, by Nadeau and Bengio's corrected t. Folds share training rows, so the plain
 * variance of their mean is too small; `overlap`, the ratio of test rows to training rows, makes up for it.
 */
export function correctedInterval(values: readonly number[], overlap: number, risk = RISK): Interval | null {
  if (values.length < 2) return null;
  const half = criticalT(values.length - 1, risk) * Math.sqrt(sampleVariance(values) * (1 / values.length + overlap));
  return { low: mean(values) - half, high: mean(values) + half };
}

/**
 * A percentile interval from the bootstrap's draws, of which the first is the observed value. Plain percentiles are too
 * narrow when few units are resampled, so they are widened as a t interval is. A smaller `risk` widens them in the same
 * way, because a thousand draws do not reach far into the tails.
 */
export function percentileInterval(draws: Float64Array, units: number, risk = RISK): Interval | null {
  const observed = draws[0];
  let defined = draws.slice(1);
  if (!Number.isFinite(mean(defined))) defined = defined.filter(Number.isFinite);
  if (units < 2 || !Number.isFinite(observed) || defined.length < (1 - MAX_UNDEFINED) * draws.length) return null;
  const beyond = Math.round(TAIL * (defined.length - 1));
  const widening = (criticalT(units - 1, risk) / NORMAL_CRITICAL) * Math.sqrt(units / (units - 1));
  return {
    low: observed + widening * Math.min(0, selectRank(defined, beyond) - observed),
    high: observed + widening * Math.max(0, selectRank(defined, defined.length - 1 - beyond) - observed),
  };
}

/**
 * The exact binomial interval for a share of 0 or 1. The bootstrap cannot give one, as every resample has the same
 * share.
 */
export function unanimousInterval(share: 0 | 1, trials: number): Interval {
  const least = TAIL ** (1 / trials);
  return share === 1 ? { low: least, high: 1 } : { low: 0, high: 1 - least };
}
