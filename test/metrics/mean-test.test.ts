import { expect, test } from 'vitest';
import { estimateMean, isClearlyAbove } from '../../src/metrics/mean-test.js';
import { createRandom } from '../../src/numeric/random.js';

test('gives the usual standard error, and ignores rows of weight 0', () => {
  const expected = { mean: 3, error: expect.closeTo(Math.sqrt(14 / 3 / 4), 12), units: 4 };
  expect(estimateMean([{ values: Float64Array.of(1, 2) }, { values: Float64Array.of(3, 6) }])).toEqual(expected);
  const weights = Float64Array.of(2, 2, 0, 2, 2);
  expect(estimateMean([{ values: Float64Array.of(1, 2, 99, 3, 6), weights }])).toEqual(expected);
});

test('copies of a row in one group add no certainty', () => {
  const random = createRandom(1, 'groups');
  for (let copies = 2; copies < 8; copies++) {
    const values = new Float64Array(20).map(random.next);
    const groups = new Int32Array(20 * copies).map((_, row) => row % 20);
    const copied = estimateMean([{ values: Float64Array.from(groups, (group) => values[group]), groups }]);
    expect(copied.units).toBe(20);
    expect(copied.error).toBeCloseTo(estimateMean([{ values }]).error, 12);
  }
});

test('asks more of few units', () => {
  expect([1, 3, 100].map((units) => isClearlyAbove({ mean: 3, error: 1, units }, 0, 0.05))).toEqual([
    false,
    false,
    true,
  ]);
});
