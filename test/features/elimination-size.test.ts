import { expect, it } from 'vitest';
import { simplestOf, sizeScoresOf } from '../../src/features/elimination-size.js';

const foldOf = (...rounds) => ({ losses: rounds.map((losses) => Float64Array.from(losses)) });

it('sees a small, steady cost of dropping a column, however much the rows differ', () => {
  const rows = [0, 10, 20, 30];
  const plus = (changes) => rows.map((loss, row) => loss + changes[row]);
  const scores = sizeScoresOf([3, 2, 1], [foldOf(rows, plus([2, -1, 2, -1]), plus([1, 1.2, 1, 1.2]))]);
  expect(scores.map(({ loss }) => loss)).toEqual([15, 15.5, 16.1].map((loss) => expect.closeTo(loss)));
  // The differences lie 1.5 and 0.1 from their means, in four rows.
  expect(scores.map(({ error }) => error)).toEqual([0, 1.5, 0.1].map((gap) => expect.closeTo(gap / Math.sqrt(3))));
  expect(simplestOf(scores)).toBe(1);
});
