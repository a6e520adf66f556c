import fc from 'fast-check';
import { expect, test } from 'vitest';
import { score } from '../../src/features/score.js';
import { table, testContext } from '../support/index.js';

function train(columns, options = {}) {
  const context = testContext();
  const data = { features: table(columns), target: { task: 'clustering' } };
  const state = score.fit(data, score.options.parse(options), context);
  const apply = (others) =>
    Object.fromEntries(
      score
        .load(state)(table(others), context)
        .columns.map(({ name, values }) => [name, Array.from(values)]),
    );
  return { state, apply, scores: apply(columns), warnings: context.journal.warnings };
}

const TEN = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const RISING = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5];

test('quantiles score in fifths, turned over for recency and for listed columns', () => {
  const { scores } = train({ amount: TEN, Recency: TEN, returns: TEN }, { lowerIsBetter: 'returns' });
  expect(scores).toEqual({ amount: RISING, Recency: RISING.toReversed(), returns: RISING.toReversed() });
});

test('saved edges score new values, and blanks stay blank', () => {
  expect(train({ amount: TEN }).apply({ amount: [-5, 3, 1e9, null] }).amount).toEqual([1, 2, 5, Number.NaN]);
});

test('nine of ten customers with one order score alike, with a warning and the edges shown', () => {
  const { scores, warnings, state } = train({ orders: [1, 1, 1, 1, 6, 1, 1, 1, 1, 1] });
  expect(scores.orders).toEqual([1, 1, 1, 1, 5, 1, 1, 1, 1, 1]);
  expect(warnings).toEqual([expect.stringMatching(/90% .* one band of "orders"/)]);
  expect(score.describe(state)[0].rows).toEqual([['orders', '≥ 6', null, null, null, '< 6']]);
});

test('a common best value still scores above the rest', () => {
  expect(train({ recency: [1, 1, 1, 1, 1, 1, 1, 1, 1, 40] }).scores.recency).toEqual([5, 5, 5, 5, 5, 5, 5, 5, 5, 1]);
});

test('scores never fall as values rise, and ignore the order of the rows', () => {
  const property = fc.property(fc.array(fc.integer({ min: -4, max: 9 }), { minLength: 1, maxLength: 60 }), (values) => {
    const sorted = values.toSorted((a, b) => a - b);
    const { state, scores } = train({ x: sorted });
    expect(scores.x).toEqual(scores.x.toSorted());
    expect([scores.x[0], scores.x.at(-1)]).toEqual([1, sorted[0] === sorted.at(-1) ? 1 : 5]);
    expect(train({ x: values }).state).toEqual(state);
  });
  fc.assert(property, { seed: 1 });
});

test('the preset bands have no holes', () => {
  const measures = {
    recency: [0, 3, 3.5, 9, 15, 16],
    frequency: [200, 199, 150, 100, 50, 49],
    monetary: [200_000, 199_999.5, 50_000, 10_000, 9999.99, -20],
  };
  expect(train(measures, { bands: 'rfm' }).scores).toEqual({
    recency: [5, 5, 4, 3, 2, 1],
    frequency: [5, 4, 4, 3, 2, 1],
    monetary: [5, 4, 3, 2, 1, 1],
  });
});

test("the user's own bands apply to their columns, and warn when they do not fit", () => {
  const { scores, warnings } = train({ a: TEN, b: TEN, c: TEN }, { bands: { a: [9, 4], b: [500] } });
  expect(scores).toEqual({ a: [1, 1, 1, 2, 2, 2, 2, 2, 3, 3], b: Array(10).fill(1), c: RISING });
  expect(warnings).toEqual([expect.stringMatching(/100% .* "b".*bands: quantiles/)]);
});

test('bands for a missing column, or for text, are refused', () => {
  expect(() => train({ a: TEN }, { bands: 'rfm' })).toThrow(/no column "recency"/);
  expect(() => train({ a: ['x'] }, { bands: { a: [1] } })).toThrow(/only numbers/);
});
