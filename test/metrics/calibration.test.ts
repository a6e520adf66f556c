import { expect, it } from 'vitest';
import { SILENT } from '../../src/core/context.js';
import { fitCalibration } from '../../src/metrics/calibration.js';
import { calibrate } from '../../src/model/predict/decision.js';
import { createRandom } from '../../src/numeric/random.js';
import { ruleFrom } from '../../src/tasks/supervised/rule-from.js';

const isotonic = (truth) => {
  const scores = Float64Array.from(truth.keys());
  return [...calibrate(scores, fitCalibration('isotonic', scores, Float64Array.from(truth), false))];
};

it('gives a run of one class half a row of the other, and never exactly 0 or 1', () => {
  expect(isotonic([0, 0, 0, 0, 1, 0, 1, 1, 1])).toEqual([0.1, 0.1, 0.1, 0.1, 0.5, 0.5, 0.875, 0.875, 0.875]);
  expect(isotonic([0, 1])).toEqual([0.25, 0.75]);
});

it('keeps the curve rising where the run is short', () => {
  expect(isotonic([0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]).slice(0, 2)).toEqual([expect.closeTo(0.05), expect.closeTo(0.1)]);
});

it.each(
  ['platt', 'isotonic'].flatMap((type) => [
    [type, 0.03, undefined],
    [type, 0.6, 0.1],
    [type, 0.002, 0.0019],
  ]),
)('anchors %s to a mean of %d above the floor %s, and keeps the order', (type, rate, floor) => {
  const random = createRandom(1, 'anchor');
  const scores = new Float64Array(2000).map(() => random.next() ** 3).sort();
  const [truth, weights] = [scores.map((one) => Number(random.next() < one)), scores.map(() => 1 + random.below(5))];
  const scored = { truth, predicted: truth, scores: [scores, scores], probabilities: true, weights };
  const probabilities = calibrate(scores, ruleFrom(scored, { calibration: { type, rate, floor } }, SILENT).calibration);
  const total = (values) => values.reduce((a, b) => a + b);
  expect(total(probabilities.map((one, row) => one * weights[row])) / total(weights) / rate).toBeCloseTo(1, 7);
  expect(probabilities).toEqual(probabilities.toSorted());
  if (floor) expect(probabilities[0]).toBe(floor);
  else expect(probabilities[0]).toBeGreaterThan(0);
});
