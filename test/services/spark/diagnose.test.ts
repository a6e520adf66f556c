import { afterAll, beforeAll, expect, test } from 'vitest';
import { noisy, on } from '../../diagnostics/fit/support.js';
import { runsOf, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const rows = noisy(300).map((row) => ({
  ...row,
  day: new Date(Date.UTC(2024, 0, 1 + row.day)).toISOString().slice(0, 10),
}));
const stored = (label, keys) => ({ ...on(label, keys), name: 'noisy', data: { rows: { rows } } });

test.each([
  { type: 'time', column: 'day', gap: 5 },
  { type: 'group', column: 'shop' },
])('under a $type split, training scores and the learning curve equal the local ones', async (split) => {
  const experiment = stored('amount', { model: 'linear-regression', split, diagnose: { learningCurve: [0.3] } });
  const [[local], [remote]] = [await runsOf(experiment), await runsOf(experiment, { spark: server.address })];
  expect(remote.trainMetrics.rmse).toBeCloseTo(local.trainMetrics.rmse, 6);
  const near = ({ rows, training, held_out }) => ({
    rows,
    training: expect.closeTo(training, 6),
    held_out: expect.closeTo(held_out, 6),
  });
  expect(await remote.table('learningCurve')).toMatchObject((await local.table('learningCurve')).map(near));
});

test("MLlib's boosted trees have a loss by round, a stratified learning curve and a spread over seeds", async () => {
  const model = { type: 'gbt', maxIter: 3, maxDepth: 2, subsamplingRate: 0.5 };
  const experiment = stored('late', { model, diagnose: { learningCurve: [0.5], seeds: 2 } });
  const [run] = await runsOf(experiment, { spark: server.address });
  expect((await run.table('rounds')).at(-1)).toEqual({
    round: 3,
    training: expect.closeTo(run.trainMetrics.logLoss, 9),
    held_out: expect.closeTo(run.metrics.logLoss, 9),
    kept: 1,
  });
  const [half, all] = await run.table('learningCurve');
  expect(Math.abs(half.rows - all.rows / 2)).toBeLessThanOrEqual(1);
  expect(half.difference_low).toBeLessThan(half.difference_high);
  const [first, second] = await run.table('seeds');
  expect(first.logLoss).toBe(run.metrics.logLoss);
  expect(second.logLoss).not.toBe(first.logLoss);
});
