import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../../src/numeric/random.js';
import { builtInStages } from '../../../../src/stages/built-in.js';
import { newValues } from '../../../../src/tasks/supervised/tuning/candidates.js';
import { axisOf, pointOf, valueAt } from '../../../../src/tasks/supervised/tuning/points.js';
import { fallsBehind, rankTrials } from '../../../../src/tasks/supervised/tuning/ranking.js';

const range = (key, min, max, more = {}) => ({ key, min, max, log: false, isWhole: false, ...more });
const complete = (scores, values = {}) => ({ values, state: 'complete', interim: scores, scores });
const pruned = (interim) => ({ values: {}, state: 'pruned', interim, scores: [] });

/** The trials of a search that learns after `startup` random ones. */
function search(dimensions, lossOf, { seed = 1, count = 50, startup = 8 } = {}) {
  const [trials, tried] = [[], new Set()];
  for (let at = 0; at < count; at++) {
    const values = newValues(dimensions, at < startup ? [] : rankTrials(trials, 1), tried, createRandom(seed, at));
    if (!values) break;
    tried.add(JSON.stringify(values));
    trials.push(complete([lossOf(values)], values));
  }
  return trials;
}

describe('TPE', () => {
  it('comes much nearer a minimum than random search, over numbers, logs, whole numbers and lists', () => {
    const dimensions = [
      range('x', -5, 5),
      range('rate', 1e-5, 1, { log: true }),
      range('depth', 1, 12, { isWhole: true }),
      { key: 'kind', values: ['a', { type: 'b' }, null, [1, 2]] },
      range('idle', 0, 1),
    ];
    const lossOf = ({ x, rate, depth, kind }) =>
      (x - 2) ** 2 + (Math.log10(rate) + 3) ** 2 + (depth - 9) ** 2 / 4 + (kind?.type === 'b' ? 0 : 2);
    const total = (startup) =>
      [1, 2, 3, 4, 5, 6].reduce(
        (sum, seed) => sum + rankTrials(search(dimensions, lossOf, { seed, startup }), 1)[0].scores[0],
        0,
      );
    expect(total(8)).toBeLessThan(total(50) / 2);
  });

  it('tries each combination once, and then stops', () => {
    const dimensions = [range('n', 1, 4, { isWhole: true }), { key: 'on', values: [true, false, true] }];
    const tried = search(dimensions, ({ n }) => n, { startup: 2 }).map(({ values }) => `${values.n} ${values.on}`);
    expect(tried.sort()).toEqual([1, 2, 3, 4].flatMap((n) => [`${n} false`, `${n} true`]));
  });
});

describe('a range', () => {
  it('gives values inside it, which keep their place', () => {
    const end = fc.double({ min: 1e-6, max: 1e6, noNaN: true });
    const check = (a, b, log, isWhole, place) => {
      const [min, max] = [Math.min(a, b), Math.max(a, b)].map((value) => (isWhole ? Math.ceil(value) : value));
      const dimension = range('k', min, max, { log, isWhole });
      const value = valueAt(dimension, place);
      expect(value >= min && value <= max && (!isWhole || Number.isInteger(value))).toBe(true);
      const snapped = axisOf(dimension).snap(place);
      expect(pointOf([dimension], { k: value })).toEqual([snapped]);
      if (!isWhole && max > 1.001 * min) expect(Math.abs(snapped - place)).toBeLessThan(0.06);
    };
    const place = fc.double({ min: 0, max: 1, noNaN: true });
    fc.assert(fc.property(end, end, fc.boolean(), fc.boolean(), place, check), { seed: 3, numRuns: 300 });
  });

  it('of shares ends in all the features, and not in one', () => {
    expect(valueAt(range('model.featureSubsetStrategy', 0.2, 1), 1)).toBe('1.0');
    expect(valueAt(range('model.featureSubsetStrategy', 1, 5, { isWhole: true }), 0)).toBe(1);
  });

  const tunable = builtInStages.ofKind('estimator').filter(({ ranges }) => ranges);
  it.each(tunable.map((stage) => [stage.type, stage]))('of %s holds only values that its options take', (_, stage) => {
    for (const [name, choices] of Object.entries(stage.ranges(stage.options.parse({})))) {
      for (const value of Array.isArray(choices) ? choices : [choices.min, choices.max])
        expect(stage.options.safeParse({ [name]: value ?? undefined }).error).toBeUndefined();
    }
  });
});

describe('trials', () => {
  it('rank complete ones first, then those with a score in more folds', () => {
    const trials = [pruned([1]), complete([1, null]), pruned([2, 2]), complete([5, 5]), complete([4, 4])];
    expect(rankTrials(trials, 1).map((trial) => trials.indexOf(trial))).toEqual([4, 3, 1, 2, 0]);
    expect(rankTrials(trials, -1)[0]).toBe(trials[3]);
  });

  it('are pruned by the same folds of the earlier ones that completed', () => {
    const earlier = [...[1, 2, 3, 4, 5, 6].map((score) => complete([score, 100 + score, 0])), pruned([0])];
    expect([3, 3.1].map((score) => fallsBehind([score], earlier, 1))).toEqual([false, true]);
    expect([4, 3.9].map((score) => fallsBehind([score], earlier, -1))).toEqual([false, true]);
    expect([105, 105.1].map((score) => fallsBehind([1, score], earlier, 1))).toEqual([false, true]);
    expect(fallsBehind([9], earlier.slice(0, 3), 1)).toBe(false);
    expect(fallsBehind([null], earlier, 1)).toBe(false);
  });
});
