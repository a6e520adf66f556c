import { expect, it } from 'vitest';
import { SILENT } from '../../src/core/context.js';
import { fitCalibration } from '../../src/metrics/calibration.js';
import { classificationMetrics, confusionMatrix } from '../../src/metrics/classification.js';
import { regressionMetrics } from '../../src/metrics/regression.js';
import { calibrate } from '../../src/model/predict/decision.js';
// Written by test/peers/metrics.py.
import peer from '../fixtures/peers/metrics.json' with { type: 'json' };

const scoredOf = ({ truth, predicted, scores, weights }) => ({
  truth: Float64Array.from(truth),
  predicted: Float64Array.from(predicted),
  scores: scores?.map((values) => Float64Array.from(values)),
  probabilities: true,
  weights: weights ? Float64Array.from(weights) : undefined,
});
const near = (metrics) =>
  Object.fromEntries(Object.entries(metrics).map(([name, value]) => [name, expect.closeTo(value, 7)]));

it.each(['two', 'three', 'two, weighted', 'three, weighted'])(
  "gives scikit-learn's metrics for classes: %s",
  (name) => {
    const classes = Object.keys(peer[name].scores);
    expect(classificationMetrics(scoredOf(peer[name]), classes, SILENT)).toMatchObject(near(peer[name].metrics));
    expect(confusionMatrix(scoredOf(peer[name]), classes.length).flat()).toEqual(
      peer[name].confusion.flat().map((cell) => expect.closeTo(cell, 9)),
    );
  },
);

it.each(['amounts', 'amounts, weighted'])("gives scikit-learn's metrics for a regression: %s", (name) => {
  expect(regressionMetrics(scoredOf(peer[name]), SILENT)).toEqual(near(peer[name].metrics));
});

it.each([
  ['platt', 'two'],
  ['isotonic', 'two'],
  ['platt', 'two, weighted'],
  ['isotonic', 'two, weighted'],
])('calibrates by %s as scikit-learn does: %s', (method, name) => {
  const { truth, scores, weights } = scoredOf(peer[name]);
  const calibrated = calibrate(scores[1], fitCalibration(method, scores[1], truth, false, weights));
  // Where scikit-learn gives exactly 0 or 1, Assay stays inside. test/metrics/calibration.test.ts has those values.
  const inside = { asymmetricMatch: (value) => value > 0 && value < 1 };
  expect([...calibrated]).toEqual(
    peer[name][method].map((value) => (value === 0 || value === 1 ? inside : expect.closeTo(value, 4))),
  );
});

it('does not flatten probabilities when the weights sum to 1', () => {
  const { truth, scores } = scoredOf(peer.two);
  const shares = truth.map(() => 1 / truth.length);
  const calibrated = calibrate(scores[1], fitCalibration('platt', scores[1], truth, false, shares));
  expect([...calibrated]).toEqual(peer.two.platt.map((value) => expect.closeTo(value, 4)));
});
