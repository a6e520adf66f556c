// Generated data and models whose exported SQL must give their own predictions, on any engine.
import { createRandom } from '../../../src/numeric/random.js';

export const ODD_NAME = 'it\'s "odd"; `drop` -- \\ 名';
const CITIES = ["O'Hara", 'back\\slash', 'Paris', 'paris', '北京', '"); drop table t; --', '$' + '{env:HOME}', 'a,b'];

/** New rows have blanks in every feature, unseen categories, and numbers beyond those of training. */
export function generateRows(count, isNew = false) {
  const random = createRandom(isNew ? 2 : 1, 'rows');
  const orBlank = (value, share = 0) => (random.next() < (isNew ? 0.1 : share) ? null : value);
  return Array.from({ length: count }, (_, id) => {
    const [x, y] = [random.next() * 4 - 2, random.next() * 4 - 2].map((value) => Math.round(value * 100) / 100);
    const [city, shop] = [random.below(CITIES.length + +isNew), random.below(isNew ? 45 : 40)];
    const signal = x - 0.6 * y + (city % 3) - 1 + (shop % 2) + 3 * (random.next() - 0.5);
    return {
      id,
      x: orBlank(isNew ? 1.5 * x : x, 0.1),
      [ODD_NAME]: orBlank(y),
      select: orBlank(CITIES[city] ?? 'unseen', 0.1),
      shop: orBlank(`s${shop}`),
      size: orBlank(random.below(isNew ? 5 : 4) - 1),
      member: orBlank(random.next() < 0.5),
      joined: orBlank(`2020-01-${10 + random.below(isNew ? 6 : 4)}`),
      exposure: Math.round(random.next() * 50) / 1000 + 0.001,
      late: signal > 0.5 ? 1 : 0,
      grade: signal < -0.5 ? "low'" : signal < 1.2 ? 'middle' : 'high',
      amount: Math.round(100 * Math.exp(1.5 + signal / 8)) / 100,
    };
  });
}

const LABELS = ['late', 'grade', 'amount'];

export const withoutLabels = (rows) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => !LABELS.includes(name))));

const supervised = (label, model, more = {}) => ({
  task: label === 'amount' ? 'regression' : 'classification',
  label,
  ignore: LABELS.filter((name) => name !== label),
  model,
  ...more,
});

const clustering = (model, more = {}) => ({ task: 'clustering', ignore: LABELS, model, ...more });

const glm = (label, options) => supervised(label, { type: 'glm', regParam: 0.01, ...options });

const FOREST = { type: 'random-forest', numTrees: 2, maxDepth: 3 };
const blend = (label, members, more) =>
  supervised(label, { type: 'blend', members, weights: [2, 1], folds: 0, ...more });

export const CASES = {
  'linear regression': supervised('amount', { type: 'linear-regression' }),
  'logistic regression with a threshold': supervised('late', { type: 'logistic-regression' }, { threshold: 0.3 }),
  'logistic regression of three classes': supervised('grade', { type: 'logistic-regression', regParam: 0.01 }),
  'an SVM': supervised('late', { type: 'linear-svm' }),
  'an SVM of three classes': supervised('grade', { type: 'linear-svm' }),
  'an SVM with Platt scaling': supervised('late', { type: 'linear-svm' }, { calibration: 'platt' }),
  'a GLM with the log link and an offset': glm('amount', { family: 'poisson', offsetCol: 'exposure' }),
  'a GLM with the inverse link': glm('amount', { family: 'gamma' }),
  'a GLM with the sqrt link': glm('amount', { family: 'poisson', link: 'sqrt' }),
  'a GLM with a power link': glm('amount', { family: 'tweedie', variancePower: 1.5 }),
  'a GLM with the probit link': glm('late', { link: 'probit' }),
  'a GLM with the cloglog link': glm('late', { link: 'cloglog' }),
  'isotonic regression': supervised('amount', { type: 'isotonic', featureIndex: 0 }),
  'a tree': supervised('grade', { type: 'decision-tree', maxDepth: 5 }),
  'a small forest with Platt scaling': supervised(
    'late',
    { type: 'random-forest', numTrees: 4, maxDepth: 4 },
    { calibration: 'platt' },
  ),
  'a large forest with isotonic calibration': supervised(
    'late',
    { type: 'random-forest', numTrees: 30 },
    { calibration: 'isotonic' },
  ),
  'a regression forest': supervised('amount', { type: 'random-forest', numTrees: 10 }),
  'many boosted stumps': supervised('late', { type: 'gbt', maxIter: 150, maxDepth: 1, stepSize: 0.02 }),
  'boosted trees of three classes': supervised('grade', { type: 'gbt', maxIter: 60, stepSize: 0.03 }),
  'a blend with eliminated columns': blend('late', [
    { ...FOREST, features: [{ type: 'recursive-elimination', k: 2, step: 9 }] },
    'scorecard',
  ]),
  'a blend of probabilities': blend('grade', [FOREST, { type: 'logistic-regression', regParam: 0.01 }], {
    average: 'probabilities',
  }),
  'a blend with an offset': blend('amount', [FOREST, { type: 'glm', family: 'poisson', offsetCol: 'exposure' }]),
  'numbers and dates as categories': supervised(
    'amount',
    { type: 'linear-regression' },
    {
      features: [
        { type: 'string-indexer', columns: ['size', 'joined', 'exposure'] },
        { type: 'one-hot', dropLast: false, maxCategories: 20 },
        { type: 'imputer', strategy: 'mean' },
        { type: 'min-max-scaler' },
      ],
    },
  ),
  'dates as days, and chosen features': supervised(
    'amount',
    { type: 'linear-regression' },
    {
      features: [
        { type: 'vector-assembler', columns: ['joined', 'select', 'x', 'member'] },
        { type: 'select-top-k', k: 4, numTrees: 2 },
      ],
    },
  ),
  'k-means on scores, with tags': clustering(
    { type: 'kmeans', starts: 2 },
    {
      features: [
        { type: 'vector-assembler', columns: ['x', ODD_NAME, 'size'] },
        { type: 'score', lowerIsBetter: ['size'] },
      ],
      tags: ["top's", 'middle', '低'].map((name, rank) => ({ id: 38 + rank, name })),
    },
  ),
  'bisecting k-means': clustering({ type: 'bisecting-kmeans', k: 5, starts: 2 }),
  'prep that makes the label and a feature': supervised(
    'big',
    { type: 'logistic-regression', regParam: 0.01 },
    {
      prep: [
        { type: 'filter', where: 'amount > 3', trainOnly: true },
        {
          type: 'derive',
          columns: {
            big: 'amount > 5',
            ratio: { divide: ['x', 'size'] },
            weekday: { time: 'joined', part: 'weekday' },
          },
        },
        { type: 'sql', query: 'select *, length("select") as letters from input' },
      ],
    },
  ),
};
