import { describe, expect, it } from 'vitest';
import { meanGaps, widestGap } from '../../src/metrics/mean-gap.js';
import { createRandom } from '../../src/numeric/random.js';

const filled = (count, value) => Float64Array.from({ length: count }, value);

/** Rows whose true chance is `times` the probability that they are given. */
function loans(random, count, rate, times = 1) {
  const chances = filled(count, () => 2 * rate * random.next());
  const truth = chances.map((chance) => Number(random.next() < times * chance));
  return { truth, predicted: truth, scores: [chances.map((p) => 1 - p), chances], probabilities: true };
}

/** Amounts that are often 0 and have a long tail. Their true mean is `times` the prediction. */
function spending(random, count, times = 1) {
  const predicted = filled(count, () => 100 * Math.exp(0.5 * random.normal()));
  const truth = predicted.map((mean) =>
    random.next() < 0.6 ? 0 : 2.5 * times * mean * Math.exp(1.2 * random.normal() - 0.72),
  );
  return { truth, predicted };
}

const alarms = (make) =>
  Array.from({ length: 300 }, (_, seed) => widestGap(meanGaps(make(createRandom(seed, 'gap'))))).filter(Boolean).length;

describe('the gap between the mean prediction and the mean label', () => {
  it('gives both means, by weight', () => {
    const scored = {
      truth: Float64Array.of(10, 20),
      predicted: Float64Array.of(12, 16),
      weights: Float64Array.of(1, 3),
    };
    expect(meanGaps(scored)).toEqual([{ predicted: 15, actual: 17.5, isOff: false, isFarOff: false }]);
  });

  it.each([
    ['a common class', (random) => loans(random, 200, 0.3)],
    ['a rare class', (random) => loans(random, 400, 0.005)],
    ['few skewed amounts', (random) => spending(random, 60)],
    ['many skewed amounts', (random) => spending(random, 1000)],
  ])('is seldom off for true predictions of %s', (_, make) => {
    expect(alarms(make)).toBeLessThanOrEqual(2);
  });

  it.each([
    ['a tenth of the events', (random) => loans(random, 200, 0.3, 0.1)],
    ['twice the events', (random) => loans(random, 1000, 0.1, 2)],
    ['a third of the amounts', (random) => spending(random, 1000, 1 / 3)],
  ])('is off where the rows have %s', (_, make) => {
    expect(alarms(make)).toBeGreaterThanOrEqual(295);
  });

  it('lets a small gap pass, however many rows prove it', () => {
    expect(widestGap(meanGaps(loans(createRandom(1, 'many'), 200_000, 0.2, 1.1)))).toBeUndefined();
  });

  it('counts the rows of one group as one', () => {
    const truth = filled(400, (_, row) => Number(row < 200));
    const scored = {
      truth,
      predicted: truth,
      scores: [filled(400, () => 0.7), filled(400, () => 0.3)],
      probabilities: true,
    };
    expect(widestGap(meanGaps(scored))).toMatchObject({ of: 1, actual: 0.5 });
    expect(
      widestGap(meanGaps({ ...scored, groups: Int32Array.from(truth, (_, row) => Math.floor(row / 20)) })),
    ).toBeUndefined();
  });

  it('has none for margins', () => {
    expect(meanGaps({ ...loans(createRandom(1, 'm'), 100, 0.3), probabilities: false })).toEqual([]);
  });
});
