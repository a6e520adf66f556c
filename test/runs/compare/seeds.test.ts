import { expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { mean } from '../../../src/numeric/stats.js';
import { formatComparison } from '../../../src/report/comparison.js';
import { compare, comparePair } from '../../../src/runs/compare/compare.js';
import { rankRuns } from '../../../src/runs/compare/rank.js';
import { recordOf } from '../made-up-runs.js';

/** A cross-validated run of a grid. Its seed deals its folds, unless `fingerprint` fixes them. */
const runOf = (model, seed, values, fingerprint = `folds ${seed}`) =>
  recordOf({
    params: { seed, model },
    config: { seed, model: { type: model }, split: { type: 'kfold', folds: values.length } },
    metrics: { auc: mean(values) },
    evaluation: { fingerprint, folds: values.map((auc) => ({ auc })) },
    folder: '/absent',
  });

const grid = () => [
  runOf('gbt', 1, [0.8, 0.82]),
  runOf('linear', 1, [0.7, 0.73]),
  runOf('gbt', 2, [0.9, 0.92]),
  runOf('linear', 2, [0.8, 0.81]),
  runOf('gbt', 3, [0.7, 0.72]),
  runOf('linear', 3, [0.6, 0.62]),
];

it("gives each variant's mean and spread, and pairs the folds of each seed", async () => {
  const comparison = await compare(grid());
  const [best, other] = comparison.seeds.variants;
  expect(best).toMatchObject({ name: 'gbt', mean: expect.closeTo(0.81), standardDeviation: expect.closeTo(0.1) });
  // The six differences have the mean -0.1 and the variance 0.00004. With 5 degrees of freedom, t is 2.5706.
  const half = 2.5706 * Math.sqrt(0.00004 * (1 / 6 + 1));
  expect(other).toMatchObject({
    verdict: 'worse',
    differenceInterval: { low: expect.closeTo(-0.1 - half, 5), high: expect.closeTo(-0.1 + half, 5) },
  });
  expect(comparison.sets.map(({ seed }) => seed).sort()).toEqual(['seed 1', 'seed 2', 'seed 3']);
  expect(comparison.runs.filter(({ set }) => set === null)).toEqual([]);
  expect(formatComparison(comparison)).toContain('The best variant is "gbt", with a mean AUC of 0.810 over 3 seeds.');
  expect(formatComparison(comparison)).not.toContain('The best run');
});

it('names no seed the best on fixed rows, but compares two that are asked for', async () => {
  const runs = [runOf('gbt', 1, [0.9, 0.8], 'fixed'), runOf('gbt', 2, [0.7, 0.61], 'fixed')];
  const { runs: compared, seeds } = await compare(runs);
  expect(compared.map(({ reason }) => reason)).toEqual(['only the seeds differ', 'only the seeds differ']);
  expect(seeds).toMatchObject({ hasFixedRows: true, variants: [{ mean: expect.closeTo(0.7525, 9) }] });
  expect((await comparePair(runs[0], runs[1])).runs.map(({ verdict }) => verdict)).toEqual(['best', 'worse']);
});

it('takes the last seed of the best variant, and knows it as soon as that run ends', () => {
  const random = createRandom(1);
  for (let trial = 0; trial < 50; trial++) {
    const cells = ['a', 'b', 'c'].flatMap((model) => [1, 2, 3].map((seed) => ({ model, seed })));
    const order = trial % 2 ? cells : cells.toSorted((a, b) => a.seed - b.seed);
    const runs = order.map(({ model, seed }) => runOf(model, seed, [random.next(), random.next()]));
    const meanOf = ({ params }) =>
      mean(runs.filter((run) => run.params.model === params.model).map((run) => run.metrics.auc));
    const [chosen] = rankRuns(runs);
    expect([chosen.params.seed, meanOf(chosen)]).toEqual([3, Math.max(...runs.map(meanOf))]);
    expect(runs.findLast((run, at) => rankRuns(runs.slice(0, at + 1))[0] === run)).toBe(chosen);
  }
});
