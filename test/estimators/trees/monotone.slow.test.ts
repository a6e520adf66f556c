import { expect, it } from 'vitest';
import { gbt } from '../../../src/estimators/trees/boosting/gbt.js';
import { decisionTree } from '../../../src/estimators/trees/forest/decision-tree.js';
import { randomForest } from '../../../src/estimators/trees/forest/random-forest.js';
import { loadModel } from '../../../src/index.js';
import { borrowers, credit, runOnce } from '../../support/credit.js';
import { categorical, classification, drawing, regression, train } from './support.js';

const draw = drawing(1200);
const [x0, x1] = [draw((random) => (random.next() < 0.1 ? null : random.next())), draw((random) => random.next())];
const group = draw((random) => random.below(4));
// The label waves, and in one group runs the other way, so that free trees break both limits.
const signal = draw(
  (random, row) =>
    (group[row] ? 3 : -1) * (x0[row] ?? -1) +
    Math.sin(15 * x0[row]) -
    2 * x1[row] +
    Math.cos(12 * x1[row]) +
    random.normal(),
);
const columns = [x0, x1, categorical(group, 4)];
const SETS = {
  number: regression(
    columns,
    signal.map((value) => 1000 + 50 * value),
  ),
  class: classification(
    columns,
    signal.map((value) => Number(value > 0)),
  ),
};
const monotone = { x0: 'up', x1: 'down' };

/** How many steps along a limited feature go the wrong way, and how many the right way. */
function steps(predict) {
  const found = { wrong: 0, right: 0 };
  for (const [feature, way] of [
    [0, 1],
    [1, -1],
  ]) {
    const at = (value) =>
      predict(
        ...columns.with(
          feature,
          x1.map(() => value),
        ),
      );
    for (let [step, before] = [0, at(-1)]; step <= 25; step++) {
      const after = at(step / 24);
      for (const [row, value] of after.entries())
        if (value !== before[row]) found[(value - before[row]) * way > 0 ? 'right' : 'wrong']++;
      before = after;
    }
  }
  return found;
}

it.each(
  [
    ['gbt', gbt, 'class', { maxIter: 30 }],
    ['gbt', gbt, 'number', { maxIter: 30 }],
    ['gbt for the median', gbt, 'number', { maxIter: 30, lossType: 'absolute' }],
    ['gbt with random cuts and smoothed paths', gbt, 'number', { maxIter: 30, randomCuts: 2, pathSmoothing: 10 }],
    ['a forest', randomForest, 'class', { numTrees: 8 }],
    ['a forest', randomForest, 'number', { numTrees: 8 }],
    ['one tree', decisionTree, 'class', { maxDepth: 8 }],
  ].map(([name, estimator, label, options]) => ({ name, estimator, label, options })),
)('$name of a $label keeps its limits in every row', async ({ estimator, label, options }) => {
  expect(steps((await train(estimator, SETS[label], options)).predict).wrong).toBeGreaterThan(100);
  const { wrong, right } = steps((await train(estimator, SETS[label], { ...options, monotone })).predict);
  expect(wrong).toBe(0);
  expect(right).toBeGreaterThan(1000);
});

const rows = borrowers(1500);
const limited = (limits, changes) =>
  credit(rows, { model: { type: 'gbt', maxIter: 20, monotone: limits }, ...changes });

it.each([[['imputer', 'standard-scaler']], [[{ type: 'woe', monotone: true }]]])(
  'follows a limit through %j',
  async (features) => {
    const model = await loadModel((await runOnce(limited({ Debt: 'up' }, { features }))).model);
    for (const row of rows.slice(0, 10)) {
      const risks = (await model.predict(Array.from({ length: 21 }, (_, step) => ({ ...row, debt: 5 * step })))).map(
        ({ probability }) => probability,
      );
      expect(risks).toEqual(risks.toSorted((a, b) => a - b));
      expect(risks[20]).toBeGreaterThan(risks[0]);
    }
  },
);

it.each([
  [{ job: 'up' }, {}, 'it is a category'],
  [{ dept: 'up' }, {}, 'There is no column "dept"'],
  [
    { months: 'up' },
    { features: [{ type: 'string-indexer', columns: ['months'] }] },
    'string-indexer does not keep its order',
  ],
  [{ debt: 'up' }, { label: 'job' }, 'need a label with two classes'],
])('refuses the limit %j', async (limits, changes, message) => {
  await expect(runOnce(limited(limits, changes))).rejects.toThrow(message);
});
