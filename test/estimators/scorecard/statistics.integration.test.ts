import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeScorecard } from '../../../src/estimators/scorecard/describe.js';
import { inflationFactors } from '../../../src/estimators/scorecard/statistics.js';
import { loadModel } from '../../../src/index.js';
import { chiSquaredTail } from '../../../src/numeric/distributions.js';
import { borrowers, credit, outputOf, runOnce, total } from '../../support/credit.js';
import { expectStatistics, expectSteps, inspected, PLAIN_CARD, peer, peerRows } from '../../support/scorecard-peer.js';

const card = (model, keys = {}) =>
  runOnce(
    credit(peerRows, {
      ...PLAIN_CARD,
      ignore: keys.weight ? [] : ['w'],
      model: { type: 'scorecard', ...model },
      ...keys,
    }),
  );
const codesOf = ({ findings }) => findings.map(({ code }) => code);

it('has the standard errors, p-values and VIF of statsmodels, with weights too', async () => {
  const run = await card({ wrongSign: 'keep' });
  expectStatistics(run, peer.plain);
  expect(codesOf(run)).not.toContain('fit.high-vif');
  expect(readFileSync(run.report, 'utf8')).toContain('The p-values are optimistic');
  expectStatistics(await card({ wrongSign: 'keep' }, { weight: 'w' }), peer.weighted);
});

it('gives the VIF and no tests under a penalty', async () => {
  const [first] = outputOf(await card({ wrongSign: 'keep', regParam: 0.1 }), 'coefficients');
  expect(first).toMatchObject({
    column: 'a',
    standard_error: '',
    z: '',
    p_value: '',
    vif: expect.closeTo(peer.plain.statistics[0].vif, 6),
  });
});

it('warns of two columns that say nearly the same', async () => {
  const rows = borrowers(1500).map((row) => ({ ...row, twin: row.id % 100 ? row.debt : 100 - row.debt }));
  const edges = { debt: [25, 50, 75], twin: [25, 50, 75] };
  const keys = { features: [{ type: 'woe', edges }], model: { type: 'scorecard', wrongSign: 'keep' }, split: 'none' };
  const found = (await runOnce(credit(rows, keys))).findings.find(({ code }) => code === 'fit.high-vif');
  expect([found.severity, found.columns.toSorted()]).toEqual(['warning', ['debt', 'twin']]);
});

it('has no VIF for columns that follow from each other, and still has that of the others', () => {
  const terms = [
    [1, 1, 1, 1],
    [1, 2, 3, 4],
    [2, 4, 6, 8],
    [0, 0, 1, 1],
  ];
  const gram = terms.flatMap((a) => terms.map((b) => total(a.map((value, row) => value * b[row]))));
  // The squared correlation of the last term with the second is 0.8.
  expect(inflationFactors(Float64Array.from(gram))).toEqual([null, null, expect.closeTo(5, 9)]);
});

it('takes the steps of a selection written with statsmodels, and then needs only the chosen columns', async () => {
  const run = await card({ maxColumns: 7 });
  const { columns, tableOf } = await inspected(run);
  expectSteps(tableOf('Stepwise'), peer.plain);
  expect(columns).toEqual(['id', 'a', 'b', 'c', 'd']);
  expect(run.counts.map(({ column }) => column).toSorted()).toEqual(['echo', 'noise', 'proxy']);
  expect(
    tableOf('Columns that were never')
      .rows.find(([name]) => name === 'echo')
      .at(-1),
  ).toBe('wrong sign');
  const row = { id: 0, a: 1, b: 2, c: 3, d: 4 };
  const [{ points }] = await (await loadModel(run.model)).predict([row]);
  const lines = outputOf(run, 'scorecard').filter(({ column, bin }) => bin.endsWith(` ${row[column]}]`));
  expect(points).toBeCloseTo(total(lines.map((line) => line.points)), 9);
});

it('stops at maxColumns', async () => {
  const chosen = outputOf(await card({ maxColumns: 2 }, { weight: 'w' }), 'coefficients').map(({ column }) => column);
  expect(chosen.toSorted()).toEqual(
    ['(intercept)', ...peer.weighted.steps.slice(0, 2).map(([, name]) => name)].toSorted(),
  );
});

it('keeps a column that separates the classes, though its Wald test fails, and gives no standard errors', async () => {
  const rows = borrowers(400).map((row) => ({ ...row, closed: row.bad }));
  const run = await runOnce(credit(rows, { split: 'none', model: { type: 'scorecard', maxColumns: 3 } }));
  expect(outputOf(run, 'coefficients')[0]).toMatchObject({ column: 'closed', standard_error: '' });
  expect(codesOf(run)).toContain('fit.separable');
});

it('describes a card of an earlier release as that did', () => {
  const state = {
    coefficients: [[-1, 0]],
    intercepts: [-2],
    scale: { offset: 1, factor: 1 },
    best: [1, 1],
    dropped: [1],
  };
  expect(describeScorecard(state, { features: ['a', 'b'] })).toEqual([
    {
      title: 'Coefficients of the weights of evidence',
      columns: ['column', 'coefficient', 'remark'],
      rows: [
        ['a', -1, ''],
        ['b', 0, 'dropped: wrong sign'],
        ['(intercept)', -2, ''],
      ],
    },
  ]);
});

it("has scipy's tail of the chi-squared distribution", () => {
  for (const [x, freedom, tail] of peer.chiSquaredTails) expect(chiSquaredTail(x, freedom) / tail).toBeCloseTo(1, 9);
});
