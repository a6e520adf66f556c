import { sigmoid } from '../../../numeric/stats.js';
import { logitLink } from './links.js';
import { logShares } from './log-shares.js';
import { defineLoss } from './loss.js';

/** Log loss for two classes. */
export const logistic = defineLoss({
  name: 'logistic',
  summary: 'predicts the probability of each class',
  link: logitLink,
  startingScores(rows, totalWeight) {
    const [negative, positive] = logShares(rows, totalWeight, 2);
    return [positive - negative];
  },
  lossOfRow: ({ targets, scores }, row) => Math.log1p(Math.exp((1 - 2 * targets[row]) * scores[row])),
  reported: { label: 'Log loss', maxOfRow: -Math.log(1e-15) },
  writeDerivatives({ targets, weights, scores }, { from, to, gradients, hessians }) {
    for (let row = from; row < to; row++) {
      const probability = sigmoid(scores[row]);
      gradients[row] = weights[row] * (probability - targets[row]);
      hessians[row] = weights[row] * probability * (1 - probability);
    }
  },
  kernel: { writePairs: (kernel, { range }) => kernel.logisticPairs(...range) },
  sparkName: 'logistic',
});
