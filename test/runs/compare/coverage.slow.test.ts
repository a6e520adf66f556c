// Simulations in which the true difference between two models is known, so that the intervals can be counted.
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { mean } from '../../../src/numeric/stats.js';
import { estimate, pairedDifference } from '../../../src/runs/compare/intervals.js';
import { classifiers, recordOf, scoredRecord } from '../made-up-runs.js';

const TRIALS = 1000;

/** The normal distribution function, by Simpson's rule. */
function normalBelow(z) {
  const steps = 200;
  let total = 0;
  for (let i = 0; i <= steps; i++) {
    total += (i === 0 || i === steps ? 1 : i % 2 ? 4 : 2) * Math.exp(-(((i * z) / steps) ** 2) / 2);
  }
  return 0.5 + (total * z) / steps / 3 / Math.sqrt(2 * Math.PI);
}

/** For each metric, the share of trials whose paired interval holds the true difference. */
function coverage(truths, trial) {
  const metrics = Object.keys(truths);
  const hits = Object.fromEntries(metrics.map((metric) => [metric, 0]));
  for (let seed = 0; seed < TRIALS; seed++) {
    const [first, second] = trial(createRandom(seed, 'coverage')).map(({ record, heldOut }) =>
      estimate(record ?? scoredRecord(heldOut), metrics, heldOut),
    );
    for (const metric of metrics) {
      const { low, high } = pairedDifference(first.spreads[metric], second.spreads[metric]).interval;
      if (low <= truths[metric] && truths[metric] <= high) hits[metric]++;
    }
  }
  const shares = Object.fromEntries(metrics.map((metric) => [metric, hits[metric] / TRIALS]));
  if (process.env.ASSAY_SHOW_COVERAGE) console.log(shares);
  return shares;
}

function expectNominal(shares) {
  for (const [metric, share] of Object.entries(shares)) {
    expect(share, metric).toBeGreaterThanOrEqual(0.93);
    expect(share, metric).toBeLessThanOrEqual(0.97);
  }
}

function trueClassifierMetrics(separation, positiveShare = 0.2) {
  const right = normalBelow(separation / 2);
  const [found, falseAlarms] = [positiveShare * right, (1 - positiveShare) * (1 - right)];
  // Precision at each threshold, weighted by the positive rows that lie there.
  let averagePrecision = 0;
  for (let z = -5; z < 5; z += 0.01) {
    const [recall, fallout] = [normalBelow(-z - 0.005), normalBelow(-z - 0.005 - separation)];
    const precision = (positiveShare * recall) / (positiveShare * recall + (1 - positiveShare) * fallout);
    averagePrecision += precision * (normalBelow(z + 0.01) - normalBelow(z));
  }
  return {
    auc: normalBelow(separation / Math.SQRT2),
    accuracy: right,
    f1: (2 * found) / (positiveShare + found + falseAlarms),
    ks: 2 * right - 1,
    averagePrecision,
  };
}

describe('the paired 95% interval holds the true difference 93–97% of the time', () => {
  it('for two classifiers on 300 rows', () => {
    const [weak, strong] = [1.2, 1.5].map((separation) => trueClassifierMetrics(separation));
    const truths = Object.fromEntries(Object.keys(weak).map((metric) => [metric, weak[metric] - strong[metric]]));
    const trial = (random) => classifiers(random, 300, [1.2, 1.5]).map((heldOut) => ({ heldOut }));
    const { ks, ...others } = coverage(truths, trial);
    expectNominal(others);
    // KS is resampled at a fixed score, which errs on the wide side.
    expect(ks).toBeGreaterThan(0.95);
    expect(ks).toBeLessThan(0.99);
  });

  // Errors are normal with a deviation of 1.2 or 1, and the truth has a variance of 9.
  const regressionTruths = { rmse: 0.2, mae: 0.2 * Math.sqrt(2 / Math.PI), r2: (1 - 1.44) / 9 };
  function regressors(random, groupCount, size) {
    const rows = { length: groupCount * size };
    const groups = Int32Array.from(rows, (_, row) => Math.floor(row / size));
    const ofGroup = () => Array.from({ length: groupCount }, random.normal);
    const shared = ofGroup();
    const truth = Float64Array.from(rows, () => 3 * random.normal());
    return [1.2, 1].map((deviation) => {
      const own = ofGroup();
      const error = (row) => 0.6 * shared[groups[row]] + 0.64 * own[groups[row]] + 0.48 * random.normal();
      const predicted = truth.map((value, row) => value + deviation * error(row));
      return { heldOut: { truth, predicted, groups: size > 1 ? groups : undefined } };
    });
  }

  it('for two regressors on 150 rows', () => {
    expectNominal(coverage(regressionTruths, (random) => regressors(random, 150, 1)));
  });

  it('when 1,000 rows are pooled for speed', () => {
    expectNominal(coverage({ mae: regressionTruths.mae }, (random) => regressors(random, 1000, 1)));
  });

  it('when rows come in 60 groups that err together', () => {
    expectNominal(coverage({ rmse: 0.2 }, (random) => regressors(random, 60, 8)));
  });
});

describe('the corrected t', () => {
  it('is cautious over five folds of stable models, and still finds a real gap', () => {
    // Both models fit a line through zero: one to x, one to a noisy copy of it. The true difference is that of
    // their expected squared errors with 160 training rows, by the formula for least squares with a normal input.
    // Brier stands for the mean squared error.
    const [rows, folds] = [200, 5];
    const truths = { brier: (1.5 - 1) * (1 + 1 / (160 - 2)) };
    const trial = (random) => {
      const x = Array.from({ length: rows }, random.normal);
      const y = x.map((value) => value + random.normal());
      return [x.map((value) => value + random.normal()), x].map((input) => {
        const scores = Array.from({ length: folds }, (_, fold) => {
          const [train, test] = [false, true].map((held) => [...y.keys()].filter((i) => (i % folds === fold) === held));
          const slope = mean(train.map((i) => input[i] * y[i])) / mean(train.map((i) => input[i] ** 2));
          return { brier: mean(test.map((i) => (y[i] - slope * input[i]) ** 2)) };
        });
        const metrics = { brier: mean(scores.map((score) => score.brier)) };
        const config = { split: { type: 'kfold', folds } };
        return { record: recordOf({ metrics, config, evaluation: { folds: scores } }) };
      });
    };
    expect(coverage(truths, trial).brier).toBeGreaterThan(0.95);
    expect(coverage({ brier: 0 }, trial).brier).toBeLessThan(0.6);
  });
});
