// Generated tables for the search for slices: some with a planted fault, and some with none.
import { createRandom, type Random } from '../../src/numeric/random.js';
import { sigmoid } from '../../src/numeric/stats.js';

interface Inputs {
  a: number;
  b: number;
  c: number;
  age: number;
  spend: number;
  region: string;
  channel: string;
  shop: number;
}

export interface Scenario {
  label(inputs: Inputs, random: Random, shock: number): number | string;
  experiment: Record<string, unknown>;
  /** What the first slice must be. Absent if there must be none. */
  planted?: RegExp;
}

const REGIONS = ['north', 'south', 'east', 'west', 'x'];
const CHANNELS = ['web', 'store', 'phone'];

/** `shock` is shared by the 20 rows of a shop, and is no input. */
export function generated({ label }: Pick<Scenario, 'label'>, count: number, seed: number) {
  const random = createRandom(seed, 'slices');
  let [shock, region] = [0, ''];
  return Array.from({ length: count }, (_, id) => {
    if (id % 20 === 0) [shock, region] = [random.normal(), REGIONS[random.below(5)]];
    const inputs = {
      a: random.normal(),
      b: random.normal(),
      c: random.normal(),
      age: 18 + random.below(62),
      spend: Math.exp(3 + random.normal()),
      region,
      channel: CHANNELS[random.below(3)],
      shop: Math.floor(id / 20),
    };
    return { id, ...inputs, weight: Math.exp(random.normal()), y: label(inputs, random, shock) };
  });
}

const signal = ({ a, b, channel }: Inputs): number => 1.5 * a - b + (channel === 'web' ? 0.7 : 0);
const draw = (logOdds: number, random: Random): number => Number(random.next() < sigmoid(logOdds));
const gumbel = (random: Random): number => -Math.log(-Math.log(random.next()));

function ofThree({ a, b }: Inputs, random: Random): string {
  const scores = [0, 2 * a, 2 * b].map((score) => score + gumbel(random));
  return 'pqr'[scores.indexOf(Math.max(...scores))];
}

const common = { label: 'y', id: ['id'], ignore: ['shop', 'weight'] };
const logistic = { ...common, task: 'classification', model: 'logistic-regression' };
const linear = { ...common, task: 'regression', model: 'linear-regression' };
const boosted = { model: 'gbt' };
const byShop = { split: { type: 'group', column: 'shop', folds: 3 }, ignore: ['weight'] };
const weighted = { weight: 'weight', ignore: ['shop'] };
const logLink = { model: { type: 'glm', family: 'gamma', link: 'log' } };

const correct: Scenario['label'] = (row, random) => draw(signal(row), random);
const flipped: Scenario['label'] = (row, random) => draw(row.region === 'x' ? -signal(row) : signal(row), random);
const randomised: Scenario['label'] = (row, random) => draw(row.region === 'x' ? 0 : signal(row), random);
const noisy: Scenario['label'] = (row, random) => signal(row) + random.normal() * (row.region === 'x' ? 3 : 1);
const growing: Scenario['label'] = (row, random) => Math.exp(signal(row) / 2 + 0.5 * random.normal());
const IN_X = /^region = x$/;

const isOldInX = ({ region, age }: Inputs): boolean => region === 'x' && age > 50;
const OLD_IN_X = /^age >= (4[5-9]|5[0-5]) and region = x$/;
const flippedInPair: Scenario['label'] = (row, random) => draw(isOldInX(row) ? -signal(row) : signal(row), random);
const randomisedInPair: Scenario['label'] = (row, random) => draw(isOldInX(row) ? 0 : signal(row), random);
const noisyInPair: Scenario['label'] = (row, random) => signal(row) + random.normal() * (isOldInX(row) ? 3 : 1);
const classesInPair: Scenario['label'] = (row, random) =>
  isOldInX(row) ? 'pqr'[random.below(3)] : ofThree(row, random);
/** Student's t with two degrees of freedom, which has no variance. */
const wild = (random: Random): number => random.normal() / Math.sqrt((random.normal() ** 2 + random.normal() ** 2) / 2);

export const SCENARIOS: Record<string, Scenario> = {
  'random classes': { label: (_, random) => draw(0, random), experiment: logistic },
  'random classes, forest': {
    label: (_, random) => draw(-1, random),
    experiment: { ...logistic, model: { type: 'random-forest', numTrees: 10 } },
  },
  logistic: { label: correct, experiment: logistic },
  'logistic, half held out': { label: correct, experiment: { ...logistic, split: { type: 'holdout', test: 0.5 } } },
  'logistic, rare class': { label: (row, random) => draw(signal(row) - 5, random), experiment: logistic },
  'logistic, one strong column': { label: ({ a }, random) => draw(4 * a - 3, random), experiment: logistic },
  'logistic, weighted': { label: correct, experiment: { ...logistic, ...weighted } },
  'logistic, undersampled': {
    label: (row, random) => draw(signal(row) - 2.5, random),
    experiment: { ...logistic, sampling: 'undersample' },
  },
  'logistic, grouped': {
    label: (row, random, shock) => draw(signal(row) + 2 * shock, random),
    experiment: { ...logistic, ...byShop },
  },
  'logistic, margins': { label: correct, experiment: { ...logistic, model: 'linear-svm' } },
  'three classes': { label: ofThree, experiment: logistic },
  'random numbers, skewed': { label: (_, random) => Math.exp(1.5 * random.normal()), experiment: linear },
  linear: { label: (row, random) => signal(row) + random.normal(), experiment: linear },
  'linear, grouped': {
    label: (row, random, shock) => signal(row) + shock + random.normal(),
    experiment: { ...linear, ...byShop },
  },
  'errors that grow with the level': { label: growing, experiment: { ...linear, ...logLink } },
  'mostly zeros': {
    label: (row, random) => draw(signal(row) / 3 - 3, random) * Math.exp(random.normal()),
    experiment: linear,
  },
  'heavy tails': { label: (row, random) => signal(row) + wild(random), experiment: linear },
  'linear, weighted': { label: (row, random) => signal(row) + random.normal(), experiment: { ...linear, ...weighted } },
  'random classes, gbt': { label: (_, random) => draw(0, random), experiment: { ...logistic, ...boosted } },
  'random numbers, gbt': { label: (_, random) => random.normal(), experiment: { ...linear, ...boosted } },
  'logistic, gbt': { label: correct, experiment: { ...logistic, ...boosted } },
  'linear, gbt': { label: (row, random) => signal(row) + random.normal(), experiment: { ...linear, ...boosted } },
  'linear, repeated ids': {
    label: (row, random, shock) => signal(row) + shock + random.normal(),
    experiment: { ...linear, id: ['shop'], ignore: ['id', 'weight'] },
  },

  'pair flipped': { label: flippedInPair, experiment: logistic, planted: OLD_IN_X },
  'pair randomised': { label: randomisedInPair, experiment: logistic, planted: OLD_IN_X },
  'pair randomised, gbt': { label: randomisedInPair, experiment: { ...logistic, ...boosted }, planted: OLD_IN_X },
  'pair randomised, three classes': { label: classesInPair, experiment: logistic, planted: OLD_IN_X },
  'pair randomised, three classes, gbt': {
    label: classesInPair,
    experiment: { ...logistic, ...boosted },
    planted: OLD_IN_X,
  },
  'pair noisy': { label: noisyInPair, experiment: linear, planted: OLD_IN_X },
  'pair noisy, gbt': { label: noisyInPair, experiment: { ...linear, ...boosted }, planted: OLD_IN_X },
  flipped: { label: flipped, experiment: logistic, planted: IN_X },
  'flipped, weighted': { label: flipped, experiment: { ...logistic, ...weighted }, planted: IN_X },
  'flipped, margins': { label: flipped, experiment: { ...logistic, model: 'linear-svm' }, planted: IN_X },
  randomised: { label: randomised, experiment: logistic, planted: IN_X },
  'randomised, gbt': { label: randomised, experiment: { ...logistic, ...boosted }, planted: IN_X },
  'randomised from an age': {
    label: (row, random) => draw(row.age >= 60 ? 0 : signal(row), random),
    experiment: logistic,
    planted: /^age >= (5[5-9]|6[0-5])$/,
  },
  'randomised, three classes': {
    label: (row, random) => (row.region === 'x' ? 'pqr'[random.below(3)] : ofThree(row, random)),
    experiment: logistic,
    planted: IN_X,
  },
  'missed interaction, classes': {
    label: (row, random) => draw(signal(row) - 1.5 + (row.region === 'x' && row.channel === 'store' ? 4 : 0), random),
    experiment: logistic,
    planted: /^region = x and channel = /,
  },
  'missed interaction, regression': {
    label: (row, random) => signal(row) + row.b * row.c + random.normal(),
    experiment: linear,
    planted: /\bb\b.* and .*\bc\b/,
  },
  bias: {
    label: (row, random) => signal(row) + random.normal() + (row.region === 'x' ? 1 : 0),
    experiment: { ...linear, ignore: ['shop', 'weight', 'region'], evaluate: { by: ['region'] } },
    planted: IN_X,
  },
  noise: { label: noisy, experiment: linear, planted: IN_X },
  'noise, gbt': { label: noisy, experiment: { ...linear, ...boosted }, planted: IN_X },
  'noise, with errors that grow': {
    label: (row, random) =>
      Math.exp(signal(row) / 2) * (1 + (row.region === 'x' ? 1.8 : 0.6) * 0.5 * (2 * random.next() - 1)),
    experiment: { ...linear, ...logLink },
    planted: IN_X,
  },
};
