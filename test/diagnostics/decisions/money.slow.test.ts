import { join } from 'node:path';
import { expect, it } from 'vitest';
import { evaluateModel, importScores } from '../../../src/index.js';
import { runOnce, total } from '../../support/credit.js';
import { findingsWith } from '../../support/findings.js';
import { describeRealData, realData, scratch } from '../../support/index.js';
import { BY_ROW, conclusionOf, lending, loans, reportText } from '../../support/money.js';
import { toCsv, without } from '../../support/rows.js';

const rows = loans(600);
const earned = ({ bad, margin, exposure }) => (bad ? -exposure : margin);
const heldOut = async (run, of = rows) => (await run.table('predictions')).map((row) => ({ ...of[row.id], ...row }));

it('agrees with the predictions in a run, a final test and an import, and counts what it leaves out', async () => {
  const holed = rows.map((row) => ({
    ...row,
    bureau: row.id % 10 ? row.bureau : null,
    owed: row.id % 20 ? row.exposure : null,
  }));
  const dir = scratch({ 'loans.csv': toCsv(holed) });
  const keys = {
    threshold: BY_ROW,
    evaluate: { baseline: 'bureau', amount: 'owed' },
    split: { type: 'kfold', folds: 3, repeats: 2 },
  };
  const run = await runOnce(
    lending(holed, {
      ...keys,
      data: { loans: join(dir, 'loans.csv') },
      ignore: ['exposure', 'margin', 'bureau', 'channel', 'owed'],
    }),
    {
      dir,
    },
  );
  const scores = holed.map(({ id, debt }) => ({ id, p: 1 / (1 + Math.exp(1.5 - debt)) }));
  const later = holed.map((row) => ({ ...row, debt: row.debt + 0.01 }));
  const [[tested], [imported]] = [
    (await evaluateModel(run.id, later, { dir })).runs,
    (await importScores(run.id, scores, { dir, name: 'true', score: 'p' })).runs,
  ];
  for (const one of [run, tested, imported]) {
    const once = (await heldOut(one, holed)).filter(({ fold = 1 }) => fold <= 3);
    const approved = once.filter(({ prediction }) => !prediction);
    expect((await one.table('profit')).find((line) => line.in_use).profit).toBe(total(approved.map(earned)));
    expect(await one.table('losses')).toMatchObject([
      { rows: 570, expected_loss: expect.closeTo(total(once.map((row) => row.probability * row.owed)), 4) },
      { real_loss: total(approved.map(({ bad, owed }) => bad * owed)) },
    ]);
    const [both, gained, lost, neither] = (await one.table('swaps')).map((set) => set.rows);
    expect([both + gained, gained, both + gained + lost + neither]).toEqual(
      [approved.filter(({ bureau }) => bureau).length, lost, 540].map((count) => expect.closeTo(count, 9)),
    );
    expect((await one.table('approvals')).at(-1).cost).toBe(total(once.map(({ bad, exposure }) => bad * exposure)));
    expect(one.counts.filter(({ step }) => step === 'evaluate').map(({ column, count }) => [column, count])).toEqual([
      ['bureau', 60],
      ['owed', 30],
    ]);
    for (const words of ['for a profit of', 'The expected loss is', 'newly approves', 'Each row has its own cut-off'])
      expect(conclusionOf(one)).toContain(words);
    expect(reportText(one)).not.toContain('threshold in use');
  }
  expect(run.warnings).toEqual([]);

  const [bare] = (await evaluateModel(run.id, without(later, 'owed'), { dir })).runs;
  expect(findingsWith(bare, 'metric.undefined')).toMatchObject([{ columns: ['owed'] }]);
  const [ranked] = (await importScores(run.id, scores, { dir, name: 'ranks', score: 'p', rankOnly: true })).runs;
  expect((await ranked.table('profit')).at(-1).profit).toBe(total(rows.map(earned)));
  const [fixed] = (await importScores(run.id, scores, { dir, name: 'fixed', score: 'p', threshold: 0.2 })).runs;
  expect(reportText(fixed)).not.toContain("By each row's costs");
});

it('keeps the profit of constant costs out of the conclusion, and names the threshold of its best point', async () => {
  const run = await runOnce(lending(rows, { threshold: { cost: { falsePositive: 1, falseNegative: 5 } } }));
  expect(conclusionOf(run)).not.toContain('profit');
  const threshold = Number(/It is at threshold: (\d\.\d+)/.exec(reportText(run))[1]);
  const approved = (await heldOut(run)).filter(({ probability }) => probability <= threshold);
  expect((await run.table('profit')).find((line) => line.best)).toMatchObject({
    approved: approved.length,
    profit: total(approved.map(({ bad }) => (bad ? -5 : 1))),
  });
});

it('takes the top of the list in each fold, and says so', async () => {
  const run = await runOnce(lending(rows, { evaluate: { top: 20 }, split: { type: 'kfold', folds: 3 } }));
  const sorted = (await heldOut(run)).sort((a, b) => b.probability - a.probability);
  const hits = total(
    [1, 2, 3].flatMap((at) => sorted.filter(({ fold }) => fold === at).slice(0, 20)).map(({ bad }) => bad),
  );
  const caught = Number(((100 * hits) / total(rows.map(({ bad }) => bad))).toFixed(1));
  expect(conclusionOf(run)).toContain(
    `Of the 20 likeliest rows in each of the 3 folds (60 in all), ${hits} have bad = 1: ${caught}% of all such rows.`,
  );
});

describeRealData('on real data', () => {
  it('splits the top tenth of the card frauds, and takes their amounts for no fault', async () => {
    const data = { cards: realData('loans/card_fraud.csv') };
    const keys = { split: { type: 'kfold', folds: 3 }, model: 'gbt', evaluate: { amount: 'Amount', top: 20 } };
    const run = await runOnce({ name: 'fraud', task: 'classification', data, label: 'Class', id: ['id'], ...keys });
    const gains = await run.table('gains');
    expect(gains.length).toBeGreaterThan(12);
    expect([total(gains.map(({ rows }) => rows)), total(gains.map(({ bads }) => bads))]).toEqual([5050, 50]);
    expect(findingsWith(run, 'calibration.loss-off')).toEqual([]);
  });
});
