// Chooses how many columns recursive elimination keeps, from the losses of rows that the models had not seen.
import { hasClasses, type LabelledTarget } from '../core/stage/target.js';

/** One certain and wrong answer must not decide the number of columns. */
const MIN_PROBABILITY = 1e-6;
/** A loss that is more standard errors than this above the best is clearly worse. */
const MAX_ERRORS = 2;

export interface SizeScore {
  size: number;
  loss: number;
  /** The standard error of its difference from the best loss. */
  error: number;
}

export interface FoldLosses {
  /** For each round of elimination, the loss of each row. */
  losses: Float64Array[];
  weights?: ArrayLike<number>;
  /** How many rows each stands for. */
  counts?: ArrayLike<number>;
}

/** Each row's log loss, its hinge loss where the model gives margins, or its squared error. */
export function rowLosses(target: LabelledTarget, outputs: Float64Array[], areMargins: boolean): Float64Array {
  return Float64Array.from(target.values, (label, row) => {
    if (!hasClasses(target)) return (outputs[0][row] - label) ** 2;
    const own = outputs[label][row];
    return areMargins ? Math.max(0, 1 - own) : -Math.log(Math.max(own, MIN_PROBABILITY));
  });
}

/** The weighted mean of a round's losses, less those of the round `base`, and its standard error. */
function meanLoss(folds: readonly FoldLosses[], round: number, base?: number): { mean: number; error: number } {
  let [rows, totalWeight, total, squares] = [0, 0, 0, 0];
  for (const { losses, weights, counts } of folds) {
    for (let row = 0; row < losses[round].length; row++) {
      const value = losses[round][row] - (base === undefined ? 0 : losses[base][row]);
      const weight = weights?.[row] ?? 1;
      rows += counts?.[row] ?? 1;
      totalWeight += weight;
      total += weight * value;
      squares += weight * value * value;
    }
  }
  const mean = total / totalWeight;
  return { mean, error: Math.sqrt(Math.max(0, squares / totalWeight - mean ** 2) / (rows - 1)) };
}

/** Errors are paired by row. Most of a loss's own error comes from the rows, and would hide a real cost of dropping a column. */
export function sizeScoresOf(sizes: readonly number[], folds: readonly FoldLosses[]): SizeScore[] {
  const losses = sizes.map((_, round) => meanLoss(folds, round).mean);
  const best = losses.reduce((first, loss, round) => (loss < losses[first] ? round : first), 0);
  return sizes.map((size, round) => ({ size, loss: losses[round], error: meanLoss(folds, round, best).error }));
}

/** The last round whose loss is not clearly worse than the best. */
export function simplestOf(scores: readonly SizeScore[]): number {
  const best = Math.min(...scores.map(({ loss }) => loss));
  return scores.findLastIndex(({ loss, error }) => loss <= best + MAX_ERRORS * error);
}
