import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { toRows } from '../../../src/core/table/table.js';
import { loadModel, serveModel } from '../../../src/index.js';
import { predictFile } from '../../../src/library/predict-file.js';
import { writeModel } from '../../../src/model/file/disk.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { binFor, borrowers, credit, outputOf, runOnce, total } from '../../support/credit.js';
import { projectRoot, scratch } from '../../support/index.js';

const rows = borrowers(1200);
const later = [...borrowers(70, 2), { id: 70, debt: null, income: null, months: 3, job: 'new' }];
const NAMES = ['debt', 'income', 'months', 'job'];
const logOdds = ({ probability }) => Math.log(probability / (1 - probability));
const sumOf = (row) =>
  total(Object.entries(row).flatMap(([name, value]) => (name.startsWith('contribution_') ? value : [])));
const GBT = { type: 'gbt', maxIter: 20 };
const FOREST = { type: 'random-forest', numTrees: 5 };
const AMOUNT = { task: 'regression', label: 'bureau', ignore: ['bad', 'region'] };

async function expectSums(path, rawOf) {
  const predictions = await (await loadModel(path)).predict(later, { contributions: true });
  expect(Object.keys(predictions[0]).slice(-5)).toEqual([...NAMES, 'base'].map((name) => `contribution_${name}`));
  for (const row of predictions) expect(Math.abs(sumOf(row) - rawOf(row))).toBeLessThan(1e-9);
  return predictions;
}

it.each([
  [{ model: GBT }, logOdds],
  [{ model: FOREST }, ({ probability }) => probability],
  [{ model: 'scorecard' }, logOdds],
  [{ model: 'linear-svm' }, ({ score }) => score],
  [{ ...AMOUNT, model: GBT }, ({ prediction }) => prediction],
  [{ ...AMOUNT, model: { type: 'glm', family: 'poisson' } }, ({ prediction }) => prediction],
])('contributions add up to the raw score of %j', async (changes, rawOf) => {
  await expectSums((await runOnce(credit(rows, changes))).model, rawOf);
});

it('measures a linear term from the mean, and sums indicators back to their column', async () => {
  const { model } = await runOnce(credit(rows, { model: 'logistic-regression', split: 'none' }));
  await expectSums(model, logOdds);
  const opened = await loadModel(model);
  const all = await opened.predict(rows, { contributions: true });
  for (const name of NAMES) expect(total(all.map((row) => row[`contribution_${name}`]))).toBeCloseTo(0, 7);
  const [clerk, driver] = await opened.predict(
    ['clerk', 'driver'].map((job) => ({ ...rows[0], job })),
    { contributions: true },
  );
  expect(driver.contribution_job - clerk.contribution_job).toBeCloseTo(logOdds(driver) - logOdds(clerk), 9);
});

it('passes through a blend', async () => {
  const saved = [];
  for (const model of [GBT, FOREST, 'logistic-regression'])
    saved.push(await readModel((await runOnce(credit(rows, { model }))).model));
  const members = saved.map(({ body }, at) => ({
    name: `m${at}`,
    weight: [0.5, 0.3, 0.2][at],
    floor: 0.05,
    pipeline: body.pipeline,
  }));
  const pipeline = {
    stages: [],
    features: NAMES,
    estimator: { type: 'blend', state: { classCount: 2, members, learned: [] } },
  };
  const path = join(scratch(), 'blend.assay');
  await writeModel(path, { ...saved[0], body: { ...saved[0].body, pipeline } });
  await expectSums(path, logOdds);
});

it('explains the predicted class of several', async () => {
  const { model } = await runOnce(credit(rows, { model: FOREST, label: 'region', ignore: ['bad', 'bureau'] }));
  await expectSums(model, (row) => row[`probability_${row.prediction}`]);
});

it("gives as reasons the columns furthest below their best points, in the user's words, also over HTTP", async () => {
  const run = await runOnce(
    credit(rows, { features: [{ type: 'woe', minIv: 0 }], reasons: { Debt: 'Debts are high' } }),
  );
  const card = outputOf(run, 'scorecard');
  const predictions = await (await loadModel(run.model)).predict(later, { reasons: 4, keep: ['job'] });
  for (const [at, row] of later.entries()) {
    const losses = NAMES.map((name) => {
      const lines = card.filter(({ column }) => column === name);
      const best = Math.max(...lines.filter((line) => line.rows > 0).map(({ points }) => points));
      return { reason: name === 'debt' ? 'Debts are high' : name, lost: best - binFor(lines, row[name]).points };
    }).sort((a, b) => b.lost - a.lost);
    expect([1, 2, 3, 4].map((place) => predictions[at][`reason_${place}`])).toEqual(
      losses.map(({ reason, lost }) => (lost > 1e-9 ? reason : null)),
    );
    expect(predictions[at].job).toBe(row.job);
  }
  const server = await serveModel(run.model, { port: 0 });
  onTestFinished(() => server.close());
  const answer = await fetch(`${server.url}/predict`, {
    method: 'POST',
    body: JSON.stringify({ rows: later, reasons: 4, keep: ['job'] }),
  });
  expect((await answer.json()).predictions).toEqual(predictions);
});

it('keeps columns of a file, whether or not training saw them, and refuses what it cannot do', async () => {
  const { model } = await runOnce(credit(rows));
  const path = join(scratch(), 'new.csv');
  writeFileSync(path, 'id,debt,income,months,job,bureau,ticket,points\n7,90,2000,4,driver,640,007,1\n');
  const predict = async (options) => {
    const found = [];
    await predictFile(model, { path }, (batch) => found.push(...toRows(batch)), { threads: 1, ...options });
    return found;
  };
  expect(await predict({ keep: ['ticket', 'bureau', 'debt'], reasons: 1 })).toMatchObject([
    { id: 7, ticket: '007', bureau: 640, debt: 90, reason_1: 'debt' },
  ]);
  await expect(predict({ keep: ['region'] })).rejects.toThrow('no column "region" to keep');
  await expect(predict({ keep: ['points'] })).rejects.toThrow('two columns named "points"');
  await expect(predict({ reasons: 0 })).rejects.toThrow('number of reasons');
});

it.each([
  ['a feature', {}],
  ['what prep reads', { prep: [{ type: 'derive', columns: { debt: 'debt * 2' } }] }],
])('keeps %s, and scores the rows as without it', async (_, keys) => {
  const { model } = await runOnce(credit(rows, { model: GBT, ...keys }));
  const path = join(scratch(), 'new.csv');
  writeFileSync(path, 'id,debt,income,months,job,bad\n7,90.50,2000.25,4,driver,1\n8,NA,"$1,900.50",9,driver,0\n');
  const predict = async (keep) => {
    const found = [];
    await predictFile(model, { path }, (batch) => found.push(...toRows(batch)), { threads: 1, keep });
    return found;
  };
  const kept = await predict(['income', 'debt', 'bad']);
  expect(kept).toMatchObject(await predict([]));
  expect(kept.map(({ income }) => income)).toEqual([2000.25, 1900.5]);
});

it('refuses trees of the first release, and measures its linear terms from zero with a warning', async () => {
  const folder = join(projectRoot, 'test/fixtures/v1');
  const { rows: old } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  const predict = async (name, options) =>
    (await loadModel(join(folder, 'models', `${name}.assay`))).predict(old, options);
  await expect(predict('gbt-classification', { contributions: true })).rejects.toThrow('saved without the cover');
  await expect(predict('logistic-regression-classification', { reasons: 1 })).rejects.toThrow('without the means');
  await expect(predict('mlp-classification', { contributions: true })).rejects.toThrow(
    'no contributions or reasons for mlp',
  );
  const codes = [];
  for (const name of ['linear-regression-regression', 'isotonic-regression']) {
    const predictions = await predict(name, { contributions: true, onFinding: ({ code }) => codes.push(code) });
    for (const row of predictions) expect(sumOf(row)).toBeCloseTo(row.prediction, 9);
  }
  expect(codes.filter((code) => code === 'predict.uncentred-contributions')).toHaveLength(1);
});
