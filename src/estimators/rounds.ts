import { mean } from '../numeric/stats.js';

/** The best number of rounds grows as about this power of the number of rows. */
const GROWTH_OF_ROUNDS = 0.7;

/** The number of rounds for `rowCount` training rows, from the best rounds of some folds. */
export function roundsFor(folds: readonly { rounds?: number; trainRows: number }[], rowCount: number): number {
  const grown = folds.map(({ rounds = 0, trainRows }) => rounds * (rowCount / trainRows) ** GROWTH_OF_ROUNDS);
  // The mean is on a log scale, so that one fold with unusually many rounds does not dominate.
  return Math.max(1, Math.round(Math.expm1(mean(grown.map(Math.log1p)))));
}
