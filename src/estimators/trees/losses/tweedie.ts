import { logLink } from './links.js';
import { defineLoss, MAX_DERIVATIVE } from './loss.js';

const DEFAULT_POWER = 1.5;

export const tweedie = defineLoss({
  name: 'tweedie',
  summary: "suits amounts that are often 0, multiplies the features' effects, and never predicts below 0",
  link: logLink,
  options: (z) => ({
    variancePower: z
      .number()
      .min(1)
      .max(2)
      .optional()
      .describe(
        `For \`tweedie\`: 1 is Poisson and 2 is gamma. Default: ${DEFAULT_POWER}. Raise it where large labels are much noisier than small ones.`,
      ),
  }),
  paramsOf: ({ variancePower = DEFAULT_POWER }) => ({ power: variancePower }),

  checkLabels({ min, max }, { power }) {
    if (power === 2) return min > 0 ? undefined : 'with variancePower 2 needs labels above 0';
    return min >= 0 && max > 0 ? undefined : 'needs labels of 0 or more, and some above 0';
  },

  // Half the deviance (Jørgensen 1987), which is 0 where the prediction equals the target.
  lossOfRow({ targets, scores, params: { power } }, row) {
    const target = targets[row];
    const score = scores[row];
    const mean = Math.exp(score);
    if (power === 1.5) return (2 * (Math.sqrt(target) - Math.sqrt(mean)) ** 2) / Math.sqrt(mean);
    if (power === 1) return (target > 0 ? target * (Math.log(target) - score) : 0) - target + mean;
    if (power === 2) return score - Math.log(target) + target / mean - 1;
    const scale = Math.exp((1 - power) * score);
    const constant = Math.exp((2 - power) * Math.log(target)) / (1 - power) / (2 - power);
    return constant - (target * scale) / (1 - power) + (mean * scale) / (2 - power);
  },
  reported: { label: 'Tweedie deviance', ofMean: (mean) => 2 * mean },

  // The Hessian is the expected one, as in Fisher scoring.
  writeDerivatives({ targets, weights, scores, params: { power } }, { from, to, gradients, hessians }) {
    for (let row = from; row < to; row++) {
      const mean = Math.exp(scores[row]);
      const scale = Math.exp((1 - power) * scores[row]);
      gradients[row] = weights[row] * (mean - targets[row]) * scale;
      hessians[row] = weights[row] * mean * scale;
    }
  },

  kernel: {
    writePairs: (kernel, { range, params }) => kernel.tweediePairs(...range, params.power, MAX_DERIVATIVE),
    // The mean target is 1, so the mean cap is twice `MAX_DERIVATIVE`.
    maxSums: (_, totalWeight) => [2 * MAX_DERIVATIVE * totalWeight, 2 * MAX_DERIVATIVE * totalWeight],
  },
});
