import type { LossRows } from './loss.js';

/** Keeps the logarithm finite for a class with no training rows. */
const MIN_SHARE = 1e-9;

/** The logarithm of each class's share of the weight. */
export function logShares(
  { targets, weights }: Pick<LossRows, 'targets' | 'weights'>,
  totalWeight: number,
  classCount: number,
): number[] {
  const totals = new Array<number>(classCount).fill(0);
  for (let row = 0; row < targets.length; row++) totals[targets[row]] += weights[row];
  return totals.map((total) => Math.log(Math.max(total / totalWeight, MIN_SHARE)));
}
