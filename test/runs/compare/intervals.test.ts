import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { criticalT } from '../../../src/metrics/intervals.js';
import { createRandom } from '../../../src/numeric/random.js';
import { estimate } from '../../../src/runs/compare/intervals.js';
import peer from '../../fixtures/peers/intervals.json' with { type: 'json' };
import { recordOf, scoredRecord, twoClasses } from '../made-up-runs.js';

const intervalsOf = (heldOut, metrics) => estimate(scoredRecord(heldOut), metrics, heldOut).intervals;

function foldInterval(values, config) {
  const folds = values.map((auc) => ({ auc }));
  return estimate(recordOf({ metrics: { auc: 0.826 }, config, evaluation: { folds } }), ['auc']).intervals.auc;
}

describe('intervals from held-out rows', () => {
  it.each(Object.entries(peer.bootstrap))('%s agrees with a plain bootstrap of scikit-learn', (metric, [low, high]) => {
    const heldOut = twoClasses([...peer.truth].map(Number), peer.margins.split(' ').map(Number));
    const interval = intervalsOf(heldOut, [metric])[metric];
    // Both sides are random.
    expect(Math.abs(interval.low - low)).toBeLessThan(0.12 * (high - low));
    expect(Math.abs(interval.high - high)).toBeLessThan(0.12 * (high - low));
  });

  it('does not claim certainty for a perfect score on few rows', () => {
    const truth = Array.from({ length: 30 }, (_, row) => row % 2);
    const { accuracy, auc } = intervalsOf(
      twoClasses(
        truth,
        truth.map((label) => label - 0.5),
      ),
      ['accuracy', 'auc'],
    );
    expect(accuracy.low).toBeCloseTo(peer.thirtyOfThirty, 8);
    expect(auc.low).toBeLessThan(0.9);
  });

  it('gives none when the stored rows do not give the recorded figure', () => {
    const heldOut = twoClasses([0, 1, 0, 1, 1, 0], [-1, 1, 2, 1, -2, 0]);
    expect(estimate(recordOf({ metrics: { auc: 0.9 } }), ['auc'], heldOut).intervals.auc).toBeNull();
  });

  it('always holds its own figure, within 0 and 1, for any number of classes', () => {
    const metrics = ['auc', 'accuracy', 'precision', 'recall', 'f1', 'ks', 'prAuc', 'averagePrecision'];
    const sizes = [fc.integer({ min: 1, max: 60 }), fc.integer({ min: 2, max: 4 }), fc.nat()] as const;
    fc.assert(
      fc.property(...sizes, (length, classes, seed) => {
        const random = createRandom(seed);
        const column = (bound) => Float64Array.from({ length }, () => random.below(bound));
        const scores = Array.from({ length: classes }, () => column(5));
        const heldOut = { truth: column(classes), predicted: column(classes), scores };
        const record = scoredRecord(heldOut);
        const { intervals, spreads } = estimate(record, metrics, heldOut);
        for (const metric of metrics.filter((name) => typeof record.metrics[name] === 'number')) {
          const value = record.metrics[metric];
          expect(spreads[metric].values[0]).toBeCloseTo(value, 10);
          const { low, high } = intervals[metric] ?? { low: value, high: value };
          expect(0 <= low && low <= value && value <= high + 1e-12 && high <= 1).toBe(true);
        }
      }),
      { seed: 1 },
    );
  });
});

describe('intervals from folds', () => {
  it("uses SciPy's t quantiles", () => {
    for (const [freedom, t] of Object.entries(peer.criticalT)) expect(criticalT(Number(freedom))).toBeCloseTo(t, 6);
  });

  it('widens the t interval for the overlap of training rows', () => {
    const { low, high } = foldInterval(peer.folds, { split: { type: 'kfold', folds: 5 } });
    expect(low).toBeCloseTo(peer.correctedT[0], 8);
    expect(high).toBeCloseTo(peer.correctedT[1], 8);
  });

  it('does not take repeats for fresh evidence', () => {
    const repeated = Array.from({ length: 20 }, () => peer.folds).flat();
    const { low, high } = foldInterval(repeated, { split: { type: 'kfold', folds: 5, repeats: 20 } });
    expect(high - low).toBeGreaterThan(0.4 * (peer.correctedT[1] - peer.correctedT[0]));
  });

  it('counts backtests that share days as fewer', () => {
    const [apart, overlapping] = [30, 5].map((step) => foldInterval(peer.folds, { horizon: 30, split: { step } }));
    expect(overlapping.low).toBeLessThan(apart.low);
  });
});
