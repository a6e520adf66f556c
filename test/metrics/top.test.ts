import { expect, it } from 'vitest';
import { metrics } from '../../src/index.js';
import { Bootstrap } from '../../src/metrics/bootstrap.js';
import { percentileInterval } from '../../src/metrics/intervals.js';
import { METRICS } from '../../src/metrics/metrics.js';
import { drawsOf, resampledTotals } from '../../src/metrics/resampled-totals.js';
import { createRandom } from '../../src/numeric/random.js';

const both = (truth, scores, options) => [
  metrics.precisionAtK(truth, scores, options),
  metrics.recallAtK(truth, scores, options),
];

it('counts the positive rows among the highest scores', () => {
  const [truth, scores] = [
    [1, 0, 1, 0, 0, 1, 0, 0],
    [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2],
  ];
  expect(both(truth, scores, { top: 3 })).toEqual([2 / 3, 2 / 3]);
  expect(both(truth, scores, { top: 1 })).toEqual([1, 1 / 3]);
  expect(both(truth, scores, { top: 0.25 })).toEqual([1 / 2, 1 / 3]);
  expect(both(truth, scores, { top: 100 })).toEqual([3 / 8, 1]);
});

it('shares the last places among tied rows, whatever their order', () => {
  for (const truth of [
    [1, 1, 0, 0, 0],
    [1, 0, 0, 0, 1],
  ])
    expect(both(truth, [0.9, 0.5, 0.5, 0.5, 0.5], { top: 3 })).toEqual([1.5 / 3, 1.5 / 2]);
});

it('takes a weight of 3 for three rows', () => {
  const repeated = both([1, 0, 0, 0, 1, 1], [0.9, 0.8, 0.8, 0.8, 0.1, 0.1], { top: 5 });
  expect(both([1, 0, 1], [0.9, 0.8, 0.1], { top: 5, weights: [1, 3, 2] })).toEqual(repeated);
});

it.each([undefined, {}, { top: 0 }, { top: 1.5 }, { top: -1 }, { top: '5' }])('refuses the options %j', (options) => {
  expect(() => metrics.precisionAtK([0, 1], [0.1, 0.9], options)).toThrow('the length of the list');
});

it('has intervals that hold the true precision and recall about 95% of the time', () => {
  // The risk is the square of a uniform score. So the top tenth has a precision of (1 − 0.9³) / 0.3, and a recall of 1 − 0.9³.
  const truths = { precisionAtK: (1 - 0.9 ** 3) / 0.3, recallAtK: 1 - 0.9 ** 3 };
  const [held, bootstrap] = [{ precisionAtK: 0, recallAtK: 0 }, new Bootstrap(1000)];
  for (let seed = 0; seed < 200; seed++) {
    const random = createRandom(seed, 'top');
    const scores = new Float64Array(1000).map(() => random.next());
    const truth = scores.map((score) => Number(random.next() < score ** 2));
    const resamples = resampledTotals(
      'classification',
      { truth, predicted: truth, scores: [scores, scores] },
      bootstrap,
      { top: 100 },
    );
    for (const [name, value] of Object.entries(truths)) {
      const { low, high } = percentileInterval(drawsOf(METRICS[name], resamples), bootstrap.units);
      held[name] += Number(low <= value && value <= high);
    }
  }
  for (const count of Object.values(held)) expect(Math.abs(count - 190)).toBeLessThanOrEqual(8);
});
