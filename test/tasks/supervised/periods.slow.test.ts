import { expect, test } from 'vitest';
import { z } from 'zod';
import { defineEstimator } from '../../../src/core/stage/estimator.js';
import { defineFeature } from '../../../src/core/stage/feature.js';
import { holdOutsOf } from '../../../src/core/stage/hold-outs.js';
import { censusOf, startsWithGap } from '../../../src/experiment/periods.js';
import { createRandom } from '../../../src/numeric/random.js';
import { DAY, dayAt, randomOrders, runOne, START } from '../../support/events.js';
import { codesOf, findingsWith } from '../../support/findings.js';
import { table, testContext } from '../../support/index.js';

const snapshots = (days) => ({
  ...{ type: 'snapshots', entity: 'customer', time: 'at', cutoffs: days.map(dayAt), features: { n: 'count(*)' } },
  labels: { buys: { within: 20, value: 'count(*) > 0' }, spends: { within: 10, value: 'sum(amount)' } },
});
const EVERY_TEN = [30, 40, 50, 60, 70, 80, 90, 100, 110, 120, 130, 140, 150];
const experiment = (days, split, keys = {}) => ({
  task: 'classification',
  data: { orders: { rows: randomOrders(3, { count: 700, customers: 80 }) } },
  prep: [snapshots(days)],
  label: 'buys',
  split: split && { type: 'time', column: 'cutoff', ...split },
  model: { type: 'decision-tree', maxDepth: 2 },
  ...keys,
});
const daysOf = (times) => [...new Set(times)].map((time) => (time - START) / DAY).sort((a, b) => a - b);

/** Runs with a model that notes the days on which each of its fits trains. */
async function spied(days, split, keys) {
  const fits = [];
  const spy = defineEstimator({
    ...{
      type: 'spy',
      summary: 'Notes its rows.',
      options: z.strictObject({ n: z.int().optional() }),
      tasks: ['classification'],
    },
    fit: ({ times, features, gap }) =>
      fits.push({ days: daysOf(times), gap, names: features.columns.map(({ name }) => name) }),
    load:
      () =>
      ({ rowCount }) =>
        [0, 1].map(() => new Float64Array(rowCount).fill(0.5)),
  });
  return { fits, run: await runOne(experiment(days, split, { model: 'spy', ...keys }), { plugins: [spy] }) };
}

test("the gap defaults to the label's window, its rows are counted, and no other label is a feature", async () => {
  const { fits, run } = await spied(EVERY_TEN, { from: dayAt(140) });
  expect(fits).toEqual([{ days: EVERY_TEN.slice(0, 10), gap: 20 * DAY, names: ['recency', 'tenure', 'n'] }]);
  const { cutoffs } = run.details.cutoffs;
  expect(cutoffs.slice(9).map(({ use }) => use)).toEqual(['train', 'gap', 'test', 'test']);
  expect(run.counts).toContainEqual({
    step: 'split',
    what: 'rows in the gap of 20 days left out',
    dropped: true,
    count: cutoffs[10].rows,
  });
  expect(run.evaluation.testRows).toBe(cutoffs[11].rows + cutoffs[12].rows);
});

test('folds start at `from`, and each keeps the gap', async () => {
  const { fits } = await spied(EVERY_TEN, { from: dayAt(130), folds: 3 });
  expect(fits.map(({ days }) => days.at(-1))).toEqual([110, 120, 130, 150]);
  await expect(spied(EVERY_TEN, { from: dayAt(140), folds: 3 })).rejects.toThrow(/enough for 2 periods and not 3/);
  await expect(spied(EVERY_TEN, { from: dayAt(40) })).rejects.toThrow(/none is 20 days or more before 2024-02-10/);
});

test('inner folds keep the gap, in fewer folds where the history is short, or are refused', async () => {
  const tune = { params: { 'model.n': [1] }, folds: 5 };
  const { fits, run } = await spied([30, 40, 50, 60, 80], { from: dayAt(80) }, { tune });
  expect(fits.map(({ days }) => days)).toEqual([[30], [30, 40], [30, 40, 50, 60]]);
  expect(run.details.learned[0].title).toMatch(/by 2 folds/);
  await expect(spied([30, 40, 60], { from: dayAt(60) }, { tune })).rejects.toThrow(
    /span 10 days, too little for an inner fold/,
  );
});

test('a cross-fitted stage learns for each row from rows a gap away', async () => {
  const [distances, states] = [[], []];
  const stage = defineFeature({
    ...{
      type: 'spy',
      summary: 'Notes its rows.',
      options: z.strictObject({}),
      crossFit: true,
      plan: (columns) => columns,
    },
    fit: ({ times }) => states.push(daysOf(times)) - 1,
    load: (state) => (rows) => {
      // The first state is the saved one, for rows that the model scores.
      if (state === 0) return rows;
      const learnedOn = states[state];
      const own = new Set(rows.columns.find(({ name }) => name === 'day').values);
      distances.push(Math.min(...[...own].flatMap((day) => learnedOn.map((other) => Math.abs(day - other)))));
      return rows;
    },
  });
  const prep = [snapshots(EVERY_TEN), { type: 'derive', columns: { day: "cutoff - date '2024-01-01'" } }];
  await runOne(experiment(EVERY_TEN, { from: dayAt(150) }, { prep, features: ['spy'] }), { plugins: [stage] });
  expect(distances.length).toBeGreaterThan(4);
  expect(Math.min(...distances)).toBe(20);
});

test('early stopping keeps the gap, and holds nothing out where it cannot', () => {
  const holdOut = (days) => {
    const times = Float64Array.from({ length: 100 * days.length }, (_, row) => START + days[row % days.length] * DAY);
    const data = { features: table({ x: times }), target: { task: 'regression', values: times }, times, gap: 90 * DAY };
    const context = testContext();
    const found = holdOutsOf(data, { fraction: 0.2, random: createRandom(1) }, context);
    const sides = found.flatMap(({ train, validation }) =>
      [train, validation].map((rows) => daysOf(Array.from(rows, (row) => times[row]))),
    );
    return { sides, codes: codesOf(context.journal) };
  };
  expect(holdOut([0, 30, 60, 90])).toEqual({ sides: [[0], [90]], codes: [] });
  expect(holdOut([0, 30, 60])).toEqual({ sides: [], codes: ['split.no-validation-set'] });
});

test('the default model runs on a single training cut-off, and says what it did', async () => {
  const { metrics, findings } = await runOne(experiment([100, 120], {}, { model: undefined }));
  expect(metrics.auc).toBeGreaterThan(0.5);
  expect(findings).toMatchObject([
    { code: 'split.no-validation-set', message: expect.stringMatching(/no early stopping/) },
    { code: 'fit.overfit', hint: expect.stringContaining('limit maxIter') },
  ]);
});

test('on any times, periods ascend and leave rows before the gap', () => {
  const random = createRandom(7, 'periods');
  for (let trial = 0; trial < 300; trial++) {
    const [lumps, gap, folds] = [1 + random.below(30), random.below(12), 2 + random.below(5)];
    const census = censusOf(Float64Array.from({ length: 1 + random.below(60) }, () => random.below(lumps)).sort());
    const starts = startsWithGap(census, { folds }, { gap, isCalendar: false });
    expect(starts.length).toBeLessThanOrEqual(folds);
    expect(starts).toEqual(census.times.filter((time) => starts.includes(time)));
    expect(starts.every((start) => start > census.times[0] && start - gap >= census.times[0])).toBe(true);
  }
});

test('a random split, or too short a gap, draws a warning; a group split or one cut-off does not', async () => {
  const found = async (code, days, keys?) =>
    findingsWith(await runOne(experiment(days, undefined, keys)), code).map(({ message }) => message);
  const random = 'split.random-snapshots';
  expect(await found(random, [60, 90])).toEqual([expect.stringContaining('split: { type: time, column: cutoff }')]);
  expect(await found('split.short-gap', [60, 90], { split: { type: 'time', column: 'cutoff', gap: 5 } })).toEqual([
    expect.stringContaining('20 days'),
  ]);
  expect(await found(random, [60, 90], { split: { type: 'group', column: 'customer' } })).toEqual([]);
  expect(await found(random, [90])).toEqual([]);
});

test('the single feature is the best on the training rows, whatever is best on the tested ones', async () => {
  const rows = Array.from({ length: 200 }, (_, row) => {
    const [y, isTested] = [row % 2, row >= 100];
    const [telling, noise] = [-y - (row % 5 === 0 ? 1 - 2 * y : 0), (row >> 1) % 7];
    return {
      who: row % 100,
      day: isTested ? 20240301 : 20240101,
      y,
      early: isTested ? noise : telling,
      late: isTested ? y : noise,
    };
  });
  const split = { type: 'time', column: 'day', from: '2024-03-01', gap: 30 };
  const { details } = await runOne({
    task: 'classification',
    data: { rows: { rows } },
    label: 'y',
    id: ['who', 'day'],
    split,
    model: 'decision-tree',
  });
  expect(details.cutoffs.single).toEqual({ features: ['early'], value: expect.closeTo(0.5, 6) });
});
