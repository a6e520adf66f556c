// The loss of each row as trees are added. Each tree is visited once, so all stages together cost about one prediction.
import type { Features } from '../../../core/table/table.js';
import type { Steps } from '../../../numeric/steps.js';
import type { TreeLoss } from '../losses/loss.js';
import type { Ensemble } from '../state.js';
import { MIN_ROWS_TO_SWEEP, sweepingScorer } from './sweep.js';
import { BLOCK_ROWS, walkingScorer } from './walk.js';

export interface StagedRows {
  features: Features;
  /** Class positions, or values in the label's own units. */
  labels: Float64Array;
}

/** For each set of rows, and each number of trees in `ends`, which ascend: every row's loss. */
export function* stagedLosses(
  state: Ensemble,
  ends: readonly number[],
  { loss, params }: { loss: TreeLoss; params: unknown },
  sets: readonly StagedRows[],
): Steps<Float64Array[][]> {
  const areMany = sets.some(({ labels }) => labels.length >= MIN_ROWS_TO_SWEEP);
  const scorer = (areMany && (yield* sweepingScorer(state))) || (yield* walkingScorer(state));
  const targets = new Float64Array(BLOCK_ROWS);
  const block = { targets, weights: new Float64Array(BLOCK_ROWS).fill(1), scores: scorer.scores, params };
  const most = loss.reported?.maxOfRow ?? Number.POSITIVE_INFINITY;
  const results: Float64Array[][] = [];
  for (const { features, labels } of sets) {
    const losses = ends.map(() => new Float64Array(labels.length));
    for (let first = 0; first < labels.length; first += BLOCK_ROWS) {
      yield;
      const count = Math.min(BLOCK_ROWS, labels.length - first);
      targets.set(labels.subarray(first, first + count));
      for (const [at, score] of state.base.entries()) scorer.scores.fill(score, at * BLOCK_ROWS, (at + 1) * BLOCK_ROWS);
      scorer.readRows(features.columns, first, count);
      for (let stage = 0; stage < ends.length; stage++) {
        scorer.addTrees(stage > 0 ? ends[stage - 1] : 0, ends[stage], count);
        const own = losses[stage];
        for (let row = 0; row < count; row++) own[first + row] = Math.min(most, loss.lossOfRow(block, row));
      }
    }
    results.push(losses);
  }
  return results;
}
