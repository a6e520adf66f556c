import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { compareRuns, runExperiment } from '../../src/index.js';
import { sum } from '../../src/numeric/stats.js';
import { scratch } from '../support/index.js';
import { fromCsv } from '../support/rows.js';
import { weightedExperiment, weightedRows } from '../support/weighted.js';

const rows = weightedRows(1500);
const average = (some, figure) => sum(some.map((row) => row.w * figure(row))) / sum(some.map(({ w }) => w));

async function run(label, changes, dir = scratch()) {
  const [first] = (await runExperiment(weightedExperiment(rows, label, changes), { dir, threads: 1 })).runs;
  const heldOut = fromCsv(readFileSync(first.outputs.predictions, 'utf8')).map((row) => ({ ...row, ...rows[row.id] }));
  const ids = new Set(heldOut.map(({ id }) => id));
  return { ...first, heldOut, trained: rows.filter(({ id }) => !ids.has(id)) };
}

it('weighs the errors of a regression, and the mean that is its baseline', async () => {
  const { metrics, baseline, heldOut, trained } = await run('amount');
  const centre = average(trained, ({ amount }) => amount);
  expect(metrics.mae).toBeCloseTo(
    average(heldOut, (row) => Math.abs(row.amount - row.prediction)),
    5,
  );
  expect(baseline.metrics.mae).toBeCloseTo(
    average(heldOut, ({ amount }) => Math.abs(amount - centre)),
    9,
  );
});

it.each(['platt', 'isotonic'])('calibrates by %s to the weighted rate', async (calibration) => {
  const { metrics, baseline, heldOut, trained } = await run('y', { calibration });
  const rate = average(trained, ({ y }) => y);
  expect(rate).toBeLessThan(0.2);
  expect(Math.abs(average(heldOut, ({ probability }) => Number(probability)) - rate)).toBeLessThan(0.03);
  expect(metrics.brier).toBeCloseTo(
    average(heldOut, (row) => (row.y - row.probability) ** 2),
    5,
  );
  expect(baseline.metrics.brier).toBeCloseTo(
    average(heldOut, ({ y }) => (y - rate) ** 2),
    9,
  );
});

it('chooses a threshold by weighted precision', async () => {
  const { metrics } = await run('y', { threshold: { precision: 0.5 } });
  expect(Math.abs(metrics.precision - 0.5)).toBeLessThan(0.15);
});

it('pairs runs of the same weights, sets others apart, and says what is weighted', async () => {
  const dir = scratch();
  const unweighted = { weight: undefined, ignore: ['amount', 'kind', 'w'] };
  const runs = [
    await run('y', unweighted, dir),
    await run('y', {}, dir),
    await run('y', { model: 'decision-tree' }, dir),
  ];
  const comparison = await compareRuns(
    runs.map(({ id }) => id),
    { dir, metric: 'logLoss' },
  );
  expect(comparison.scoredOn).toMatch(/weighted by w$/);
  expect(comparison.runs[1].differenceInterval).not.toBeNull();
  expect(comparison.runs[2]).toMatchObject({ id: runs[0].id, reason: 'rows weighted differently' });
  expect(readFileSync(runs[1].report, 'utf8')).toContain('Weight, and its share of the actual class');
});

it('refuses a metric of two classes for a label with three', async () => {
  await expect(run('kind', { metric: 'ks' })).rejects.toThrow('needs two classes, and the label has 3');
});
