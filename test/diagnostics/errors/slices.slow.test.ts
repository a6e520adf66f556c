import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { crossValidate } from '../../../src/index.js';
import { assay, scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { generated, SCENARIOS } from '../../support/slices.js';

const rowsOf = (name, count) => generated(SCENARIOS[name], count, 1);
const run = (name, rows, keys = {}) =>
  crossValidate(rows, { split: { type: 'kfold', folds: 2 }, ...SCENARIOS[name].experiment, ...keys });
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

test.each(['flipped', 'pair flipped', 'pair randomised', 'pair randomised, three classes', 'pair noisy'])(
  'the planted slice is first: %s',
  async (name) => {
    const { slices, findings } = await run(name, rowsOf(name, 3000));
    expect(slices[0].slice).toMatch(SCENARIOS[name].planted);
    expect(findings).toContainEqual(expect.objectContaining({ code: 'fit.weak-slice', severity: 'info' }));
  },
);

test.each([
  { type: 'holdout', test: 0.5 },
  { type: 'kfold', folds: 2, repeats: 2 },
  { type: 'time', column: 'day', test: 0.5 },
  { type: 'column', column: 'day' },
])('under %j, the figures of a slice are those of its held-out rows', async (split) => {
  const rows = rowsOf('noise', 2000).map((row) => ({ ...row, day: split.column ? `2024-01-0${1 + (row.id % 4)}` : 1 }));
  const { slices, predictions } = await run('noise', rows, { split });
  const once = predictions.filter(({ fold }) => !split.repeats || fold <= split.folds);
  const [inside, outside] = [true, false].map((side) => once.filter(({ id }) => (rows[id].region === 'x') === side));
  const rmse = (part) =>
    expect.closeTo(Math.sqrt(mean(part.map(({ id, prediction }) => (prediction - rows[id].y) ** 2))), 9);
  expect(slices).toMatchObject([
    { slice: 'region = x', problem: 'large errors', rows: inside.length, value: rmse(inside), rest: rmse(outside) },
  ]);
});

test('a pair gets both ends of a range, also where the label is far from 0', async () => {
  const label = ({ a, age, region }, random) =>
    1e9 + a + random.normal() * (region === 'x' && age >= 37 && age < 53 ? 8 : 1);
  const { slices } = await run('linear', generated({ label }, 4000, 1));
  expect(slices[0].slice).toMatch(/^3[6-8] <= age < 5[2-4] and region = x$/);
});

test('a bias is called relative where a sampler has moved every probability the other way', async () => {
  const label = ({ a, region }, random) =>
    Number(random.next() < 1 / (1 + Math.exp(3 - a - (region === 'x' ? 1.3 : 0))));
  const keys = { sampling: 'undersample', ignore: ['shop', 'weight', 'region'], evaluate: { by: ['region'] } };
  const [slice] = (await run('logistic', generated({ label }, 5000, 1), keys)).slices;
  expect(slice.predicted).toBeGreaterThan(slice.actual);
  expect(slice.problem).toBe('predicts too low after calibration');
});

test('a slice can be the blanks of a column', async () => {
  const rows = rowsOf('noise', 2000).map(({ region, ...row }) => ({ ...row, c: region === 'x' ? null : row.c }));
  expect((await run('noise', rows)).slices[0].slice).toBe('c is blank');
});

test.each(['random classes', 'logistic, rare class', 'three classes', 'heavy tails', 'linear, repeated ids'])(
  'chance gives no slice: %s',
  async (name) => {
    const { slices, findings } = await run(name, rowsOf(name, 2000));
    expect(slices).toEqual([]);
    expect(findings.map(({ code }) => code)).not.toContain('fit.weak-slice');
  },
);

test('a few rows, or a perfect fit, give no slice', async () => {
  expect((await run('noise', rowsOf('noise', 30))).slices).toEqual([]);
  expect(
    (
      await run(
        'linear',
        rowsOf('linear', 500).map((row) => ({ ...row, y: 3 * row.a })),
      )
    ).slices,
  ).toEqual([]);
});

test('the worst row has its id, its inputs, and the column that misled the model', async () => {
  const rows = rowsOf('linear', 400);
  rows[7].b = -12;
  const { errors } = await run('linear', rows);
  expect(errors).toHaveLength(100);
  expect(errors[0]).toMatchObject({ id: 7, y: rows[7].y, reason_1: 'b', a: rows[7].a, b: -12, region: rows[7].region });
  const sizes = errors.map(({ error }) => Math.abs(error));
  expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
});

test('each of two classes gets half of the worst rows, and an input keeps apart from a result of its name', async () => {
  const rows = rowsOf('logistic', 600).map((row) => ({ ...row, loss: row.id % 7 }));
  const { errors } = await run('logistic', rows);
  expect(errors.filter(({ y }) => y === 1)).toHaveLength(50);
  for (const { id, y, probability, loss, input_loss } of errors) {
    expect(loss).toBeCloseTo(-Math.log(y ? probability : 1 - probability), 9);
    expect(input_loss).toBe(id % 7);
  }
});

test('run, evaluate and import all find the slice, and its text stays text', () => {
  const hostile = '=1+1<img src=x>\u001b[31m';
  const rows = rowsOf('noise', 2400).map((row) => ({ ...row, region: row.region === 'x' ? hostile : row.region }));
  const experiment = {
    ...SCENARIOS.noise.experiment,
    data: { rows: 'rows.csv' },
    split: { type: 'holdout', test: 0.5 },
  };
  const cwd = scratch({
    'rows.csv': toCsv(rows.slice(0, 1600)),
    'test.csv': toCsv(rows.slice(1600)),
    'other.csv': toCsv(rows.slice(0, 1600).map(({ id, a, b }) => ({ id, guess: 1.5 * a - b }))),
    'noise.json': JSON.stringify(experiment),
  });
  for (const command of [
    'run noise.json',
    'evaluate noise test.csv',
    'import noise other.csv --score guess --name other',
  ]) {
    const { stdout } = assay(command.split(' '), { cwd });
    expect(stdout).not.toContain('feature');
    expect(stdout).toMatch(/Worst slice.*: region = =1\+1<img src=x>\\u001b\[31m \(\d+ rows, large errors\)/);
  }
  const runs = readdirSync(join(cwd, 'reports')).filter((name) => /^\d/.test(name));
  expect(runs).toHaveLength(3);
  for (const name of runs) {
    const read = (file) => readFileSync(join(cwd, 'reports', name, file), 'utf8');
    expect(read('report.html')).toContain('region = =1+1&lt;img');
    expect(read('report.html')).not.toContain('<img src=x>');
    expect(read('errors.csv')).toContain(",'=1+1");
    expect(read('slices.csv')).toContain('region = =1+1');
  }
});
