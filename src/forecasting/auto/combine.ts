// How both blends of `auto` weigh their members and combine their forecasts.
import { sum } from '../../numeric/stats.js';

/** The weights, scaled to add up to 1. */
export function sharesOf(weights: readonly number[]): number[] {
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** Each member's share: its prior, times `(lowest loss / its loss) ** power`. A higher power trusts the losses more. */
export function sharesByLoss(priors: readonly number[], losses: readonly number[], power: number): number[] {
  const lowest = Math.min(...losses);
  return sharesOf(priors.map((prior, at) => prior * (losses[at] > lowest ? (lowest / losses[at]) ** power : 1)));
}

/**
 * A weighted mean that leaves out the share `trimmed` of the weight at each end, so that one wild member cannot move it.
 * `ranked` is in rising order of value, and its shares add up to 1.
 */
export function trimmedMean(ranked: readonly { value: number; share: number }[], trimmed: number): number {
  let below = 0;
  let total = 0;
  for (const { value, share } of ranked) {
    total += value * Math.max(0, Math.min(below + share, 1 - trimmed) - Math.max(below, trimmed));
    below += share;
  }
  return total / (1 - 2 * trimmed);
}
