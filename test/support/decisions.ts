import { borrowers, credit } from './credit.js';

/** Generated borrowers, each with what a default would lose and what a good loan would earn. */
export const pricedBorrowers = (count, seed = 1) =>
  borrowers(count, seed).map((row) => ({
    ...row,
    exposure: 100 * (1 + ((row.id * 37) % 90)),
    margin: 200 + ((row.id * 53) % 900),
  }));

export const ENDS = { A: 0.1, B: 0.25, "C's <b>": 1 };
export const gradeOf = (probability) => Object.keys(ENDS).find((name) => probability <= ENDS[name]);

export const DECIDING = {
  ignore: ['bureau', 'region', 'exposure', 'margin'],
  threshold: { cost: { falsePositive: 'margin', falseNegative: 'exposure' } },
  grades: ENDS,
  evaluate: { top: 20, amount: 'exposure' },
};

export const deciding = (rows, changes = {}) => credit(rows, { ...DECIDING, ...changes });

/** What the contract says of one row, by arithmetic. */
export const decisionFor = ({ exposure, margin }, probability) => ({
  prediction: Number(probability * exposure > (1 - probability) * margin),
  grade: gradeOf(probability),
  expected_loss: probability * exposure,
});
