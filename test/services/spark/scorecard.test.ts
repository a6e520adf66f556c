import { afterAll, beforeAll, expect, test } from 'vitest';
import { borrowers, credit, outputOf, runOnce } from '../../support/credit.js';
import { expectStatistics, PLAIN_CARD, peer, peerRows } from '../../support/scorecard-peer.js';
import { startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const nearly = (rows) =>
  rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, cell]) => [name, typeof cell === 'number' ? expect.closeTo(cell, 2) : cell]),
    ),
  );

test('a scorecard has the same table, points and segments as a local one', async () => {
  // Both engines hold out the same rows under a time split.
  const rows = borrowers(600).map((row) => ({ ...row, day: row.id }));
  const experiment = credit(rows, {
    split: { type: 'time', column: 'day', test: 0.3 },
    features: [{ type: 'woe', special: { months: [-999, 0] } }],
    evaluate: { by: ['region'], baseline: 'bureau' },
  });
  const [local, remote] = [await runOnce(experiment), await runOnce(experiment, { spark: server.address })];
  for (const table of ['scorecard', 'segments', 'gains', 'coefficients', 'stability'])
    expect(outputOf(remote, table)).toEqual(nearly(outputOf(local, table)));
  const byId = (run) => outputOf(run, 'predictions').sort((a, b) => a.id - b.id);
  expect(byId(remote)).toEqual(nearly(byId(local)));
});

test('a weighted scorecard has the standard errors and the VIF of statsmodels', async () => {
  const keys = { ...PLAIN_CARD, ignore: [], weight: 'w', model: { type: 'scorecard', wrongSign: 'keep' } };
  expectStatistics(await runOnce(credit(peerRows, keys), { spark: server.address }), peer.weighted, 2);
});

test.each([
  ['gbt', 'monotone', { debt: 'up' }],
  ['auto', 'monotone', { debt: 'up' }],
  ['scorecard', 'maxColumns', 3],
])('%s refuses %s by name', async (type, option, value) => {
  const experiment = credit(borrowers(50), { model: { type, [option]: value } });
  await expect(runOnce(experiment, { spark: server.address })).rejects.toThrow(`${type} has no option "${option}"`);
});
