// `evaluate` and `import` work on this machine, with a run that was made on Spark.
import { afterAll, beforeAll, expect, it } from 'vitest';
import { evaluateModel, importScores, runExperiment } from '../../../src/index.js';
import { loans, messageOf, writeCsv } from '../../library/judging/support.js';
import { scratch } from '../../support/index.js';
import { startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

it('evaluates its model, knows its rows, and joins scores to them', async () => {
  const dir = scratch();
  const rows = loans(400);
  const config = {
    ...{ name: 'loans', task: 'classification', label: 'late', id: 'id', ignore: ['days', 'loss'] },
    ...{ data: { loans: writeCsv(dir, 'loans.csv', rows) }, model: 'logistic-regression' },
  };
  const [run] = (await runExperiment(config, { dir, spark: server.address })).runs;

  const [evaluation] = (await evaluateModel(run, rows, { dir })).runs;
  expect(messageOf(evaluation, 'metric.optimistic')).toMatch(/320 of the 400 rows.*equal those rows in every feature/);
  expect(messageOf(evaluation, 'test.held-out-rows')).toContain('80 of the 400 rows');

  const scores = await run.table('predictions');
  const { runs, comparison } = await importScores(run, scores, { dir, score: 'probability', name: 'same' });
  expect(runs[0].metrics.auc).toBeCloseTo(run.metrics.auc, 9);
  expect(comparison.runs.map(({ verdict }) => verdict)).toEqual(['best', 'tie']);
  expect(messageOf(runs[0], 'test.not-measured')).toContain('read by Spark');
});
