import { describe, expect, it } from 'vitest';
import { naturalLimits } from '../../src/metrics/limits.js';
import { fencesOf, rangeOf } from '../../src/metrics/value-range.js';
import { createRandom } from '../../src/numeric/random.js';
import { extent } from '../../src/numeric/stats.js';

const fences = (values) => fencesOf(rangeOf(Float64Array.from(values), extent(values)));
const draws = (count, draw) => Array.from({ length: count }, draw);

describe('the range of a column', () => {
  it('has its tails a tenth from each end of their side', () => {
    const values = Float64Array.from({ length: 203 }, (_, at) => at - 101);
    expect(rangeOf(values, [-101, 101])).toEqual({ min: -101, lowTail: -91, median: 0, highTail: 91, max: 101 });
  });

  it('is absent where every value is blank', () => {
    expect(rangeOf(Float64Array.of(Number.NaN), [Infinity, -Infinity])).toBeUndefined();
  });

  it('has fences three times as far from the median as the ends of an even spread', () => {
    expect(fences(draws(201, (_, at) => at - 100))).toEqual({ low: -300, high: 300 });
  });

  it('doubts an amount in thousands, but not a count of 0', () => {
    const random = createRandom(1, 'amounts');
    expect(fences(draws(500, () => Math.exp(10 + 0.4 * random.normal()))).low).toBeGreaterThan(100);
    expect(fences(draws(500, () => 1 + random.below(8))).low).toBeLessThan(0);
  });

  it.each([
    ['normal', (random) => 50 + 10 * random.normal()],
    ['lognormal', (random) => Math.exp(random.normal())],
    ['exponential', (random) => -Math.log(1 - random.next())],
    ['mostly 0', (random) => (random.next() < 0.95 ? 0 : Math.exp(5 + random.normal()))],
    ['a rare count', (random) => Math.floor(-0.3 * Math.log(1 - random.next()))],
  ])('seldom doubts new values of the same kind (%s), and always a hundred times the greatest', (name, draw) => {
    let alarms = 0;
    for (let seed = 0; seed < 100; seed++) {
      const random = createRandom(seed, name);
      const seen = draws(500, () => draw(random));
      const { low, high } = fences(seen);
      alarms += Number(draws(200, () => draw(random)).some((value) => value < low || value > high));
      expect(low).toBeLessThanOrEqual(Math.min(...seen));
      expect(high).toBeGreaterThanOrEqual(Math.max(...seen));
      expect(high).toBeLessThan(100 * Math.max(...seen));
    }
    expect(alarms).toBeLessThanOrEqual(5);
  });
});

it.each([
  [0, 500, { min: 0 }],
  [3, 500, { min: 0 }],
  [0, 1, { min: 0, max: 1 }],
  [-40, 0, { max: 0 }],
  [-1, 1, undefined],
  [5, 5, undefined],
])('labels from %d to %d keep to the limits %j', (min, max, limits) => {
  expect(naturalLimits({ min, max })).toEqual(limits);
});
