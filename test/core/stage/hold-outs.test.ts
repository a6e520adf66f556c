import { describe, expect, it } from 'vitest';
import { foldOfEachRow, holdOutsOf } from '../../../src/core/stage/hold-outs.js';
import { mlp } from '../../../src/estimators/neural/mlp.js';
import { gbt } from '../../../src/estimators/trees/boosting/gbt.js';
import { createRandom } from '../../../src/numeric/random.js';
import { builtInStages } from '../../../src/stages/built-in.js';
import { classification, drawing, regression, rmse, train } from '../../estimators/trees/support.js';
import { testContext } from '../../support/index.js';

function holdOuts(set, seed = 1) {
  const context = testContext();
  const found = holdOutsOf(set, { fraction: 0.2, random: createRandom(seed), count: () => 5 }, context);
  return { found, findings: context.journal.findings };
}

function sample(type, set) {
  const { stage, options } = builtInStages.step('sampler', { type }, []);
  return stage.sample(set, options, testContext());
}

function rare(rows, seed) {
  const draw = drawing(rows, seed);
  const columns = [1, 2, 3, 4].map(() => draw((random) => random.normal()));
  return classification(
    columns,
    draw((random, row) => +(columns[0][row] + 2 * random.normal() > 2.5)),
  );
}

const codes = (rows, size, seed) => drawing(rows, seed + 100)((random) => random.below(size));

describe.each(['undersample', 'oversample', 'smote', 'class-weights'])('after %s', (type) => {
  it.each([2, 7, 60])('keeps %i groups, or times, apart', async (size) => {
    const set = rare(400, size);
    const grouped = await sample(type, { ...set, groups: Int32Array.from(codes(400, size, size)) });
    const timed = await sample(type, { ...set, times: Float64Array.from(codes(400, size, size)) });
    for (const data of [grouped, timed]) {
      const { found, findings } = holdOuts(data, size);
      expect(findings).toEqual([]);
      expect(found.length).toBeGreaterThan(0);
      for (const { train, validation } of found) {
        const { groups, times, origin } = data;
        const [before, after] = [train, validation].map((rows) => [...rows].map((row) => (groups ?? times)[row]));
        if (times) expect(Math.max(...before)).toBeLessThan(Math.min(...after));
        else expect(before.filter((group) => after.includes(group))).toEqual([]);
        const parents = [...train].flatMap((row) => (origin ? [origin.row[row], origin.partner[row]] : row));
        expect(parents.filter((row) => validation.includes(row))).toEqual([]);
        expect(Math.max(...validation)).toBeLessThan(400);
      }
    }
  });
});

it('holds out every row once, with a share of each class', () => {
  const labels = Array.from({ length: 100 }, (_, row) => +(row < 10));
  const { found } = holdOuts(classification([labels], labels));
  expect(found.map(({ train, validation }) => [train.length, validation.filter((row) => row < 10).length])).toEqual(
    Array(5).fill([80, 2]),
  );
  expect(new Set(found.flatMap(({ validation }) => [...validation])).size).toBe(100);
});

it.each([
  ['groups', new Int32Array(100)],
  ['times', new Float64Array(100)],
])('says so when there are too few %s', (key, values) => {
  const { found, findings } = holdOuts({ ...rare(100, 1), [key]: values });
  expect(found).toHaveLength(5);
  expect(findings).toMatchObject([{ code: 'split.no-validation-set', message: expect.stringContaining(key) }]);
});

it('puts a group, and a row with its copies, in one fold', async () => {
  const groups = Int32Array.from(codes(200, 30, 1));
  const byGroup = foldOfEachRow({ ...rare(200, 1), groups }, 5, createRandom(1));
  expect(byGroup).toEqual(byGroup.map((_, row) => byGroup[groups.indexOf(groups[row])]));
  const sampled = await sample('oversample', rare(200, 1));
  const folds = foldOfEachRow(sampled, 5, createRandom(1));
  expect(folds).toEqual(folds.map((_, row) => folds[sampled.origin.row[row]]));
  expect([new Set(byGroup).size, new Set(folds).size]).toEqual([5, 5]);
});

describe('training stops before it overfits', () => {
  const boosted = (set) => train(gbt, set, {}, { threads: 1 });
  const treesOf = async (set) => (await boosted(set)).state.trees.length;

  it.each(['oversample', 'smote'])('after %s', async (type) => {
    const set = rare(600, 3);
    const sampled = await sample(type, set);
    const usual = await treesOf(await sample('class-weights', set));
    expect(await treesOf(sampled)).toBeLessThan(2.5 * usual);
    expect(await treesOf({ ...sampled, origin: undefined })).toBeGreaterThan(2.5 * usual);
  });

  // Each lump of ten rows has its own features and its own noise, which only memory can predict.
  const lumps = (seed) => {
    const draw = drawing(80, seed);
    const [noise, ...columns] = [...Array(7)].map(() =>
      draw((random) => random.normal()).flatMap((value) => Array(10).fill(value)),
    );
    return regression(
      columns,
      columns[0].map((value, row) => value + 2 * noise[row]),
    );
  };

  it.each([
    ['groups', gbt, {}],
    ['times', gbt, {}],
    ['groups', mlp, { maxIter: 25, stepSize: 0.02, blockSize: 100 }],
  ])('where the label is constant within %s', async (key, estimator, options) => {
    const [set, fresh] = [lumps(1), lumps(2)];
    const lump = (key === 'groups' ? Int32Array : Float64Array).from({ length: 800 }, (_, row) => Math.floor(row / 10));
    const error = async (rows) =>
      rmse((await train(estimator, rows, options, { threads: 1 })).scores(fresh.features)[0], fresh.target.values);
    expect(await error({ ...set, [key]: lump })).toBeLessThan(0.9 * (await error(set)));
  });

  it('where the effect of a feature drifts', async () => {
    const draw = drawing(1000, 4);
    const [x, times] = [draw((random) => random.normal()), draw((_, row) => row)];
    const set = regression(
      [x, times],
      draw((random, row) => x[row] * Math.cos(row / 260) * 3 + Math.sin(row / 15) + random.normal()),
    );
    expect(await treesOf({ ...set, times: Float64Array.from(times) })).toBeLessThan((await treesOf(set)) / 2);
  });
});
