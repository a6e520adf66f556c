// The rates of false alarms, the power and the coverage that docs/fairness.md gives.
// ASSAY_SHOW_RATES=1 prints them, from more trials.

import { expect, it } from 'vitest';
import { disparitiesOf } from '../../src/metrics/fairness/disparity.js';
import { pooledImpact } from '../../src/metrics/fairness/over-folds.js';
import { proxiesOf } from '../../src/metrics/fairness/proxies.js';
import { takeScored } from '../../src/metrics/metrics.js';
import { createRandom } from '../../src/numeric/random.js';
import { indexes } from '../../src/numeric/stats.js';
import { atOnce } from '../../src/numeric/steps.js';
import { estimate } from '../../src/runs/compare/intervals.js';
import { groupedRows } from '../support/fairness.js';
import { table } from '../support/index.js';

const TRIALS = process.env.ASSAY_SHOW_RATES ? 1000 : 200;
/** Three standard errors of a share near 5% or 95%. */
const SLACK = 3 * Math.sqrt((0.05 * 0.95) / TRIALS);
const TOP_RATE = 0.75;

/** Every other group is approved at `ratio` times the rate of the rest. A customer's rows mostly share their decision. */
function simulated(random, ratio, { rows, groups = 2, isWeighted, perCustomer = 1, isCrossed }) {
  const [names, others, predicted] = [[], [], new Float64Array(rows)];
  for (let first = 0; first < rows; first += perCustomer) {
    const [group, other, luck] = [random.below(groups), random.below(4), random.next()];
    for (let row = first; row < first + perCustomer; row++) {
      names.push(`g${group}`);
      others.push(`o${other}`);
      predicted[row] = Number((random.next() < 0.8 ? luck : random.next()) >= TOP_RATE * (group % 2 ? 1 : ratio));
    }
  }
  return {
    truth: predicted,
    predicted,
    weights: isWeighted ? predicted.map(() => Math.exp(random.normal())) : undefined,
    groups: perCustomer > 1 ? indexes(rows).map((row) => row / perCustomer) : undefined,
    protected: [groupedRows('a', names), ...(isCrossed ? [groupedRows('b', others)] : [])],
  };
}

function shareOf(name, trials, happens) {
  const random = createRandom(1, name);
  const share = Array.from({ length: trials }, () => happens(random)).filter(Boolean).length / trials;
  if (process.env.ASSAY_SHOW_RATES) process.stdout.write(`${name}: ${share}\n`);
  return share;
}

const covers = ({ low, high }, value) => low <= value && value <= high;

it.each([
  ['300 rows', { rows: 300 }, 0.3],
  ['2,000 rows', { rows: 2000 }, 0.98],
  ['2,000 weighted rows', { rows: 2000, isWeighted: true }, 0.7],
  ['400 customers of 5 rows', { rows: 2000, perCustomer: 5 }, 0.45],
  ['2,000 rows in 6 groups', { rows: 2000, groups: 6 }, 0.6],
  ['2,000 rows in 2 by 4 groups', { rows: 2000, isCrossed: true }, 0.95],
])('warns and covers as it should on %s', (name, design, power) => {
  const warned = (ratio) =>
    shareOf(`${name}, warned at ${ratio}`, TRIALS, (random) =>
      atOnce(disparitiesOf(simulated(random, ratio, design))).some(({ groups }) =>
        groups.some((one) => one.clearlyUnder),
      ),
    );
  expect(warned(1)).toBeLessThan(0.003);
  expect(warned(0.8)).toBeLessThan(0.025 + SLACK);
  expect(warned(0.69)).toBeGreaterThan(power - SLACK);
  const covered = shareOf(`${name}, covered`, TRIALS, (random) => {
    const scored = simulated(random, 0.69, design);
    const [{ groups }] = atOnce(disparitiesOf({ ...scored, protected: [{ ...scored.protected[0], reference: 1 }] }));
    return covers(groups[0].ratio.interval, 0.69);
  });
  expect(covered).toBeGreaterThan(0.95 - SLACK);
});

it.each([
  [2, 0.69],
  [6, 0.69],
  [2, 1],
  [6, 1],
])("covers the metric's true value with %i groups and a ratio of %d", (groups, ratio) => {
  const coverage = (folds) =>
    shareOf(`${groups} groups at ${ratio}, ${folds} folds, metric covered`, TRIALS, (random) => {
      const scored = simulated(random, ratio, { rows: 2000, groups });
      const foldOf = (fold) => indexes(2000 / folds).map((row) => folds * row + fold);
      const tested = Array.from(indexes(folds), (fold) => ({ metrics: {}, sample: takeScored(scored, foldOf(fold)) }));
      const pooled = pooledImpact(tested, 1);
      const evaluation = { testRows: 2000 / folds, folds: folds > 1 ? pooled.folds : undefined };
      const run = { task: 'classification', config: { split: { type: 'kfold' } }, metrics: pooled.metrics, evaluation };
      return covers(estimate(run, ['impactRatio'], scored).intervals.impactRatio, ratio);
    });
  expect(coverage(1)).toBeGreaterThan(0.95 - SLACK);
  expect(coverage(5)).toBeGreaterThan(0.92 - SLACK);
});

it('calls no noise a proxy', () => {
  const share = shareOf('proxies in noise', TRIALS / 5, (random) => {
    const each = (of) => Array.from({ length: 200 }, of);
    const noise = Array.from(indexes(40), (at) => [
      `x${at}`,
      each(() => (at % 2 ? random.normal() : `v${random.below(2 + 3 * at)}`)),
    ]);
    const column = groupedRows(
      'a',
      each(() => `g${random.below(4)}`),
    );
    return atOnce(proxiesOf(column, table(Object.fromEntries(noise)).columns, {})).together.isStrong;
  });
  expect(share).toBe(0);
});
