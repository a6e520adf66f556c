import { softmaxLink } from './links.js';
import { logShares } from './log-shares.js';
import { logistic } from './logistic.js';
import { defineLoss } from './loss.js';

/** One divided by the probability of a class. */
function inverseProbability(scores: Float64Array, rowCount: number, row: number, ofClass: number): number {
  const own = scores[ofClass * rowCount + row];
  let total = 0;
  for (let i = row; i < scores.length; i += rowCount) total += Math.exp(scores[i] - own);
  return total;
}

/** Log loss for more than two classes. Users know it by the same name as that for two. */
export const softmax = defineLoss({
  name: logistic.name,
  summary: logistic.summary,
  link: softmaxLink,
  startingScores: logShares,
  lossOfRow: ({ targets, scores }, row) => Math.log(inverseProbability(scores, targets.length, row, targets[row])),
  reported: logistic.reported,
  writeDerivatives({ targets, weights, scores }, { from, to, gradients, hessians, score }) {
    for (let row = from; row < to; row++) {
      const probability = 1 / inverseProbability(scores, targets.length, row, score);
      gradients[row] = weights[row] * (probability - Number(targets[row] === score));
      hessians[row] = weights[row] * probability * (1 - probability);
    }
  },
  kernel: {
    beforeRound(kernel, { range: [from, to, , , scores], rowCount, scoreCount, perRound }) {
      kernel.softmax(from, to, scores, rowCount, scoreCount, perRound);
    },
    writePairs(kernel, { range: [from, to, targets, weights, , pairs], score, rowCount, scoreCount, perRound }) {
      // All classes move in the same round, so each takes a shorter step than it would alone.
      const damping = scoreCount / Math.max(scoreCount - 1, 1);
      kernel.classPairs(from, to, targets, weights, perRound + score * rowCount * 8, pairs, score, damping);
    },
  },
});
