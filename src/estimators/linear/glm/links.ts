import { normalCdf, normalDensity, normalQuantile } from '../../../numeric/distributions.js';
import { sigmoid } from '../../../numeric/stats.js';
import type { GlmState, LinkName } from '../state.js';

export interface Link {
  score(mean: number): number;
  mean(score: number): number;
  /** The derivative of the mean by the score. */
  derivative(score: number, mean: number): number;
  /** True if the inverse link exists only for scores above 0. */
  needsPositive?: boolean;
}

const power = (exponent: number): Link => ({
  score: (mean) => mean ** exponent,
  // A negative score has no mean, so it is treated as 0.
  mean: (score) => Math.max(score, 0) ** (1 / exponent),
  derivative: (score, mean) => mean / (exponent * score),
  needsPositive: true,
});

const NAMED: Record<LinkName, Link> = {
  identity: { score: (mean) => mean, mean: (score) => score, derivative: () => 1 },
  log: { score: Math.log, mean: Math.exp, derivative: (_, mean) => mean },
  inverse: { score: (mean) => 1 / mean, mean: (score) => 1 / score, derivative: (_, mean) => -mean * mean },
  sqrt: { score: Math.sqrt, mean: (score) => score * score, derivative: (score) => 2 * score },
  logit: { score: (mean) => Math.log(mean / (1 - mean)), mean: sigmoid, derivative: (_, mean) => mean * (1 - mean) },
  probit: { score: normalQuantile, mean: normalCdf, derivative: (score) => Math.max(normalDensity(score), 1e-15) },
  cloglog: {
    score: (mean) => Math.log(-Math.log1p(-mean)),
    mean: (score) => -Math.expm1(-Math.exp(score)),
    derivative: (_, mean) => (mean - 1) * Math.log1p(-mean),
  },
};

const NAMED_POWERS = new Map<number, LinkName>([
  [1, 'identity'],
  [0, 'log'],
  [-1, 'inverse'],
  [0.5, 'sqrt'],
]);

export const powerLink = (exponent: number): GlmState['link'] => NAMED_POWERS.get(exponent) ?? exponent;

export const linkOf = (link: GlmState['link']): Link => (typeof link === 'number' ? power(link) : NAMED[link]);
