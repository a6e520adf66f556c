import type { Context } from '../../../core/context.js';
import { type HoldOut, holdOutsOf } from '../../../core/stage/hold-outs.js';
import { createRandom } from '../../../numeric/random.js';
import { mean } from '../../../numeric/stats.js';
import type { TreeTrainingRows } from '../binning/training-data.js';
import type { Booster } from './booster.js';

/** More folds are added until this many scores are held out. With fewer, the best round is mostly noise. */
const ENOUGH_HELD_OUT = 5000;
const MAX_FOLDS = 5;
const MIN_ROWS_TO_HOLD_OUT = 50;

/** The training and validation sets for early stopping. Empty if there are too few rows. */
export function stoppingHoldOuts({ set, classCount }: TreeTrainingRows, fraction: number, context: Context): HoldOut[] {
  const count = (rows: number): number =>
    Math.min(Math.ceil(ENOUGH_HELD_OUT / (rows * fraction * (classCount > 2 ? classCount : 1))), MAX_FOLDS);
  const random = createRandom(context.seed, 'validation');
  const holdOuts = holdOutsOf(set, { fraction, random, count, minRows: MIN_ROWS_TO_HOLD_OUT }, context);
  // Every round reads the validation rows, and sorted rows are faster to read.
  for (const { validation } of holdOuts) validation.sort();
  return holdOuts;
}

/**
 * Tries each depth in turn until the validation loss stops falling. Returns the best depth and its number of rounds.
 */
export async function chooseSize(
  booster: Booster,
  folds: HoldOut[],
  limits: { depths: number[]; rounds: number; patience: number },
): Promise<{ depth: number; rounds: number }> {
  let best = { depth: limits.depths[0], rounds: 0, loss: Number.POSITIVE_INFINITY };
  for (const depth of limits.depths) {
    const trials = await booster.trials(depth, limits.rounds, folds, limits.patience);
    const loss = mean(trials.map((trial) => trial.loss));
    if (loss >= best.loss) break;
    best = { depth, rounds: Math.ceil(mean(trials.map((trial) => trial.rounds))), loss };
  }
  return best;
}
