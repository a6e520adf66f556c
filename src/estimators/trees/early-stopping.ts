import { createRandom, shuffle } from '../../numeric/random.js';
import { indexes, mean } from '../../numeric/stats.js';
import type { Booster } from './booster.js';
import type { TrainingRows } from './training-data.js';

/** Further folds are tried until this many scores have been held out, as fewer make the best round a matter of luck. */
const ENOUGH_HELD_OUT = 5000;
const MOST_FOLDS = 5;

/** Disjoint sets of rows to hold out, each with its share of every class. */
export function validationFolds({ labels, classCount }: TrainingRows, fraction: number, seed: number): Int32Array[] {
  const order = shuffle(indexes(labels.length), createRandom(seed, 'validation'));
  const byClass = Array.from({ length: classCount || 1 }, (): number[] => []);
  for (const row of order) byClass[classCount ? labels[row] : 0].push(row);
  const scoresAFold = labels.length * fraction * (classCount > 2 ? classCount : 1);
  const count = Math.min(Math.ceil(ENOUGH_HELD_OUT / scoresAFold), Math.floor(1 / fraction), MOST_FOLDS);
  const folds = Array.from({ length: count }, (_, fold) => {
    const cut = (rows: number[], at: number): number => Math.round(rows.length * fraction * at);
    return Int32Array.from(byClass.flatMap((rows) => rows.slice(cut(rows, fold), cut(rows, fold + 1)))).sort();
  });
  return folds.filter(({ length }) => length > 0);
}

/** Tries the depths in turn for as long as the held-out loss falls, and gives the best one with its number of rounds. */
export async function chooseSize(
  booster: Booster,
  folds: Int32Array[],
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
