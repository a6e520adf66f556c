// The expected values are from statsmodels and scipy: test/peers/credit_decisions.py.
import { expect, it } from 'vitest';
import peer from '../../fixtures/peers/credit-decisions.json';
import { outputOf, runOnce, total } from '../../support/credit.js';
import { describeRealData, realData } from '../../support/index.js';

const regression = (file, label, derived, columns, changes) => ({
  task: 'classification',
  data: { rows: realData(`loans/${file}`) },
  prep: [{ type: 'derive', columns: derived }],
  label,
  features: [{ type: 'vector-assembler', columns }, 'standard-scaler'],
  model: { type: 'logistic-regression', regParam: 0, tol: 1e-12 },
  split: { type: 'column', column: 'part', test: 'test' },
  ...changes,
});

describeRealData('decisions on real data', () => {
  it('grades and prices card holders', async () => {
    const derived = {
      part: "CASE WHEN ID > 24000 THEN 'test' ELSE 'train' END",
      exposure: '0.6 * greatest(BILL_AMT1, 0)',
      margin: '0.15 * greatest(BILL_AMT1, 0) + 300',
    };
    const run = await runOnce(
      regression(
        'taiwan_cards.csv',
        'default_payment_next_month',
        derived,
        ['LIMIT_BAL', 'PAY_0', 'PAY_2', 'PAY_AMT1'],
        {
          threshold: { cost: { falsePositive: 'margin', falseNegative: 'exposure' } },
          grades: { A: 0.05, B: 0.1, C: 0.2, D: 0.4, E: 1 },
          evaluate: { amount: 'exposure' },
        },
      ),
    );
    const near = (grade) =>
      Object.fromEntries(
        Object.entries(grade).map(([name, one]) => [name, typeof one === 'number' ? expect.closeTo(one, 6) : one]),
      );
    expect(outputOf(run, 'grades')).toEqual(peer.cards.grades.map(near));
    const predictions = outputOf(run, 'predictions');
    expect(total(predictions.map(({ prediction }) => prediction))).toBe(peer.cards.flagged);
    expect(total(predictions.map((row) => row.expected_loss)) / peer.cards.expectedLoss).toBeCloseTo(1, 7);
    expect(run.metrics.cost).toBeCloseTo(peer.cards.cost, 6);
  });

  it.each(Object.entries(peer.fraud))('finds the frauds among the top %s payments', async (top, expected) => {
    const part = "CASE WHEN id % 2 = 1 THEN 'test' ELSE 'train' END";
    const run = await runOnce(
      regression('card_fraud.csv', 'Class', { part }, ['V4', 'V12', 'V14'], { evaluate: { top: Number(top) } }),
    );
    expect(run.metrics).toMatchObject({
      precisionAtK: expect.closeTo(expected.precisionAtK, 12),
      recallAtK: expect.closeTo(expected.recallAtK, 12),
    });
  });
});
