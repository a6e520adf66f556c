import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runOnce } from '../../support/credit.js';
import { scratch } from '../../support/index.js';
import { BY_ROW, conclusionOf, lending, loans } from '../../support/money.js';
import { toCsv } from '../../support/rows.js';
import { startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

test("scales the money of a cluster's sample up to all held-out rows", async () => {
  // Both engines hold out the same rows under a time split.
  const rows = loans(150_000).map((row) => ({ ...row, day: row.id }));
  const experiment = lending([], {
    data: { loans: join(scratch({ 'loans.csv': toCsv(rows) }), 'loans.csv') },
    split: { type: 'time', column: 'day', test: 0.9 },
    threshold: BY_ROW,
    evaluate: { baseline: 'bureau', amount: 'exposure', top: 200 },
  });
  const [local, remote] = [await runOnce(experiment), await runOnce(experiment, { spark: server.address })];
  const totalsOf = async (run) => {
    const [inUse, [all], [both]] = await Promise.all(['profit', 'losses', 'swaps'].map((name) => run.table(name)));
    return [inUse.find((line) => line.in_use).profit, all.rows, all.expected_loss, all.real_loss, both.rows];
  };
  const [exact, estimated] = [await totalsOf(local), await totalsOf(remote)];
  for (const [at, value] of exact.entries()) expect(Math.abs(estimated[at] / value - 1)).toBeLessThan(0.04);
  const topOf = (run) => /Of the 200 likeliest rows[^<]*/.exec(conclusionOf(run))[0];
  expect(topOf(remote)).toBe(topOf(local));
  expect(conclusionOf(remote)).toContain('estimated from a sample');
});
