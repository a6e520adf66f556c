import { identityLink } from './links.js';
import { defineLoss } from './loss.js';
import { quantileOfResiduals, quantileOfTargets } from './weighted-quantile.js';

export const absolute = defineLoss({
  name: 'absolute',
  summary: 'predicts the median, and resists outliers',
  link: identityLink,
  predictsQuantile: true,
  startingScores: (rows) => [quantileOfTargets(rows, 0.5)],
  lossOfRow: ({ targets, scores }, row) => Math.abs(targets[row] - scores[row]),
  reported: { label: 'MAE' },
  writeDerivatives({ targets, weights, scores }, { from, to, gradients, hessians }) {
    for (let row = from; row < to; row++) {
      gradients[row] = weights[row] * Math.sign(scores[row] - targets[row]);
      hessians[row] = weights[row];
    }
  },
  refitLeaf: (rows, leaf) => quantileOfResiduals(rows, leaf, 0.5),
  kernel: { writePairs: (kernel, { range }) => kernel.absolutePairs(...range) },
  sparkName: 'absolute',
});
