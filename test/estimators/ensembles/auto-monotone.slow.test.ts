import { expect, it } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { credit, runOnce } from '../../support/credit.js';

/** The label waves, and in some shops runs the other way, so that a free model breaks both limits. */
function waving(count, seed) {
  const random = createRandom(seed);
  return Array.from({ length: count }, (_, id) => {
    const [up, down, shop] = [random.next(), random.next(), random.below(15)];
    const signal = (shop % 4 ? 3 : -1) * up + Math.sin(15 * up) - 2 * down + Math.cos(12 * down) + random.normal();
    const day = `2024-0${1 + random.below(9)}-1${random.below(9)}`;
    const row = { id, up: id % 10 ? up : null, down, shop: `s${shop}`, kind: `k${random.below(3)}`, day };
    return { ...row, bad: Number(signal > 0), amount: Math.exp(signal / 2), grade: `g${id % 3}` };
  });
}

const LABELS = ['bad', 'amount', 'grade'];
const monotone = { up: 'up', down: 'down' };
const autoOn = (rows, model, { label = 'bad', ...keys } = {}) =>
  credit(rows, {
    ...{ label, task: label === 'amount' ? 'regression' : 'classification', split: 'none' },
    ...{ ignore: LABELS.filter((name) => name !== label), model: { type: 'auto', ...model }, ...keys },
  });

/** How many steps along a limited column go the wrong way, and how many the right way, for new rows. */
async function steps(run) {
  const [model, rows] = [await loadModel(run.model), waving(60, 99)];
  const found = { wrong: 0, right: 0 };
  for (const [name, way] of [
    ['up', 1],
    ['down', -1],
  ]) {
    const swept = rows.flatMap((row) => Array.from({ length: 61 }, (_, at) => ({ ...row, [name]: at / 50 - 0.1 })));
    const scores = (await model.predict(swept)).map((row) => row.probability ?? row.prediction);
    for (const [at, score] of scores.entries())
      if (at % 61 && score !== scores[at - 1]) found[way * (score - scores[at - 1]) > 0 ? 'right' : 'wrong']++;
  }
  return found;
}

it('breaks the order of this data without a limit', async () => {
  expect((await steps(await runOnce(autoOn(waving(600, 1), { effort: 'quick' })))).wrong).toBeGreaterThan(100);
});

it.each([
  ['two classes', 600, {}, {}],
  ['a quick blend, resampled and calibrated', 600, { effort: 'quick' }, { sampling: 'smote', calibration: 'platt' }],
  ['a thorough regression, with its log scales', 400, { effort: 'thorough' }, { label: 'amount' }],
  [
    'a regression of medians, after scaling',
    600,
    {},
    { label: 'amount', metric: 'mae', features: ['standard-scaler'] },
  ],
  ['too few rows to blend', 38, {}, { label: 'amount' }],
])('keeps the limits in every row: %s', async (name, count, model, keys) => {
  const run = await runOnce(autoOn(waving(count, name.length), { ...model, monotone }, keys));
  const { wrong, right } = await steps(run);
  expect(wrong).toBe(0);
  expect(right).toBeGreaterThan(0);
  expect(run.findings.map(({ code }) => code)).not.toContain('fit.member-failed');
});

it.each([
  ['it is a category', { shop: 'up' }, {}],
  ['There is no column "upp"', { upp: 'up' }, {}],
  ['date-parts does not keep its order', { day: 'up' }, {}],
  ['woe does not keep its order', { down: 'down' }, { features: [{ type: 'woe', binning: 'plain' }] }],
  ['this one has 3 classes', monotone, { label: 'grade' }],
])('refuses a limit that it cannot keep: %s', async (message, limits, keys) => {
  const refusal = runOnce(autoOn(waving(300, 1), { effort: 'quick', monotone: limits }, keys));
  await expect(refusal).rejects.toMatchObject({
    message: expect.stringContaining(message),
    path: expect.arrayContaining(['model', 'monotone']),
  });
});
