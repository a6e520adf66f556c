// The slower tests of a metric of the user's own: the shipped example through the command, `auto`, and snapshots.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { defineMetric, fit, metrics } from '../../src/index.js';
import { borrowers, runOnce, total } from '../support/credit.js';
import { assay, projectRoot, scratch } from '../support/index.js';

it('ranks the example by profit, and lists, compares and gates its runs without the plug-in', () => {
  const cwd = scratch();
  cpSync(join(projectRoot, 'examples/plugin'), cwd, { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(projectRoot, join(cwd, 'node_modules/assay-ml'), 'junction');
  const { runs } = JSON.parse(assay(['run', 'profit.yaml', '--json'], { cwd }).stdout);
  const [best] = runs.toSorted((a, b) => b.metrics.profit - a.metrics.profit);
  // A loss of 0.6 against a margin of 0.15 breaks even at a probability of 0.2.
  expect(best.params.threshold).toBe(0.2);
  expect(runs.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(assay(['runs'], { cwd }).stdout).toContain('Profit per loan');
  expect(assay(['compare'], { cwd }).stdout).toMatch(
    /The best run is ".*threshold 0.2 \(\w{6}\)", with Profit per loan/,
  );
  expect(assay(['check', 'profit', '--require', `profit >= ${best.metrics.profit}`], { cwd }).status).toBe(0);
});

it('makes `auto` blend by it, with the columns of the right rows', async () => {
  const rows = borrowers(600).map(({ id, debt, months, bureau }) => ({ id, debt, months, bureau, copy: bureau }));
  const blendBy = async (metric) => {
    const model = await fit(rows, {
      task: 'regression',
      label: 'bureau',
      id: 'id',
      ignore: ['copy'],
      model: 'auto',
      metric,
    });
    return (await model.predict(rows.slice(0, 20))).map(({ prediction }) => prediction);
  };
  const mape = ({ predicted, columns }) => metrics.mape(columns.copy, predicted);
  const own = (better, compute) => defineMetric({ name: 'mine', better, columns: ['copy'], compute });
  const lowest = await blendBy(own('lower', mape));
  expect(await blendBy(own('higher', (given) => -mape(given)))).toEqual(lowest);
  expect(await blendBy(own('lower', ({ truth, predicted }) => metrics.mape(truth, predicted)))).toEqual(lowest);
  expect(await blendBy(own('higher', mape))).not.toEqual(lowest);
});

it('measures it at each cut-off of a time split, and for permutation importance', async () => {
  const rows = borrowers(900).map(({ id, debt, bureau, bad }) => ({
    id,
    debt,
    bureau,
    bad,
    day: `2024-0${1 + (id % 6)}-01`,
  }));
  const metric = defineMetric({
    name: 'missed',
    label: 'Missed <amount>',
    better: 'lower',
    columns: ['bureau'],
    compute: ({ truth, probability, columns }) =>
      total(truth.map((bad, row) => bad * (1 - probability[row]) * columns.bureau[row])),
  });
  const run = await runOnce({
    task: 'classification',
    data: { loans: { rows } },
    label: 'bad',
    id: 'id',
    ignore: ['bureau'],
    model: 'logistic-regression',
    split: { type: 'time', column: 'day', from: '2024-05-01', gap: 1 },
    importance: 'permutation',
    metric,
  });
  const { cutoffs, learned } = JSON.parse(readFileSync(run.report.replace('report.html', 'details.json'), 'utf8'));
  expect(total(cutoffs.cutoffs.map(({ model = 0 }) => model))).toBeCloseTo(run.metrics.missed, 6);
  expect(learned.find(({ title }) => title === 'Permutation importance').rows[0][1]).toBeGreaterThan(0);
  const report = readFileSync(run.report, 'utf8');
  expect(report).toContain('its Missed &');
  expect(report).not.toContain('<amount>');
});
