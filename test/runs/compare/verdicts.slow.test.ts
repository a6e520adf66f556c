// Simulations in which all runs are equally good, so that every "worse" is false.
import { describe, expect, it } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { runExperiment } from '../../../src/index.js';
import { classificationMetrics } from '../../../src/metrics/classification.js';
import { criticalT, riskOfEachPair } from '../../../src/metrics/intervals.js';
import { createRandom } from '../../../src/numeric/random.js';
import { mean } from '../../../src/numeric/stats.js';
import { compare } from '../../../src/runs/compare/compare.js';
import { estimate } from '../../../src/runs/compare/intervals.js';
import { standingsOf } from '../../../src/runs/compare/rank.js';
import { judge } from '../../../src/runs/compare/verdicts.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness } from '../../support/rows.js';
import { classifiers, recordOf, scoredRecord } from '../made-up-runs.js';

/** ASSAY_TRIALS=1000 prints the shares that the manual gives. */
const TRIALS = Number(process.env.ASSAY_TRIALS ?? 100);

const contender = (run, metric, heldOut) => ({ run, spread: estimate(run, [metric], heldOut).spreads[metric] });

const onHoldout = (random, rows, separations, share) =>
  classifiers(random, rows, separations, share).map((heldOut) => contender(scoredRecord(heldOut), 'auc', heldOut));

function backtested(folds, config = {}, metric = 'mape') {
  const metrics = Object.fromEntries(
    Object.keys(folds[0]).map((name) => [
      name,
      mean(folds.map((fold) => fold[name]).filter((value) => value !== null)),
    ]),
  );
  const evaluation = { folds, trainRows: 1000 };
  return recordOf({ task: 'forecast', metric, metrics, config: { horizon: 14, ...config }, evaluation });
}

function verdictsOf(contenders, metric, sign = 1) {
  const [best, ...others] = contenders.toSorted((a, b) => sign * (b.run.metrics[metric] - a.run.metrics[metric]));
  return judge(best, others, metric);
}

function shareWithWorse(trial, trials = TRIALS) {
  const found = Array.from({ length: trials }, (_, seed) => trial(createRandom(seed, 'verdicts')));
  const share = mean(found.map((verdicts) => Number(verdicts.some(({ verdict }) => verdict === 'worse'))));
  if (process.env.ASSAY_TRIALS) console.log(expect.getState().currentTestName, share);
  return share;
}

it("takes its critical values from the studentized range, as SciPy's studentized_range.ppf(0.95, k, inf) does", () => {
  const ranges = [2, 3, 6, 12, 100].map((count) => Math.SQRT2 * criticalT(Infinity, riskOfEachPair(count)));
  expect(ranges).toEqual([2.772, 3.314, 4.03, 4.622, 6.085].map((range) => expect.closeTo(range, 2)));
});

describe('of equally good runs, some run is called worse no more than 5% of the time', () => {
  const expectAboutFivePercent = (share) => expect(share).toBeLessThan(0.05 + 1.5 * Math.sqrt(0.05 / TRIALS));

  it.each([
    [2, 200, 0.2],
    [6, 200, 0.2],
    [12, 120, 0.5],
  ])('among %i classifiers of %i rows', (count, rows, share) => {
    const equal = new Array(count).fill(1.2);
    expectAboutFivePercent(shareWithWorse((random) => verdictsOf(onHoldout(random, rows, equal, share), 'auc')));
  });

  it.each([2, 6, 12])('among %i forecasts of 12 backtests', (count) => {
    const trial = (random) => {
      const hardness = Array.from({ length: 12 }, random.normal);
      const run = () => backtested(hardness.map((shared) => ({ mape: 10 + shared + random.normal() })));
      return verdictsOf(
        Array.from({ length: count }, () => contender(run(), 'mape')),
        'mape',
        -1,
      );
    };
    expectAboutFivePercent(shareWithWorse(trial, 3 * TRIALS));
  });
});

it('still finds a real gap, whatever poor or repeated runs stand beside it', () => {
  const [best, second, ...poor] = onHoldout(createRandom(1), 400, [1.6, 1.1, 0, 0, 0, 0, 0, 0], 0.3);
  const [alone] = judge(best, [second], 'auc');
  expect(alone.verdict).toBe('worse');
  const close = onHoldout(createRandom(1), 400, [1.6, 1.59], 0.3)[1];
  expect(judge(best, [close, { ...close }, { ...best }, ...poor], 'auc')[0]).toEqual(judge(best, [close], 'auc')[0]);
});

it.each([['holdout'], ['kfold']])('has too few rows to tell with few positives under a %s', async (split) => {
  const rows = applicants(300).map((row) => ({ ...row, late: row.debt > 96 ? 'yes' : 'no' }));
  const grid = { ignore: [['loss'], ['loss', 'debt']] };
  const dir = scratch();
  await runExperiment(lateness(rows, { split, grid }), { dir, threads: 1 });
  expect((await compare(new RunStore(dir).list())).runs[1]).toMatchObject({
    verdict: 'tie',
    reason: 'too few rows to tell',
  });
});

it('gives a sample of the held-out rows the figure and the interval of them all', () => {
  const [all] = classifiers(createRandom(2), 8000, [1]);
  const first = (values) => values.slice(0, 2000);
  const sample = { ...all, truth: first(all.truth), predicted: first(all.predicted), scores: all.scores.map(first) };
  const run = recordOf({ metrics: classificationMetrics(all, ['0', '1'], SILENT) });
  const [whole, scaled] = [all, { ...sample, sampledFrom: 8000 }].map(
    (rows) => estimate(run, ['auc'], rows).intervals.auc,
  );
  expect(scaled).toEqual({ low: expect.closeTo(whole.low, 2), high: expect.closeTo(whole.high, 2) });
  expect((scaled.high - scaled.low) / (whole.high - whole.low)).toBeCloseTo(1, 0.5);
});

describe('backtests', () => {
  const folds = [1, 2, 4, 3].map((mape) => ({ mape }));
  const intervalOf = (split) =>
    estimate(backtested(folds, { split: { type: 'backtest', ...split } }), ['mape']).intervals;

  it('that overlap count as fewer, whether their origins are counted or listed', () => {
    const listed = intervalOf({ origins: ['2024-03-01', '2024-02-26', '2024-02-28', '2024-03-03'] });
    expect(listed).toEqual(intervalOf({ origins: 4, step: 2 }));
    expect(listed.mape.high).toBeGreaterThan(intervalOf({ origins: 4 }).mape.high + 1);
  });

  it('rank by a metric that counts them all, unless another is named', () => {
    const ranking = (config) => {
      const runs = [
        [0.1, 2],
        [0.2, 1],
      ].map(([mape, mase]) =>
        backtested(
          [mape, null, null].map((value) => ({ mape: value, mase })),
          config,
        ),
      );
      const { metric, standings } = standingsOf(runs);
      return [metric, runs.indexOf(standings[0].run)];
    };
    expect(ranking({})).toEqual(['mase', 1]);
    expect(ranking({ metric: 'mape' })).toEqual(['mape', 0]);
  });

  it('do not crown a run that has no figure in the hard ones', () => {
    const { standings } = standingsOf([
      backtested([{ mape: 1 }, { mape: null }]),
      backtested([{ mape: 1 }, { mape: 5 }]),
    ]);
    expect(standings.map(({ obstacle }) => obstacle)).toEqual([undefined, 'it has no MAPE in 1 of 2 backtests']);
  });
});
