// Tests of whether groups of rows differ in risk by more than chance would make them.
import { chiSquaredTail } from '../../numeric/distributions.js';
import { type Counts, rowsOf, together } from './evidence.js';

/** Among the columns that pass `beyondNoise`, noise is expected to be at most this share. */
const FALSE_DISCOVERY_RATE = 0.2;

function logLikelihood(counts: Counts): number {
  const term = (count: number): number => (count > 0 ? count * Math.log(count / rowsOf(counts)) : 0);
  return term(counts.goods) + term(counts.bads);
}

/** The likelihood-ratio statistic G for one bad rate in all groups. `unit` is the weight of one observation. */
export const gStatistic = (groups: readonly Counts[], unit: number): number =>
  (2 * groups.reduce((total, group) => total + logLikelihood(group), -logLikelihood(together(groups)))) / unit;

export const restOf = (whole: Counts, part: Counts): Counts => ({
  goods: whole.goods - part.goods,
  bads: whole.bads - part.bads,
});

/**
 * Whether a part differs from the rest of the whole, if chance may make one of `tests` such parts differ with the
 * probability `level`. It uses Chernoff's bound, which is safe for a handful of rows too.
 */
export const standsOut = (part: Counts, whole: Counts, unit: number, tests: number, level: number): boolean =>
  gStatistic([part, restOf(whole, part)], unit) > 2 * Math.log(tests / level);

/** Bins that were chosen for their differences count for the `freedom` of that search, and not only for their number. */
export const noisePValue = (bins: readonly Counts[], freedom: number, unit: number): number =>
  chiSquaredTail(gStatistic(bins, unit), freedom);

/** Benjamini and Hochberg's procedure. It is strict where most columns are noise, and lenient where few are. */
export function beyondNoise(pValues: readonly number[]): (pValue: number) => boolean {
  const highest = pValues
    .toSorted((a, b) => a - b)
    .findLast((pValue, at) => pValue <= (FALSE_DISCOVERY_RATE * (at + 1)) / pValues.length);
  return (pValue) => pValue <= (highest ?? -1);
}
