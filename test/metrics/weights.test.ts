import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SILENT } from '../../src/core/context.js';
import { takeValues } from '../../src/core/table/table.js';
import { curvesOf } from '../../src/metrics/curves.js';
import { poolScored } from '../../src/metrics/folds.js';
import { rank } from '../../src/metrics/ranking.js';
import { chooseThreshold } from '../../src/metrics/threshold.js';
import { createRandom } from '../../src/numeric/random.js';
import { estimate } from '../../src/runs/compare/intervals.js';
import { classifiers, scoredRecord, twoClasses } from '../runs/made-up-runs.js';

/** Each row as often as it weighs. */
function repeated({ truth, predicted, scores, probabilities, weights }) {
  const rows = Int32Array.from([...weights].flatMap((weight, row) => new Array(weight).fill(row)));
  const take = (values) => takeValues(values, rows);
  return { truth: take(truth), predicted: take(predicted), scores: scores?.map(take), probabilities };
}

function samples(seed, rows = 60) {
  const random = createRandom(seed);
  const [classes] = classifiers(random, rows, [1], 0.4);
  const weights = classes.truth.map(() => random.below(4));
  const truth = weights.map(() => 10 + random.normal());
  return [
    { ...classes, weights },
    { truth, predicted: truth.map((value) => value + random.normal()), weights },
  ];
}

function intervalsOf(heldOut) {
  const record = scoredRecord(heldOut);
  return estimate(record, Object.keys(record.metrics), heldOut).intervals;
}

const near = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, 9)]));

it('counts a row of weight 3 as three rows, and one of weight 0 as none', () => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const [classes, amounts] = samples(seed);
      for (const scored of [classes, amounts])
        expect(scoredRecord(scored).metrics).toEqual(near(scoredRecord(repeated(scored)).metrics));
      expect(curvesOf(classes)).toEqual(curvesOf(repeated(classes)));
      const threshold = ({ scores, truth, weights }) =>
        chooseThreshold(rank(scores[1], truth, 1, weights), 'f1', SILENT);
      expect(threshold(classes)).toBe(threshold(repeated(classes)));
      expect(poolScored([classes, classes]).weights).toEqual(Float64Array.of(...classes.weights, ...classes.weights));
    }),
    { seed: 1, numRuns: 30 },
  );
});

it('counts a row as one in an interval, whatever it weighs', () => {
  const perfect = twoClasses([0, 1, 0, 1, 0, 1], [-1, 1, -2, 2, -3, 3]);
  for (const scored of [...samples(1), perfect]) {
    const plain = intervalsOf({ ...scored, weights: undefined });
    const heavy = intervalsOf({ ...scored, weights: scored.truth.map(() => 250) });
    for (const name of Object.keys(plain)) expect(heavy[name]).toEqual(near(plain[name]));
  }
});

it('gives every weighted metric an interval, in which rows of weight 0 have no part', () => {
  for (const scored of samples(2, 200)) {
    const kept = repeated({ ...scored, weights: scored.weights.map(Math.sign) });
    const intervals = intervalsOf(scored);
    expect(Object.values(intervals)).not.toContain(null);
    expect(intervals).toEqual(intervalsOf({ ...kept, weights: scored.weights.filter(Boolean) }));
  }
});
