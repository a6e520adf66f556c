import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { crossValidate, runExperiment } from '../../../../dist/index.js';
import { assay, cliPath, scratch } from '../../../support/index.js';
import { applicants, fromCsv, toCsv } from '../../../support/rows.js';

const rows = applicants(300).map((row) => ({
  ...row,
  amount: 50 + (row.id % 7) * 100.5,
  shop: row.id % 25,
  day: row.id % 30,
}));
const late = { task: 'classification', label: 'late', id: 'id', ignore: ['loss'] };
const debt = { task: 'regression', label: 'debt', id: 'id', ignore: ['loss'] };
const quick = { type: 'gbt', stepSize: 0.3 };

it.each([
  [{ ...late, model: 'logistic-regression' }, 'logLoss'],
  [{ ...late, model: 'linear-svm' }, 'auc'],
  [{ ...late, model: 'linear-svm', calibration: 'platt' }, 'logLoss'],
  [{ ...late, model: 'scorecard' }, 'logLoss'],
  [{ ...late, model: 'decision-tree', weight: 'amount' }, 'logLoss'],
  [{ ...late, model: { type: 'random-forest', numTrees: 10 }, split: { type: 'group', column: 'shop' } }, 'logLoss'],
  [{ ...late, model: quick, sampling: 'smote' }, 'auc'],
  [{ ...late, model: quick, label: 'job', weight: 'amount' }, 'logLoss'],
  [{ ...late, model: { ...quick, monotone: { debt: 'up' } }, metric: 'f1', threshold: 'f1' }, 'f1'],
  [
    { ...debt, model: { ...quick, lossType: 'absolute' }, metric: 'mae', split: { type: 'time', column: 'day' } },
    'mae',
  ],
  [{ ...debt, model: 'linear-regression' }, 'rmse'],
  [{ ...debt, model: 'glm' }, 'rmse'],
])('the own ranges of %j need no care', async (experiment, metric) => {
  const tuned = { ...experiment, data: { rows: { rows } }, tune: { trials: 6 } };
  const [fitted] = (await runExperiment({ split: 'none', ...tuned }, { dir: scratch() })).runs;
  const trials = fromCsv(readFileSync(fitted.outputs.trials, 'utf8'));
  expect(trials.map((trial) => trial.metric)).toEqual(new Array(6).fill(metric));
  expect(fitted.findings.filter(({ code, severity }) => /^(fit|option)\./.test(code) && severity !== 'info')).toEqual(
    [],
  );
});

it('gives the same trials on any number of threads, from a file and in memory', async () => {
  const experiment = { ...late, model: quick, split: 'holdout', tune: { trials: 16 } };
  const dir = scratch({ 'rows.csv': toCsv(rows) });
  const runs = [];
  for (const threads of [1, 3])
    runs.push(
      ...(await runExperiment({ ...experiment, data: { rows: join(dir, 'rows.csv') } }, { dir, threads })).runs,
    );
  const [one, three] = runs.map(({ outputs }) => readFileSync(outputs.trials, 'utf8'));
  expect(one).toContain('pruned');
  expect(three).toBe(one);
  const inMemory = await crossValidate(rows, experiment, { threads: 2 });
  expect([runs[1].metrics, inMemory.metrics]).toEqual([runs[0].metrics, runs[0].metrics]);
});

it('resumes a killed command to the same result', async () => {
  const experiment = { ...late, data: { rows: 'rows.csv' }, model: quick, tune: { trials: 24 } };
  const files = { 'rows.csv': toCsv(rows), 'late.yaml': JSON.stringify(experiment) };
  const [cwd, args] = [scratch(files), ['run', 'late.yaml', '--threads', '2']];
  const markers = join(cwd, 'reports/.unfinished');
  const child = spawn(process.execPath, [cliPath, ...args], { cwd, stdio: 'ignore' });
  const journal = () => readFileSync(join(markers, readdirSync(markers)[0]), 'utf8');
  await vi.waitFor(() => expect(journal().split('\n').length).toBeGreaterThan(5), { timeout: 60_000, interval: 5 });
  child.kill('SIGKILL');
  await once(child, 'exit');
  const [resumed, whole] = [assay(args, { cwd }), assay(args, { cwd: scratch(files) })];
  const winner = ({ stdout }) => stdout.match(/^Tuned by TPE.*\n {2}model: .*$/m)[0];
  expect(resumed.stderr).toMatch(/Resuming an interrupted search from its \d+ finished trials/);
  expect(winner(resumed)).toBe(winner(whole));
  expect(existsSync(markers)).toBe(false);
});
