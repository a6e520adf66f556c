import { logGamma } from '../../../numeric/distributions.js';
import type { FamilyName, LinkName } from '../state.js';

export interface Family {
  variance(mean: number): number;
  /** The mean that fitting starts from. */
  start(label: number, weight: number): number;
  deviance(label: number, mean: number): number;
  allows(label: number): boolean;
  /** Reads after "must be". */
  allowed: string;
  /** `dispersion` is the deviance over the total weight. Absent where there is no closed form. */
  logLikelihood?(label: number, mean: number, weight: number, dispersion: number): number;
}

const TINY = 1e-16;
const POSITIVE = [TINY, Number.MAX_VALUE] as const;

/** Predictions are held within these bounds. */
export const MEAN_RANGE: Record<FamilyName, readonly [low: number, high: number]> = {
  gaussian: [-Number.MAX_VALUE, Number.MAX_VALUE],
  binomial: [TINY, 1 - TINY],
  poisson: POSITIVE,
  gamma: POSITIVE,
  tweedie: POSITIVE,
};

/** The default comes first. Tweedie takes `linkPower`. */
export const LINKS: Record<Exclude<FamilyName, 'tweedie'>, LinkName[]> = {
  gaussian: ['identity', 'log', 'inverse'],
  binomial: ['logit', 'probit', 'cloglog'],
  poisson: ['log', 'identity', 'sqrt'],
  gamma: ['inverse', 'identity', 'log'],
};

export const estimatesDispersion = (family: FamilyName): boolean => family !== 'binomial' && family !== 'poisson';

const timesLogRatio = (y: number, mean: number): number => (y === 0 ? 0 : y * Math.log(y / mean));
const logFactorial = (n: number): number => logGamma(n + 1);

const FAMILIES: Record<keyof typeof LINKS, Family> = {
  gaussian: {
    variance: () => 1,
    start: (y) => y,
    deviance: (y, mean) => (y - mean) ** 2,
    allows: () => true,
    allowed: 'a number',
    logLikelihood: (y, mean, weight, dispersion) =>
      -(Math.log((2 * Math.PI * dispersion) / weight) + (weight * (y - mean) ** 2) / dispersion) / 2,
  },
  binomial: {
    variance: (mean) => mean * (1 - mean),
    start: (y, weight) => (weight * y + 0.5) / (weight + 1),
    deviance: (y, mean) => 2 * (timesLogRatio(y, mean) + timesLogRatio(1 - y, 1 - mean)),
    allows: (y) => y >= 0 && y <= 1,
    allowed: 'from 0 to 1',
    logLikelihood(y, mean, weight) {
      const [trials, successes] = [Math.round(weight), Math.round(y * weight)];
      const ways = trials > 1 ? logFactorial(trials) - logFactorial(successes) - logFactorial(trials - successes) : 0;
      return ways + successes * Math.log(mean) + (trials - successes) * Math.log1p(-mean);
    },
  },
  poisson: {
    variance: (mean) => mean,
    start: (y) => Math.max(y, 0.1),
    deviance: (y, mean) => 2 * (timesLogRatio(y, mean) - (y - mean)),
    allows: (y) => y >= 0,
    allowed: '0 or more',
    logLikelihood: (y, mean, weight) =>
      Number.isInteger(y) ? weight * (y * Math.log(mean) - mean - logFactorial(y)) : Number.NaN,
  },
  gamma: {
    variance: (mean) => mean * mean,
    start: (y) => y,
    deviance: (y, mean) => 2 * ((y - mean) / mean - Math.log(y / mean)),
    allows: (y) => y > 0,
    allowed: 'above 0',
    logLikelihood(y, mean, weight, dispersion) {
      const [shape, scaled] = [1 / dispersion, y / (mean * dispersion)];
      return weight * (shape * Math.log(scaled) - scaled - Math.log(y) - logGamma(shape));
    },
  },
};

const tweedie = (p: number): Family => ({
  variance: (mean) => mean ** p,
  start: (y) => (y === 0 ? 0.1 : y),
  deviance: (y, mean) =>
    2 * (y ** (2 - p) / ((1 - p) * (2 - p)) - (y * mean ** (1 - p)) / (1 - p) + mean ** (2 - p) / (2 - p)),
  allows: (y) => (p < 2 ? y >= 0 : y > 0),
  allowed: p < 2 ? '0 or more' : 'above 0',
});

/** Tweedie's variance powers 0, 1 and 2 are the families known by these names. */
export const tweedieName = (p: number): FamilyName => (['gaussian', 'poisson', 'gamma'] as const)[p] ?? 'tweedie';

export const familyOf = (name: FamilyName, variancePower: number): Family =>
  name === 'tweedie' ? tweedie(variancePower) : FAMILIES[name];
