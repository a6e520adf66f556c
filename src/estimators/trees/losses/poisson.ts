import { defineLoss } from './loss.js';
import { tweedie } from './tweedie.js';

const { link, checkLabels, lossOfRow, writeDerivatives, kernel } = tweedie;

/** The Tweedie loss with a variance power of 1. */
export const poisson = defineLoss({
  name: 'poisson',
  summary: "suits counts, multiplies the features' effects, and never predicts below 0",
  link,
  paramsOf: () => ({ power: 1 }),
  checkLabels,
  lossOfRow,
  reported: { ...tweedie.reported, label: 'Poisson deviance' },
  writeDerivatives,
  kernel,
});
