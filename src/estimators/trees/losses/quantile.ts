import { identityLink } from './links.js';
import { defineLoss } from './loss.js';
import { quantileOfResiduals, quantileOfTargets } from './weighted-quantile.js';

/** The pinball loss. */
export const quantile = defineLoss({
  name: 'quantile',
  summary: 'predicts the quantile that the option `quantile` sets',
  link: identityLink,
  predictsQuantile: true,
  options: (z) => ({
    quantile: z
      .number()
      .gt(0)
      .lt(1)
      .optional()
      .describe('For the loss `quantile`: the share of labels that should fall below the prediction. Default: 0.5.'),
  }),
  paramsOf: (options) => ({ share: options.quantile ?? 0.5 }),
  startingScores: (rows) => [quantileOfTargets(rows, rows.params.share)],
  lossOfRow({ targets, scores, params: { share } }, row) {
    const residual = targets[row] - scores[row];
    return residual * (residual > 0 ? share : share - 1);
  },
  reported: { label: 'Pinball loss' },
  writeDerivatives({ targets, weights, scores, params: { share } }, { from, to, gradients, hessians }) {
    for (let row = from; row < to; row++) {
      const residual = targets[row] - scores[row];
      gradients[row] = weights[row] * (residual > 0 ? -share : residual < 0 ? 1 - share : 0);
      hessians[row] = weights[row];
    }
  },
  refitLeaf: (rows, leaf) => quantileOfResiduals(rows, leaf, rows.params.share),
  kernel: { writePairs: (kernel, { range, params }) => kernel.quantilePairs(...range, params.share) },
});
