// Orders trials, and prunes those that fall behind. `sign` is 1 if a lower score is better, and -1 if a higher one is.
import { type FoldScores, meanScore, type TuningTrial } from '../../../experiment/tuning.js';

/** The order of fewer trials is mostly chance. */
const MIN_TRIALS_TO_PRUNE = 4;
const KEPT_SHARE = 1 / 3;

/**
 * The best first, and of equals the earliest. Pruned trials follow the complete ones, by how far they got.
 * A trial must not win because its metric is undefined in the hard folds.
 */
export function rankTrials(trials: readonly TuningTrial[], sign: number): TuningTrial[] {
  const keyed = trials.map((trial) => {
    const scores = trial.state === 'complete' ? trial.scores : trial.interim;
    const defined = scores.filter((score) => score !== null).length;
    return { trial, isPartial: Number(trial.state !== 'complete'), defined, loss: sign * (meanScore(scores) ?? 0) };
  });
  return keyed
    .sort((a, b) => a.isPartial - b.isPartial || b.defined - a.defined || a.loss - b.loss)
    .map(({ trial }) => trial);
}

/** True if these folds have a worse mean than they had in the best third of the `earlier` trials that completed. */
export function fallsBehind(interim: FoldScores, earlier: readonly TuningTrial[], sign: number): boolean {
  const own = meanScore(interim);
  const others = earlier
    .filter(({ state }) => state === 'complete')
    .flatMap((trial) => meanScore(trial.interim.slice(0, interim.length)) ?? []);
  if (own === null || others.length < MIN_TRIALS_TO_PRUNE) return false;
  return others.filter((other) => sign * other < sign * own).length > KEPT_SHARE * others.length;
}
