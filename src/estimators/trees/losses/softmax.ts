import { softmaxLink } from './links.js';
import { logShares } from './log-shares.js';
import { logistic } from './logistic.js';
import { defineLoss, type LossRows } from './loss.js';

/** One divided by the probability of a class. */
function inverseProbability({ targets, scores }: LossRows, row: number, ofClass: number): number {
  const rowCount = targets.length;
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
  options: {},
  startingScores: logShares,
  lossOfRow: (rows, row) => Math.log(inverseProbability(rows, row, rows.targets[row])),
  derivatives(rows, row, score) {
    const probability = 1 / inverseProbability(rows, row, score);
    return {
      gradient: rows.weights[row] * (probability - Number(rows.targets[row] === score)),
      hessian: rows.weights[row] * probability * (1 - probability),
    };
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
