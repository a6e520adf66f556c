import { expect, it } from 'vitest';
import { gradeOutcomes, jeffreysP, reversalsOf, underestimated } from '../../../src/metrics/grades/outcomes.js';
import { createRandom } from '../../../src/numeric/random.js';
import peer from '../../fixtures/peers/credit-decisions.json';

const SCALE = [
  { name: 'A', upTo: 0.02 },
  { name: 'B', upTo: 0.1 },
  { name: 'C', upTo: 0.3 },
  { name: 'D', upTo: 1 },
];

const scoredOf = (probabilities, truth, more = {}) => ({
  truth: Float64Array.from(truth),
  scores: [new Float64Array(), Float64Array.from(probabilities)],
  ...more,
});

/** `real` turns a predicted probability into the true one. */
function drawn(count, seed, real = (probability) => probability) {
  const random = createRandom(seed, 'grades');
  const probabilities = Array.from({ length: count }, () => 1 / (1 + Math.exp(2.8 - 1.4 * random.normal())));
  return scoredOf(
    probabilities,
    probabilities.map((one) => Number(random.next() < real(one))),
  );
}

it.each(peer.jeffreys)("gives scipy's Jeffreys p-value for %d bads of %d at %d", (bads, rows, predicted, expected) => {
  expect(jeffreysP(bads, rows, predicted)).toBeCloseTo(expected, 11);
});

it('puts a probability on the end of a grade into that grade, and lists an empty grade', () => {
  const outcomes = gradeOutcomes(scoredOf([0.02, 0.01, 0.020001, 1, 0.5], [0, 1, 0, 1, Number.NaN]), SCALE);
  expect(outcomes).toMatchObject([
    { grade: 'A', rows: 2, share: 0.4, predicted: 0.015, actual: 0.5 },
    { grade: 'B', rows: 1, actual: 0 },
    { grade: 'C', rows: 0, share: 0, predicted: null, actual: null, pValue: null },
    { grade: 'D', rows: 2, labelled: 1, predicted: 1, actual: 1 },
  ]);
});

it('gives the same test whatever the unit of the weights', () => {
  const scored = drawn(500, 1);
  const inCents = gradeOutcomes({ ...scored, weights: new Float64Array(500).fill(12_345) }, SCALE);
  expect(inCents.map(({ pValue }) => pValue)).toEqual(
    gradeOutcomes(scored, SCALE).map(({ pValue }) => expect.closeTo(pValue, 9)),
  );
});

it('does not take ten copies of each customer for ten customers', () => {
  const { truth, scores } = drawn(1000, 2);
  const tenfold = (values) => [...values].flatMap((value) => new Array(10).fill(value));
  const copied = scoredOf(tenfold(scores[1]), tenfold(truth), { groups: Int32Array.from(tenfold(truth.keys())) });
  const once = gradeOutcomes({ truth, scores }, SCALE).map(({ pValue }) => expect.closeTo(pValue, 1.5));
  expect(gradeOutcomes(copied, SCALE).map(({ pValue }) => pValue)).toEqual(once);
});

it.each([100, 2000])('marks a grade of a sound scale in at most 4 of 200 samples of %d rows', (count) => {
  const marked = Array.from({ length: 200 }, (_, seed) => gradeOutcomes(drawn(count, seed), SCALE)).filter(
    (outcomes) => underestimated(outcomes).length > 0 || reversalsOf(outcomes).some(({ isClear }) => isClear),
  );
  expect(marked.length).toBeLessThanOrEqual(4);
});

it('marks the one grade whose risk is twice the predicted one, and a grade that is out of order', () => {
  const doubled = gradeOutcomes(
    drawn(5000, 3, (one) => (one > 0.02 && one <= 0.1 ? 2 * one : one)),
    SCALE,
  );
  expect(underestimated(doubled).map(({ grade }) => grade)).toEqual(['B']);
  const reversed = gradeOutcomes(
    drawn(5000, 3, (one) => (one <= 0.02 ? 0.12 : one)),
    SCALE,
  );
  expect(reversalsOf(reversed)).toMatchObject([{ safer: { grade: 'A' }, riskier: { grade: 'B' }, isClear: true }]);
});
