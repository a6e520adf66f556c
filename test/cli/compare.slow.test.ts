import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { compareRuns, type Run, runExperiment } from '../../src/index.js';
import { awkwardExperiments } from '../report/awkward-experiments.js';
import { assay, scratch } from '../support/index.js';

const FORMULA = '=SUM(A1) | *b*';
let dir: string;
let runs: Run[];
const command = (...args) => assay([...args, '--dir', dir]);

beforeAll(async () => {
  dir = mkdtempSync(join(tmpdir(), 'assay-test-'));
  const { classification } = awkwardExperiments;
  await runExperiment({ ...classification, name: FORMULA, seed: 1, grid: undefined, model: 'decision-tree' }, { dir });
  ({ runs } = await runExperiment(classification, { dir }));
});
afterAll(() => rmSync(dir, { recursive: true, force: true }));

describe('assay compare', () => {
  it('ranks the latest grid as the library does, and writes its page', async () => {
    const { report, ...comparison } = JSON.parse(command('compare', '--json').stdout);
    expect(comparison.runs).toHaveLength(3);
    expect(comparison.runs[0].verdict).toBe('best');
    expect(comparison.runs[2]).toMatchObject({ verdict: 'worse', options: { model: 'decision-tree' } });
    expect(comparison).toEqual(await compareRuns(runs, { dir }));
    expect(readFileSync(report, 'utf8')).toContain('Difference from the best run');
  });

  it('prints a table that fits a terminal', () => {
    const { stdout, status } = command('compare', '--metric', 'f1');
    expect(status).toBe(0);
    expect(stdout).toMatch(/The best run is ".+", with F1 0\.\d{3} \(95% interval/);
    for (const rule of stdout.match(/^─.*/gm)) expect(rule.length).toBeLessThanOrEqual(120);
  });

  it('keeps every digit in CSV, pairs another split on the common rows, and leaves a formula as text', () => {
    const rows = parse(command('compare', FORMULA, runs[0].experiment, '--format', 'csv').stdout, { columns: true });
    expect(Number(rows.find((row) => row.run === runs[1].id).auc)).toBe(runs[1].metrics.auc);
    const other = rows.find((row) => row.experiment === `'${FORMULA}`);
    expect(other).toMatchObject({ verdict: 'tie', set: '1', common_rows: '43' });
    expect(Number(other.difference)).toBeCloseTo(other.common_value - other.common_best_value, 9);
  });

  it('escapes names in Markdown', () => {
    const { stdout } = command('compare', FORMULA, runs[0].id, '--format', 'markdown');
    expect(stdout).toContain('| =SUM(A1) \\| \\*b\\*: decision-tree |');
  });

  it.each([
    [['nothing-like-it'], 'no run or experiment'],
    [['--metric', 'rmse'], 'no metric "rmse"'],
    [['--format', 'xml'], 'table, markdown, csv, json'],
    [['--format', 'csv', '--json'], 'Give one'],
  ])('refuses %j', (args, message) => {
    expect(command('compare', ...args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });

  it('says when there are no runs', () => {
    expect(assay(['compare', '--dir', scratch()])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no runs'),
    });
  });
});

describe('assay report', () => {
  it('draws lost pages again, with their intervals', () => {
    const opening = () => readFileSync(runs[0].report, 'utf8').split('How it was made')[0];
    const before = opening();
    rmSync(runs[0].report);
    rmSync(join(dir, 'reports', 'index.html'));
    const { comparison, index } = JSON.parse(command('report', '--json').stdout);
    expect(before).toContain('95% interval');
    expect(opening()).toBe(before);
    expect([comparison, index].map(existsSync)).toEqual([true, true]);
  });

  it('draws the other runs when one is damaged', () => {
    writeFileSync(join(dirname(runs[1].report), 'details.json'), '{');
    const { status, stdout, stderr } = command('report', '--json');
    expect(status).toBe(2);
    expect(stderr).toContain('details.json');
    expect(JSON.parse(stdout).runs.map((run) => run.id)).toEqual([runs[0].id, runs[2].id]);
  });
});
