import { DuckDBInstance } from '@duckdb/node-api';
import { expect, it } from 'vitest';
import { exportModel, loadModel } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { binFor, borrowers, credit, outputOf, runOnce, total } from '../../support/credit.js';

const rows = borrowers(3000);
const later = [...borrowers(40, 2), { id: 40, debt: null, income: 1e9, months: -999, job: 'new' }];

it('has a table whose points add up to each score, on the scale asked for, here and in SQL', async () => {
  const model = { type: 'scorecard', points: 500, odds: 20, pdo: 40 };
  const run = await runOnce(credit(rows, { features: [{ type: 'woe', special: { months: [-999] } }], model }));
  expect(run.warnings).toEqual([]);
  const card = outputOf(run, 'scorecard');
  expect(Object.keys(card[0])).toEqual(['column', 'bin', 'rows', 'bad_rate', 'woe', 'iv', 'points']);
  const names = ['debt', 'income', 'months', 'job'];
  const predictions = await (await loadModel(run.model)).predict(later);
  for (const [at, { points, probability }] of predictions.entries()) {
    const byHand = names.map(
      (name) =>
        binFor(
          card.filter(({ column }) => column === name),
          later[at][name],
        ).points,
    );
    expect(total(byHand)).toBeCloseTo(points, 9);
    expect(points).toBeCloseTo(500 + 40 * Math.log2((1 - probability) / probability / 20), 9);
  }
  expect(Object.keys(outputOf(run, 'predictions')[0])).toEqual(['id', 'bad', 'prediction', 'probability', 'points']);

  const connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  await connection.run('CREATE TABLE borrowers (id INT, debt DOUBLE, income DOUBLE, months INT, job TEXT)');
  for (const row of later)
    await connection.run(
      'INSERT INTO borrowers VALUES (?, ?, ?, ?, ?)',
      ['id', ...names].map((name) => row[name]),
    );
  const found = (await connection.runAndReadAll(await exportModel(run.model, { dialect: 'duckdb' }))).getRowObjectsJS();
  connection.closeSync();
  expect(found.sort((a, b) => a.id - b.id).map(({ points }) => points)).toEqual(
    predictions.map(({ points }) => expect.closeTo(points, 9)),
  );
});

it('drops a column of the wrong sign, or keeps it with a warning', async () => {
  // On its own `echo` rises with risk, as it follows `debt`. Beside `debt`, it lowers it.
  const random = createRandom(3);
  const echoing = Array.from({ length: 3000 }, (_, id) => {
    const [debt, own] = [random.normal(), random.normal()];
    return { id, debt, echo: debt + own, bad: Number(2 * debt - 0.7 * own + random.normal() > 1) };
  });
  const dropped = await runOnce(credit(echoing, { ignore: [] }));
  expect(dropped.counts).toContainEqual(expect.objectContaining({ step: 'scorecard', column: 'echo' }));
  expect(new Set(outputOf(dropped, 'scorecard').map(({ column }) => column))).toEqual(new Set(['debt']));
  const kept = await runOnce(credit(echoing, { ignore: [], model: { type: 'scorecard', wrongSign: 'keep' } }));
  expect(kept.findings).toContainEqual(expect.objectContaining({ code: 'fit.wrong-sign', columns: ['echo'] }));
});

it('bins what the listed stages leave unbinned, and warns when its table is not of the values in the data', async () => {
  const partly = await runOnce(
    credit(rows, { features: [{ type: 'woe', columns: ['debt', 'months'], special: [-999] }] }),
  );
  expect(outputOf(partly, 'scorecard').map(({ bin }) => bin)).toContain('driver');
  expect(partly.warnings).toEqual([]);
  const scaled = await runOnce(credit(rows, { features: ['standard-scaler'] }));
  expect(scaled.findings).toContainEqual(
    expect.objectContaining({
      code: 'fit.bins-of-changed-values',
      message: expect.stringContaining('standard-scaler'),
    }),
  );
  await expect(runOnce(credit(rows, { label: 'job' }))).rejects.toThrow('needs a label with two classes');
});

it('warns that sampling shifts its points, which calibration does not mend', async () => {
  const keys = { model: 'scorecard', sampling: 'undersample', calibration: 'platt' };
  const { findings } = await runOnce(credit(rows.slice(0, 600), keys));
  expect(findings).toContainEqual(expect.objectContaining({ code: 'calibration.resampled-points' }));
});
