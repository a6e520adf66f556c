// A model with grades, costs by row, an amount and a floor, which every format of export must decide as the library does.
import { expect } from 'vitest';
import { predictions, train } from './program/cases.js';
import { generateRows, ODD_NAME } from './sql/cases.js';

/** The floor is high, so that many rows are on it, and it is also the end of a grade. */
export const DECISIONS = {
  calibration: { type: 'platt', rate: 0.2, floor: 0.05 },
  grades: { "A <'1'>": 0.05, B: 0.2, 'C & D': 1 },
  threshold: { cost: { falsePositive: 'margin', falseNegative: 'exposure' } },
  evaluate: { amount: 'balance' },
};

/** `exposure` is a feature as well as a cost. Some costs are 0, and some amounts are blank or negative. */
const loans = (count, isNew) =>
  generateRows(count, isNew).map(({ id, x, select, [ODD_NAME]: y, late }) => ({
    id,
    x,
    y,
    select,
    exposure: (id % 11) * 70.5,
    margin: (id % 7) * 30,
    balance: id % 9 === 4 ? null : (id % 23) * 100 - (isNew ? 150 : 0),
    late,
  }));

/** `refused` holds rows that must fail, each with a part of the message. */
export async function decisionCase() {
  const config = { task: 'classification', label: 'late', ignore: ['margin', 'balance'], model: 'logistic-regression' };
  const file = await train({ ...config, ...DECISIONS }, loans(600, false));
  const rows = loans(100, true).map(({ late, ...row }) => row);
  const expected = await predictions(file, rows);
  const valuesOf = (name) => new Set(expected.map((row) => row[name]));
  expect([valuesOf('prediction').size, valuesOf('grade').size]).toEqual([2, 3]);
  expect(valuesOf('probability')).toContain(0.05);
  expect(valuesOf('expected_loss')).toContain(null);
  const refused = ['margin', 'exposure'].flatMap((name) =>
    [null, -1].map((cost) => [{ ...rows[1], [name]: cost }, `"${name}" must be a number of 0 or more`]),
  );
  for (const [row, message] of refused) await expect(predictions(file, [row])).rejects.toThrow(message);
  return { file, rows, expected, refused };
}
