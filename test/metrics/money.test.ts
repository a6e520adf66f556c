import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { earningsOf } from '../../src/metrics/book.js';
import { lossOf } from '../../src/metrics/expected-loss.js';
import { cutOffsOf, gainsOf, stabilityOf } from '../../src/metrics/gains.js';
import { costRatios, profitCurve, profitInUse } from '../../src/metrics/profit.js';
import { swapsOf } from '../../src/metrics/swaps.js';
import { decide } from '../../src/model/predict/decision.js';
import { createRandom } from '../../src/numeric/random.js';
import { total } from '../support/credit.js';
import { simulatedBook } from '../support/money.js';

const whole = (max) => fc.integer({ min: 0, max });
const row = fc.record({
  ...{ p: whole(8).map((eighths) => eighths / 8), bad: whole(1), weight: whole(3) },
  ...{ margin: whole(4), loss: whole(6), old: fc.option(whole(3), { nil: Number.NaN }) },
});
const someRows = fc.array(row, { minLength: 1, maxLength: 30 }).filter((rows) => rows.some(({ weight }) => weight));
const holds = (check) => fc.assert(fc.property(someRows, check), { seed: 7, numRuns: 150 });

function bookOf(rows) {
  const of = (key) => Float64Array.from(rows, (one) => one[key]);
  const costs = { falsePositive: of('margin'), falseNegative: of('loss') };
  const rule = { costs: { falsePositive: 'margin', falseNegative: 'loss' } };
  const decided = decide([of('p').map((p) => 1 - p), of('p')], false, rule, costs);
  const book = { ...decided, truth: of('bad'), weights: of('weight'), copies: of('weight').map(Math.sign) };
  return { book, costs, earnings: earningsOf(book.truth, costs), old: of('old') };
}
const earned = (rows) => total(rows.map(({ bad, margin, loss, weight }) => weight * (bad ? -loss : margin)));

describe('with ties, weights and costs of 0', () => {
  it('has the point in use on the curve, and no cut-off above the best point', () =>
    holds((rows) => {
      const { book, costs, earnings } = bookOf(rows);
      const ratios = costRatios(book.scores[1], costs);
      const curve = profitCurve(book, ratios, earnings);
      const { point, gain } = profitInUse(book, costs);
      expect(point.profit).toBeCloseTo(earned(rows.filter(({ p, margin, loss }) => p * loss <= (1 - p) * margin)), 9);
      expect(curve.profitAt(point.approvalRate)).toBeCloseTo(point.profit, 9);
      expect(gain.value).toBeCloseTo(point.profit - earned(rows), 9);
      const all = Array.from(ratios, (cut) => earned(rows.filter((_, at) => ratios[at] <= cut)));
      expect(curve.best.profit).toBeCloseTo(Math.max(0, ...all), 9);
    }));

  it('prices each cut-off by the costs of its rows', () =>
    holds((rows) => {
      const { book, costs } = bookOf(rows);
      for (const { score, cost, counts } of cutOffsOf(book, costs)) {
        const mistakes = rows.map(
          ({ p, bad, margin, loss, weight }) => weight * (p > score ? (1 - bad) * margin : bad * loss),
        );
        expect(cost).toBeCloseTo(total(mistakes), 9);
        expect(counts.rows).toBe(rows.filter(({ p, weight }) => weight && p <= score).length);
      }
    }));

  it('swaps equal weights, whatever the order of the rows, and takes a weight of 2 as two rows', () =>
    holds((rows) => {
      const figures = (some) => {
        const { book, old } = bookOf(some);
        return swapsOf(book, old)?.sets.flatMap(({ weight, badRate }) => [weight, badRate?.value ?? -1]) ?? [];
      };
      const own = figures(rows);
      const near = own.map((value) => expect.closeTo(value, 9));
      expect(figures(rows.toReversed())).toEqual(near);
      expect(figures(rows.flatMap((one) => Array(one.weight).fill({ ...one, weight: 1 })))).toEqual(near);
      const [both = 0, , gained = 0, , lost = 0, , neither = 0] = own;
      expect(gained).toBeCloseTo(lost, 9);
      expect(both + gained + lost + neither).toBeCloseTo(
        total(rows.map(({ old, weight }) => (old >= 0 ? weight : 0))),
        9,
      );
    }));
});

describe('gains of a rare class', () => {
  const scoredOf = (count, isBad, score = (at) => 1 - at / count) => {
    const risk = Float64Array.from({ length: count }, (_, at) => score(at));
    return { truth: risk.map((_, at) => Number(isBad(at))), predicted: risk, scores: [risk, risk] };
  };
  const sizes = (scored) => gainsOf(scored).map(({ rows }) => rows);
  const rare = (at) => at % 100 === 0;

  it.each([
    [10_000, [10, 40, 50, 100, 300, 500]],
    [2000, [10, 10, 20, 60, 100]],
    [300, [15, 15]],
    [150, [15]],
  ])('splits the top tenth of %i rows as far as each band has ten', (count, parts) => {
    expect(sizes(scoredOf(count, rare))).toEqual([...parts, ...Array(9).fill(count / 10)]);
  });

  it('keeps equal scores together, the tenths of a common class, and the deciles of stability', () => {
    const tied = scoredOf(2000, rare, (at) => (at < 33 ? 1 : 1 - at / 2000));
    expect(sizes(tied).slice(0, 3)).toEqual([33, 67, 100]);
    expect(sizes(scoredOf(2000, (at) => at % 20 === 0))).toEqual(Array(10).fill(200));
    expect(stabilityOf(tied, tied).bands.map(({ training }) => training)).toEqual(Array(10).fill(0.1));
  });
});

it('does not take one huge loan, bad or not, for a fault of the probabilities', () => {
  const { book, amounts } = simulatedBook(createRandom(3), 2000, 0.5);
  for (const isBad of [0, 1]) {
    const loss = lossOf({ ...book, truth: book.truth.with(0, isBad) }, amounts.with(0, 1e9));
    expect(Math.max(loss.real / loss.expected, loss.expected / loss.real)).toBeGreaterThan(1.15);
    expect(loss.isOff).toBe(false);
  }
});

it('counts the rows of one group once in an interval', () => {
  const { book } = simulatedBook(createRandom(4), 500, 0);
  const twice = (values) => Float64Array.from({ length: 1000 }, (_, at) => values[at >> 1]);
  const [truth, predicted, weights, copies] = ['truth', 'predicted', 'weights', 'copies'].map((key) =>
    twice(book[key]),
  );
  const grouped = { truth, predicted, weights, copies, groups: Int32Array.from(truth, (_, at) => at >> 1) };
  const widthOf = (one) => {
    const { low, high } = profitInUse(one, { falsePositive: one.weights, falseNegative: one.weights }).profit.interval;
    return high - low;
  };
  expect(widthOf(grouped)).toBeCloseTo(2 * widthOf(book), 6);
});
