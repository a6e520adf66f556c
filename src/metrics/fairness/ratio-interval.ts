// An interval for the ratio of two rates: Koopman's score interval (1984), on effective numbers of rows.
import { normalQuantile } from '../../numeric/distributions.js';
import { CONFIDENCE, criticalT, type Interval } from '../intervals.js';
import { effectiveRows, meanOf, type Weighing } from '../segments.js';

const Z = normalQuantile((1 + CONFIDENCE) / 2);

export interface Rate {
  value: number;
  /** As many independent rows as would measure it this precisely. */
  trials: number;
}

/** The total weight of each group of rows, such as a customer's. */
export function weightsOfUnits({ weights, groups }: Weighing): Float64Array {
  if (!groups) return weights;
  const totals = new Map<number, number>();
  for (const [row, group] of groups.entries()) totals.set(group, (totals.get(group) ?? 0) + weights[row]);
  return Float64Array.from(totals.values());
}

/** Weights and grouped rows lower the trials by the design effect, and few groups lower them further (Korn and Graubard). */
export function rateOf(flags: Float64Array, part: Weighing): Rate {
  const { value, variance } = meanOf(flags, part);
  const units = weightsOfUnits(part);
  // Rows that all agree say nothing of how alike a group's rows are, so each group then counts once.
  if (value <= 0 || value >= 1 || units.length < 2) return { value, trials: effectiveRows(units) };
  const trials = Math.min(effectiveRows(part.weights), (value * (1 - value)) / variance);
  return { value, trials: part.groups ? trials * (Z / criticalT(units.length - 1)) ** 2 : trials };
}

/** How many standard errors the observed ratio lies above `ratio`, by the likeliest two rates that have that ratio. */
export function scoreOfRatio(own: Rate, reference: Rate, ratio: number): number {
  const [hits, referenceHits] = [own.value * own.trials, reference.value * reference.trials];
  const a = (own.trials + reference.trials) * ratio;
  const b = own.trials * ratio + hits + reference.trials + referenceHits * ratio;
  const c = hits + referenceHits;
  const second = (2 * c) / (b + Math.sqrt(Math.max(0, b * b - 4 * a * c)));
  const first = ratio * second;
  const variance = (first * (1 - first)) / own.trials + (ratio ** 2 * second * (1 - second)) / reference.trials;
  return (own.value - ratio * reference.value) / Math.sqrt(Math.max(variance, Number.MIN_VALUE));
}

/** No ratio of two rates is beyond e to this power, or its inverse. */
const MAX_LOG_RATIO = 30;

/** The reference's rate must be above 0. Each end is `critical` standard errors away. */
export function ratioInterval(own: Rate, reference: Rate, critical = Z): Interval {
  const ratioAt = (score: number): number => {
    let [low, high] = [-MAX_LOG_RATIO, MAX_LOG_RATIO];
    for (let step = 0; step < 50; step++) {
      const middle = (low + high) / 2;
      if (scoreOfRatio(own, reference, Math.exp(middle)) > score) low = middle;
      else high = middle;
    }
    return Math.exp(low);
  };
  return { low: own.value > 0 ? ratioAt(critical) : 0, high: ratioAt(-critical) };
}
