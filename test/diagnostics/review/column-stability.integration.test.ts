import { expect, it } from 'vitest';
import { evaluateModel } from '../../../src/index.js';
import { binFor, borrowers, credit, outputOf, runOnce, total } from '../../support/credit.js';
import { scratch } from '../../support/index.js';

const CODE = 'drift.scorecard-bins';
const shiftsIn = ({ findings }) => findings.filter(({ code }) => code === CODE);
/** Debts rise, and a job appears that training never saw. */
const moved = (row) => ({ ...row, debt: 50 + row.debt / 2, job: row.id % 100 ? row.job : 'pilot' });
const training = borrowers(1500).map((row) => ({ ...row, day: row.id, w: 1 + (row.id % 3) }));
const later = borrowers(500, 2).map((row) => ({
  ...moved(row),
  id: 1500 + row.id,
  day: 1500 + row.id,
  w: 1 + (row.id % 4),
}));

/** The PSI and the shift in points of a column, by looking each row up in the card. */
function byHand(run, name, rows, weightOf = () => 1) {
  const lines = outputOf(run, 'scorecard').filter(({ column }) => column === name);
  const terms = lines.map((line) => {
    const before = line.rows / total(lines.map((one) => one.rows));
    const after =
      total(rows.filter((row) => binFor(lines, row[name]) === line).map(weightOf)) / total(rows.map(weightOf));
    return [
      (after - before) * Math.log(Math.max(after, 1e-4) / Math.max(before, 1e-4)),
      (after - before) * line.points,
    ];
  });
  const [psi, shift] = [0, 1].map((at) => expect.closeTo(total(terms.map((term) => term[at])), 9));
  return { column: name, psi, points_shift: shift, p_value: expect.any(Number) };
}

it('measures each column by weight, over two woe stages, and names the one that moved', async () => {
  const dir = scratch();
  const keys = {
    split: { type: 'time', column: 'day', test: 0.25 },
    weight: 'w',
    features: [{ type: 'woe', columns: ['months'], special: [-999] }],
    outputs: ['coefficients', 'stability', 'stabilityBins'].map((table) => ({ table, path: `${dir}/${table}.csv` })),
  };
  const run = await runOnce(credit([...training, ...later], keys));
  const heldOut = new Set(outputOf(run, 'predictions').map(({ id }) => id));
  const rows = [...training, ...later].filter(({ id }) => heldOut.has(id));
  const lines = outputOf(run, 'stability');
  expect(lines.map(({ column }) => column).toSorted()).toEqual(['debt', 'income', 'job', 'months']);
  expect(lines).toEqual(lines.map(({ column }) => byHand(run, column, rows, ({ w }) => w)));
  expect(shiftsIn(run)).toMatchObject([{ severity: 'warning', columns: ['debt'] }]);
  expect(outputOf(run, 'stabilityBins')).toContainEqual(
    expect.objectContaining({ column: 'job', bin: '(other)', training_share: 0 }),
  );
});

it('compares a final test with the saved bins, and takes a high PSI of few rows for noise', async () => {
  const dir = scratch();
  const run = await runOnce(credit(training, { ignore: ['bureau', 'region', 'day', 'w'], split: 'none' }), { dir });
  const evaluated = async (rows) => (await evaluateModel(run.model, rows, { dir })).runs[0];
  const shifted = await evaluated(later);
  expect(outputOf(shifted, 'stability')[0]).toEqual(byHand(run, 'debt', later));
  expect(shiftsIn(shifted)).toMatchObject([{ columns: ['debt'] }]);
  const few = await evaluated(borrowers(20, 3).map((row) => ({ ...row, id: 5000 + row.id })));
  expect(outputOf(few, 'stability')[0].psi).toBeGreaterThan(0.25);
  expect(shiftsIn(few)).toEqual([]);
});
