// The figures of test/peers/scorecard.py, and the checks that a run agrees with them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { outputOf } from './credit.js';
import { assay, projectRoot } from './index.js';

export const peer = JSON.parse(readFileSync(join(projectRoot, 'test/fixtures/peers/scorecard.json'), 'utf8'));

export const peerRows = [...peer.digits.bad].map((_, id) => ({
  id,
  ...Object.fromEntries(Object.entries(peer.digits).map(([name, digits]) => [name, Number(digits[id])])),
}));

/** The bins that the peer computes too. */
export const PLAIN_CARD = { split: 'none', features: [{ type: 'woe', binning: 'plain', minIv: 0 }] };

export function expectStatistics(run, { statistics }, digits = 6) {
  const found = outputOf(run, 'coefficients');
  expect(found).toHaveLength(statistics.length);
  for (const { column, vif, ...figures } of statistics) {
    const near = Object.entries(figures).map(([name, value]) => [name, expect.closeTo(value, digits)]);
    expect(found.find((line) => line.column === column)).toEqual({
      column,
      vif: vif === null ? '' : expect.closeTo(vif, digits),
      ...Object.fromEntries(near),
    });
  }
}

export async function inspected(run) {
  const { learned, columns } = JSON.parse((await assay(['inspect', run.model, '--json'])).stdout);
  return {
    columns: columns.map(({ name }) => name),
    tableOf: (start) => learned.find(({ title }) => title.startsWith(start)),
  };
}

export function expectSteps({ rows }, { steps }) {
  expect(rows.map((row) => row.slice(1, 4))).toEqual(
    steps.map(([action, column, value]) => [action, column, expect.closeTo(value, 5)]),
  );
}
