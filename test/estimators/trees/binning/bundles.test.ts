import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { chooseBundles, isWorthBundling } from '../../../../src/estimators/trees/binning/bundles.js';
import { gbt } from '../../../../src/estimators/trees/boosting/gbt.js';
import { categorical, classification, drawing, regression, train } from '../support.js';

describe('bundles', () => {
  it('hold every feature once, and fit in a byte', () => {
    const holds = (bins) => {
      const bundles = chooseBundles(bins);
      expect(bundles.flat().sort((a, b) => a - b)).toEqual([...bins.keys()]);
      for (const bundle of bundles)
        expect(bundle.reduce((codes, feature) => codes * (bins[feature] + 1), 1)).toBeLessThanOrEqual(256);
    };
    const width = fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 1, max: 255 }));
    fc.assert(fc.property(fc.array(width, { size: 'medium' }), holds), { seed: 1, numRuns: 100 });
    expect(chooseBundles([3, 255, 63, 1])).toEqual([[1], [2, 0], [3]]);
  });

  const ROWS = 6000;
  const draw = drawing(ROWS);
  const narrow = [1, 2, 2, 3, 3, 5, 7, 12, 15, 30, 63, 127, 300].flatMap((width) => [
    draw((random) => (random.next() < 0.1 ? null : random.below(width))),
    draw((random) => random.below(width)),
  ]);
  // Each flag ties with a later, wider feature, which another thread scans.
  const wide = Array.from({ length: 8 }, () => draw((random) => random.below(200)));
  const flags = wide.map((column) => column.map((value) => Number(value >= 100)));
  const columns = [...flags, ...narrow, ...wide, categorical(narrow[12], 7), categorical(narrow[15], 12)];
  const signal = draw((random, row) =>
    [...flags, ...narrow].reduce((sum, column, at) => sum + ((column[row] ?? 1) % 2) * Math.cos(at), random.normal()),
  );
  const classOf = (count) => signal.map((value) => Math.max(0, Math.min(count - 1, Math.floor(value + count / 2))));

  it.each([
    ['a number', regression(columns, signal)],
    ['two classes', classification(columns, classOf(2))],
    ['three classes', classification(columns, classOf(3), 3)],
  ])('change no tree that is boosted for %s', async (_, set) => {
    // Leaves this large stop at depth 4 by themselves, so the limit only decides whether features are bundled.
    const options = { maxIter: 30, minInstancesPerNode: ROWS / 5, subsamplingRate: 1 };
    expect([isWorthBundling(ROWS, 4), isWorthBundling(ROWS, 5)]).toEqual([true, false]);
    const plain = await train(gbt, set, { ...options, maxDepth: 5 }, { threads: 1 });
    expect(plain.state.importances.filter(Boolean).length).toBeGreaterThan(5);
    for (const threads of [1, 2]) {
      const { state } = await train(gbt, set, { ...options, maxDepth: 4 }, { threads });
      expect(state.trees).toEqual(plain.state.trees);
    }
  });
});
