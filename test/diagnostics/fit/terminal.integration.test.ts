import { expect, test } from 'vitest';
import { assay, scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { noisy, on } from './support.js';

test('the terminal has the training row, the remedy for overfitting and the conclusions', () => {
  const keys = { model: { type: 'decision-tree', maxDepth: 30 }, diagnose: { learningCurve: [0.5], seeds: 2 } };
  const experiment = JSON.stringify({ ...on('amount', keys), data: { rows: 'rows.csv' } });
  const cwd = scratch({ 'rows.csv': toCsv(noisy(300)), 'deep.json': experiment });
  const { stdout, stderr } = assay(['run', 'deep.json', '--threads', '1'], { cwd });
  expect(stdout).toMatch(/\ntraining +0\.0\d+ .*\nbaseline /);
  expect(stdout).toContain('The model overfits. In decision-tree, lower maxDepth (now 30)');
  expect(stdout).toMatch(/\n +50% +120 .*\n +100% +240 /);
  expect(stdout).toContain('This model shows no randomness');
  expect(stderr).toContain('[fit.overfit]');
});
