import { identityLink } from './links.js';
import { defineLoss } from './loss.js';

/** How many times their first size the residuals may become before their sums could overflow. */
const HEADROOM = 64;

export const squared = defineLoss({
  name: 'squared',
  summary: 'predicts the mean',
  link: identityLink,
  lossOfRow: ({ targets, scores }, row) => (targets[row] - scores[row]) ** 2 / 2,
  reported: { label: 'RMSE', ofMean: (mean) => Math.sqrt(2 * mean) },
  writeDerivatives({ targets, weights, scores }, { from, to, gradients, hessians }) {
    for (let row = from; row < to; row++) {
      gradients[row] = weights[row] * (scores[row] - targets[row]);
      hessians[row] = weights[row];
    }
  },
  hasConstantHessian: true,
  hasSquaredUnits: true,
  kernel: {
    writePairs: (kernel, { range }) => kernel.squaredPairs(...range),
    maxSums({ targets, weights }, totalWeight) {
      let squares = 0;
      for (let row = 0; row < targets.length; row++) squares += weights[row] * targets[row] ** 2;
      return [totalWeight, HEADROOM * Math.sqrt(squares * totalWeight)];
    },
  },
  sparkName: 'squared',
});
