import { AssayError, counted } from '../../../core/errors.js';
import type { Predictor } from '../../../core/stage/estimator.js';
import { sigmoid } from '../../../numeric/stats.js';
import { type Steps, stepwise } from '../../../numeric/steps.js';
import { checkEnsemble, type Ensemble } from '../state.js';
import { MIN_ROWS_TO_SWEEP, sweepingScorer } from './sweep.js';
import { BLOCK_ROWS, copy, type TreeScorer, walkingScorer } from './walk.js';

export const loadEnsemble = stepwise(function* (state: Ensemble): Steps<Predictor> {
  yield* checkEnsemble(state);
  const { base, importances } = state;
  let [forFew, forMany]: (TreeScorer | undefined)[] = [];
  function* scorerFor(rowCount: number): Steps<TreeScorer> {
    if (rowCount < MIN_ROWS_TO_SWEEP) {
      forFew ??= yield* walkingScorer(state);
      return forFew;
    }
    forMany ??= (yield* sweepingScorer(state)) ?? (yield* scorerFor(1));
    return forMany;
  }

  return stepwise(function* ({ columns, rowCount }) {
    if (columns.length !== importances.length) {
      const expected = counted(importances.length, 'feature');
      throw new AssayError('INVALID_MODEL', `The trees were grown on ${expected}, but are given ${columns.length}.`);
    }
    const scorer = yield* scorerFor(rowCount);
    const scores = base.map(() => new Float64Array(rowCount));
    for (let first = 0; first < rowCount; first += BLOCK_ROWS) {
      if (rowCount >= MIN_ROWS_TO_SWEEP) yield;
      const count = Math.min(BLOCK_ROWS, rowCount - first);
      for (let i = 0; i < base.length; i++) scorer.scores.fill(base[i], i * BLOCK_ROWS, i * BLOCK_ROWS + count);
      scorer.readRows(columns, first, count);
      scorer.addTrees(0, state.trees.length, count);
      for (let i = 0; i < base.length; i++) copy(scorer.scores, i * BLOCK_ROWS, scores[i], first, count);
    }
    return combine(state, scores);
  });
});

/** Turns scores into predictions, in place. */
function combine(state: Ensemble, scores: Float64Array[]): Float64Array[] {
  const [first] = scores;
  if (state.combine === 'mean') {
    for (const score of scores) for (let row = 0; row < score.length; row++) score[row] /= state.trees.length;
  } else if (state.combine === 'exp') {
    for (let row = 0; row < first.length; row++) first[row] = Math.exp(first[row]);
  } else if (state.combine === 'logistic') {
    const other = new Float64Array(first.length);
    for (let row = 0; row < first.length; row++) {
      first[row] = sigmoid(first[row]);
      other[row] = 1 - first[row];
    }
    return [other, first];
  } else if (state.combine === 'softmax') {
    for (let row = 0; row < first.length; row++) {
      let [top, total] = [first[row], 0];
      for (const score of scores) top = Math.max(top, score[row]);
      for (const score of scores) {
        score[row] = Math.exp(score[row] - top);
        total += score[row];
      }
      for (const score of scores) score[row] /= total;
    }
  }
  return scores;
}
