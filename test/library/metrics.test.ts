import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SILENT } from '../../src/core/context.js';
import { type AssayError, explainError } from '../../src/core/errors.js';
import { metrics } from '../../src/library/metrics.js';
import { classificationMetrics } from '../../src/metrics/classification.js';
import { METRICS } from '../../src/metrics/metrics.js';
// Written by test/peers/array_metrics.py.
import peer from '../fixtures/peers/array-metrics.json' with { type: 'json' };

it.each(peer)("gives scikit-learn's numbers for $name", ({ arguments: given, options, expected }) => {
  for (const [name, value] of Object.entries(expected))
    expect(metrics[name](...given, options), name).toBeCloseTo(value, 7);
});

it('has every built-in metric but those that describe a model or a backtest', () => {
  expect(Object.keys(METRICS).filter((name) => !(name in metrics))).toEqual([
    'score',
    'coverage',
    'k',
    'noise',
    'logLikelihood',
  ]);
});

it('measures one class where that is defined', () => {
  expect(metrics.accuracy(['a', 'a'], ['a', 'a'])).toBe(1);
  expect(metrics.recall([true, true], [true, true])).toBe(1);
  expect(metrics.brier([0, 0], [0.5, 0])).toBe(0.125);
});

it('takes the order of the scores from `classes`, and a class that does not occur', () => {
  const rows = [
    [0.5, 0.25, 0.25],
    [0.125, 0.125, 0.75],
  ];
  expect(metrics.logLoss(['z', 'a'], rows, { classes: ['z', 'm', 'a'] })).toBeCloseTo(-Math.log(0.5 * 0.75) / 2, 12);
  expect(metrics.accuracy(['NA', 'x', 'y'], ['NA', 'x', 'x'], { classes: ['NA', 'x', 'y'] })).toBe(2 / 3);
});

it('treats the cluster -1 as noise', () => {
  // The centres are 1 and 11, and the noise at 14 is 3 from the nearer.
  expect(metrics.wssse([[0], [2], [10], [12], [14]], [7, 7, 3, 3, -1])).toBe(4 + 9);
});

it('measures rows that all have the class that is named as positive', () => {
  const [spam, options] = [['spam', 'spam'], { positive: 'spam' }];
  expect(metrics.precision(spam, spam, options)).toBe(1);
  expect(metrics.logLoss(spam, [0.9, 0.8], options)).toBeCloseTo(-Math.log(0.72) / 2, 12);
  expect(() => metrics.auc(spam, [0.9, 0.8], options)).toThrow('truth has only one class, "spam"');
});

const rare = ['bad', 'good', 'good', 'good'];
const [BAD, FEW, UNCLEAR] = ['INVALID_ARGUMENT', 'TOO_FEW_ROWS', 'AMBIGUOUS_DATA'];
// biome-ignore format: one case a line
const FAULTS = [
  ['auc', [[0, 1], [0.1]], BAD, 'truth has 2 values, and scores has 1'],
  ['precision', [[1, 1, 1, 1, 2], [1, 1, 1, 2, 2]], UNCLEAR, '2 is the rarer, but the other usually means yes'],
  ['auc', [[], []], FEW, 'truth is empty'],
  ['auc', ['01', [0.1, 0.2]], BAD, 'Expected an array or a typed array as truth'],
  ['auc', [[0, 1], Promise.resolve([])], BAD, 'but got a promise'],
  ['auc', [[0, null], [0.1, 0.2]], BAD, 'truth[1] is null'],
  ['auc', [['a', ' '], [0.1, 0.2]], BAD, 'truth[1] is " "'],
  ['auc', [[0, 1], [0.1, Number.NaN]], BAD, 'scores[1] is NaN'],
  ['auc', [[0, 1], ['0.1', '0.2']], BAD, 'scores[0] is "0.1"'],
  ['auc', [[0, 1], [{ probability: 0.1 }, {}]], BAD, 'scores[0] is an object'],
  ['auc', [[0.1, 0.9], [0, 1]], BAD, 'The true classes come first'],
  ['auc', [[0, '1'], [0.1, 0.2]], BAD, 'truth[1] is "1", but truth[0] is 0'],
  ['auc', [[1, 1], [0.1, 0.2]], FEW, 'truth has only one class, 1'],
  ['auc', [['a', 'a'], [0.1, 0.2]], FEW, 'truth has only one class, "a"'],
  ['auc', [[0, 1], [0.1, 0.2], { weights: [0, 1] }], FEW, 'truth has only one class, 1'],
  ['auc', [[0, 1, 2], [0.1, 0.2, 0.3]], BAD, 'There are 3 classes, and each row of scores has 1 value'],
  ['auc', [[0, 1], [[0.1, 0.9], [0.2]]], BAD, 'scores[1] has 1 value'],
  ['auc', [['cat', 'dog'], [0.1, 0.2]], UNCLEAR, 'neither is much rarer'],
  ['auc', [rare, [0.1, 0.7, 0.8, 0.9]], UNCLEAR, 'the scores are higher for the other'],
  ['auc', [rare, [1, 2, 3, 4], { positive: 'bda' }], BAD, 'Did you mean "bad"?'],
  ['auc', [[0, 1], [0.1, 0.2], { weight: [1, 1] }], BAD, 'Did you mean "weights"?'],
  ['auc', [[0, 1], [0.1, 0.2], [1, 1]], BAD, 'Expected an object of options'],
  ['auc', [[0, 1], [0.1, 0.2], { weights: [1, -1] }], BAD, 'weights[1] is -1'],
  ['auc', [[0, 1], [0.1, 0.2], { weights: [0, 0] }], FEW, 'every weight is 0'],
  ['ks', [[0, 1, 2], [0.1, 0.2, 0.3]], BAD, 'KS needs two classes'],
  ['logLoss', [[0, 1], [-2, 3]], BAD, 'not from 0 to 1'],
  ['brier', [[0, 1], [[0.1, 0.2], [0.5, 0.5]]], BAD, 'adds up to 0.3'],
  ['accuracy', [[0, 1], [0.2, 0.9]], BAD, 'Apply a threshold first'],
  ['accuracy', [['0', '1'], [0, 1]], BAD, 'truth has strings such as "0", and predicted has numbers such as 0'],
  ['accuracy', [[false, true], [0, 1]], BAD, 'The types differ'],
  ['accuracy', [['Spam', 'ham'], ['spam', 'ham']], BAD, '"Spam", "spam" seem to be one class'],
  ['accuracy', [['a', 'b', 'N/A'], ['a', 'b', 'b']], BAD, 'seems to mean "no value"'],
  ['accuracy', [['a', 'b'], ['x', 'y']], BAD, 'No class is in both arrays'],
  ['accuracy', [[0, 1], [0, 2], { classes: [0, 1] }], BAD, 'predicted has 2, which is not in "classes"'],
  ['recall', [['cat', 'dog'], ['cat', 'cat']], UNCLEAR, '{ positive: "dog" }'],
  ['recall', [[0, 0], [0, 1]], FEW, 'no row is truly of the positive class, 1'],
  ['precision', [[0, 1], [0, 0]], FEW, 'no row is predicted as the positive class, 1'],
  ['f1', [[0, 1, 2], [0, 1, 1], { positive: 1 }], BAD, '"positive" needs two classes'],
  ['cost', [[0, 1], [0, 1]], BAD, 'needs the cost of each kind of mistake'],
  ['rmse', [[1, 2], [1, Number.POSITIVE_INFINITY]], BAD, 'predicted[1] is Infinity'],
  ['rmse', [[1e200], [-1e200]], BAD, 'too large'],
  ['mape', [[0, 2], [1, 2]], FEW, 'the true value is 0 in 1 row'],
  ['r2', [[0, 0], [1, 2]], FEW, 'all rows have the same true value'],
  ['mase', [[1], [2]], BAD, 'needs the values of the series before'],
  ['mase', [[1], [2], { history: [3, 3, 3] }], FEW, 'does not change'],
  ['silhouette', [[[1], [2]], [0, 0]], FEW, 'only one cluster'],
  ['silhouette', [[0, 1], [[1], [2]]], BAD, 'points[0] is 0'],
  ['ari', [[0, 1], [0, 1], { weights: [1, 2] }], BAD, 'This metric takes none'],
];

it.each(FAULTS)('%s refuses bad input, case %#', (name, given, code, text) => {
  let error: AssayError | undefined;
  try {
    metrics[name](...given);
  } catch (thrown) {
    error = thrown;
  }
  expect(error?.code).toBe(code);
  expect(explainError(error)).toContain(text);
});

describe('for any rows', () => {
  const row = fc.record({
    late: fc.boolean(),
    tenths: fc.integer({ min: 0, max: 10 }),
    weight: fc.integer({ min: 0, max: 3 }),
  });
  const fixed = [
    { late: true, tenths: 7, weight: 1 },
    { late: false, tenths: 4, weight: 1 },
  ];
  const holds = (property) =>
    fc.assert(
      fc.property(fc.array(row, { maxLength: 20 }), (rows) => property([...fixed, ...rows])),
      { seed: 5, numRuns: 40 },
    );
  const all = (rows, spell = (late) => late, options = {}) => {
    const truth = rows.map(({ late }) => spell(late));
    const scores = Float64Array.from(rows, ({ tenths }) => tenths / 10);
    const predicted = rows.map(({ tenths }) => spell(tenths > 5));
    return Object.fromEntries([
      ...['auc', 'prAuc', 'averagePrecision', 'gini', 'ks', 'logLoss', 'brier'].map((name) => [
        name,
        metrics[name](truth, scores, options),
      ]),
      ...['accuracy', 'precision', 'recall', 'f1'].map((name) => [name, metrics[name](truth, predicted, options)]),
    ]);
  };

  it("gives exactly a run's numbers", () =>
    holds((rows) => {
      const of = (value) => Float64Array.from(rows, value);
      const weights = of(({ weight }) => weight);
      const scores = [of(({ tenths }) => 1 - tenths / 10), of(({ tenths }) => tenths / 10)];
      const scored = {
        truth: of(({ late }) => late),
        predicted: of(({ tenths }) => tenths > 5),
        scores,
        probabilities: true,
        weights,
      };
      expect(all(rows, undefined, { weights })).toEqual(classificationMetrics(scored, ['no', 'yes'], SILENT));
    }));

  it('does not depend on how the classes are spelled', () =>
    holds((rows) => {
      for (const spell of [Number, BigInt, String, (late) => (late ? 'Y' : 'N'), (late) => (late ? 1 : -1)])
        expect(all(rows, spell)).toEqual(all(rows));
      expect(all(rows, (late) => (late ? 'bad' : 'good'), { positive: 'bad' })).toEqual(all(rows));
    }));

  it('counts a row of weight 3 as three rows, in any order', () =>
    holds((rows) => {
      const weighted = all(rows, undefined, { weights: Uint8Array.from(rows, ({ weight }) => weight) });
      const repeated = all(rows.flatMap((one) => new Array(one.weight).fill(one)).reverse());
      for (const name of Object.keys(weighted)) expect(weighted[name], name).toBeCloseTo(repeated[name], 10);
    }));

  it('gives as AUC the share of pairs that are in the right order', () =>
    holds((rows) => {
      const [late, others] = [true, false].map((side) => rows.filter((one) => one.late === side));
      const pairs = late.flatMap((a) => others.map((b) => (1 + Math.sign(a.tenths - b.tenths)) / 2));
      expect(all(rows).auc).toBeCloseTo(pairs.reduce((a, b) => a + b) / pairs.length, 12);
    }));
});
