import { expect, it } from 'vitest';
import { sharesByLoss, trimmedMean } from '../../../src/forecasting/auto/combine.js';

it('shares the weight by prior and loss', () => {
  // The weights are 1, 3 × (1/2)² and 4 × (1/4)², which add up to 2.
  expect(sharesByLoss([1, 3, 4], [10, 20, 40], 2)).toEqual([0.5, 0.375, 0.125]);
});

it('gives all the weight to the members with no loss', () => {
  expect(sharesByLoss([1, 3, 4], [0, 0, 5], 2)).toEqual([0.25, 0.75, 0]);
});

it("trims part of a member's share where the cut falls inside it", () => {
  const ranked = [
    { value: -1000, share: 0.125 },
    { value: 8, share: 0.25 },
    { value: 16, share: 0.5 },
    { value: 1000, share: 0.125 },
  ];
  expect(trimmedMean(ranked, 0.25)).toBe((8 * 0.125 + 16 * 0.375) / 0.5);
});
