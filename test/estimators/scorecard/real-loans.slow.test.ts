// The loans of CCF BDCI 2021. Plain information values are arithmetic; the floors are just under optbinning's and LightGBM's.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { credit, outputOf, runOnce, total } from '../../support/credit.js';
import { describeRealData, projectRoot, realData, scratch } from '../../support/index.js';
import { expectStatistics, expectSteps, inspected, PLAIN_CARD, peer } from '../../support/scorecard-peer.js';

const REPAYMENTS = ['early_return', 'early_return_amount', 'early_return_amount_3mon'];
const UNUSED = ['user_id', 'issue_date', 'earlies_credit_mon', 'policy_code'];

function loans(changes) {
  const folds = readFileSync(join(projectRoot, 'test/fixtures/peers/loan-folds.txt'), 'utf8').replace(/\s/g, '');
  const lines = readFileSync(realData('loans/train_public.csv'), 'utf8').trim().split(/\r?\n/);
  const folder = scratch({ 'loans.csv': lines.map((line, at) => `${line},${at ? folds[at - 1] : 'fold'}`).join('\n') });
  const split = { type: 'group', column: 'fold', folds: 5 };
  return credit([], {
    data: { loans: join(folder, 'loans.csv') },
    label: 'isDefault',
    id: ['loan_id'],
    ignore: UNUSED,
    split,
    ...changes,
  });
}

describeRealData('on the real loans', () => {
  it('plain bins give the exact information values and weights of evidence', async () => {
    const run = await runOnce(
      loans({
        split: 'none',
        ignore: [...UNUSED, 'fold'],
        features: [{ type: 'woe', binning: 'plain' }],
        model: 'logistic-regression',
      }),
    );
    const bins = outputOf(run, 'scorecard');
    const of = (name) => bins.filter((bin) => bin.column === name && bin.rows > 0);
    const expected = {
      early_return_amount: 2.2584,
      early_return: 1.6368,
      early_return_amount_3mon: 1.5271,
      class: 0.345,
      interest: 0.3114,
      year_of_loan: 0.1047,
      debt_loan_ratio: 0.0758,
      f0: 0.058,
      censor_status: 0.0406,
      scoring_low: 0.0338,
    };
    for (const [name, value] of Object.entries(expected))
      expect(total(of(name).map(({ iv }) => iv)), name).toBeCloseTo(value, 4);
    expect(of('class').map(({ woe }) => woe)).toEqual(
      [1.163, 0.4199, -0.1765, -0.4005, -0.8654, -1.0086, -1.0956].map((woe) => expect.closeTo(woe, 4)),
    );
  });

  it('the scorecard is level with the peers, and the repayments are questioned', async () => {
    const all = await runOnce(loans());
    const held = outputOf(all, 'predictions');
    expect(
      [1, 2, 3, 4, 5].map((fold) => total(held.filter((row) => row.fold === fold).map((row) => row.isDefault))).sort(),
    ).toEqual([317, 317, 346, 347, 356]);
    expect(held[0].points).toBeCloseTo(487.122876 + 28.853901 * Math.log(1 / held[0].probability - 1), 4);
    expect(all.metrics.auc).toBeGreaterThan(0.87);
    // The scorecard gives no points for the third column of repayments, so the finding does not name it.
    const scored = new Set(outputOf(all, 'scorecard').map(({ column }) => column));
    const used = REPAYMENTS.filter((name) => scored.has(name));
    expect(used).toHaveLength(2);
    expect(all.findings.filter(({ severity }) => severity !== 'info').flatMap(({ columns }) => columns)).toEqual(used);
    const atApplication = await runOnce(loans({ ignore: [...UNUSED, ...REPAYMENTS] }));
    expect(atApplication.metrics.auc).toBeGreaterThan(0.675);
    expect(atApplication.warnings).toEqual([]);
  });

  it.each([
    ['loans', {}],
    ['weightedLoans', { weight: 'w' }],
  ])('the statistics and the stepwise selection are those of statsmodels: %s', async (name, keys) => {
    const columns = peer[name].statistics.slice(0, -1).map(({ column }) => `"${column}"`);
    const query = `SELECT loan_id, isDefault, ${columns}${keys.weight ? ', 1 + loan_id % 4 AS w' : ''} FROM loans`;
    const card = (model) =>
      runOnce(loans({ ...PLAIN_CARD, ...keys, prep: [{ type: 'sql', query }], ignore: [], model }));
    expectStatistics(await card({ type: 'scorecard', wrongSign: 'keep' }), peer[name]);
    const { tableOf } = await inspected(await card({ type: 'scorecard', maxColumns: 8 }));
    expectSteps(tableOf('Stepwise'), peer[name]);
  });

  it('the repayments are questioned under a plain holdout too', async () => {
    const { findings } = await runOnce(loans({ split: 'holdout', model: { type: 'gbt', maxIter: 40 } }));
    expect(findings.flatMap(({ columns }) => columns)).toEqual(expect.arrayContaining(REPAYMENTS));
  });

  it("monotone boosting is level with the peers, and no row's risk falls as interest rises", async () => {
    const rising = [
      'interest',
      'debt_loan_ratio',
      'year_of_loan',
      'del_in_18month',
      'known_dero',
      'pub_dero_bankrup',
      'recircle_u',
    ];
    const monotone = Object.fromEntries([
      ...rising.map((name) => [name, 'up']),
      ...['scoring_low', 'scoring_high', ...REPAYMENTS].map((name) => [name, 'down']),
    ]);
    const run = await runOnce(loans({ model: { type: 'gbt', maxIter: 200, stepSize: 0.05, maxDepth: 4, monotone } }));
    expect(run.metrics.auc).toBeGreaterThan(0.878);
    const rows = parse(readFileSync(realData('loans/train_public.csv')), { columns: true, bom: true, to: 500 });
    const model = await loadModel(run.model);
    let before = rows.map(() => 0);
    for (let interest = 6; interest <= 30; interest += 2) {
      const after = (await model.predict(rows.map((row) => ({ ...row, interest })))).map(
        ({ probability }) => probability,
      );
      expect(after.filter((risk, at) => risk < before[at])).toEqual([]);
      before = after;
    }
  });
});
