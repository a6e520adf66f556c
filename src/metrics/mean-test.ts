// Tests whether a mean over rows is above 0. It needs no resampling, so every run can afford it.
import { criticalT } from './intervals.js';
import type { Scored } from './metrics.js';

/** One value for each row of a fold. No group is in two folds. */
export type RowValues = Pick<Scored, 'weights' | 'groups'> & { values: Float64Array };

export interface MeanEstimate {
  mean: number;
  /** The standard error. Rows of one group count as one unit. */
  error: number;
  units: number;
}

export function estimateMean(folds: readonly RowValues[]): MeanEstimate {
  let [total, totalWeight] = [0, 0];
  for (const { values, weights } of folds) {
    for (let row = 0; row < values.length; row++) {
      total += values[row] * (weights ? weights[row] : 1);
      totalWeight += weights ? weights[row] : 1;
    }
  }
  const mean = total / totalWeight;
  let [squares, units] = [0, 0];
  for (const { values, weights, groups } of folds) {
    const byGroup = new Map<number, number>();
    for (let row = 0; row < values.length; row++) {
      if (weights?.[row] === 0) continue;
      const deviation = (values[row] - mean) * (weights ? weights[row] : 1);
      if (groups) byGroup.set(groups[row], (byGroup.get(groups[row]) ?? 0) + deviation);
      else {
        squares += deviation ** 2;
        units++;
      }
    }
    for (const deviation of byGroup.values()) squares += deviation ** 2;
    units += byGroup.size;
  }
  return { mean, error: Math.sqrt((squares * units) / (units - 1)) / totalWeight, units };
}

/** True if the mean is above `least`, and its interval at this risk lies above 0. */
export const isClearlyAbove = ({ mean, error, units }: MeanEstimate, least: number, risk: number): boolean =>
  units > 1 && mean > least && mean > criticalT(units - 1, risk) * error;
