import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkRun, defineCheck, predictFile, runExperiment } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { assay, projectRoot, scratch } from '../support/index.js';

/** `collected` and `chased` give the label away, and three rows have no label. */
function loans(scale = 1) {
  const random = createRandom(1);
  const lines = Array.from({ length: 400 }, (_, row) => {
    const late = Number(random.next() < 0.3);
    const leak = () => (late * 100 + random.next()).toFixed(2);
    return [(scale * (20 + 50 * random.next())).toFixed(1), leak(), leak(), row < 3 ? '' : late];
  });
  return ['income,collected,chased,late', ...lines].join('\n');
}
const EXPERIMENT = {
  name: 'loans',
  task: 'classification',
  label: 'late',
  model: { type: 'logistic-regression', regParam: 0.1 },
};
const folder = () =>
  scratch({
    'loans.csv': loans(),
    'moved.csv': loans(100),
    'loans.json': JSON.stringify({ ...EXPERIMENT, data: { loans: 'loans.csv' } }),
  });
const run = (dir, keys = {}, options = {}) =>
  runExperiment({ ...EXPERIMENT, data: { loans: join(dir, 'loans.csv') }, ...keys }, { dir, ...options });
const ofCode = (findings, code = 'leak.single-column') => findings.filter((finding) => finding.code === code);

describe('the command', () => {
  it('prints counts in one line and each code once, the serious ones last; --verbose prints them all', () => {
    const cwd = folder();
    const { status, stderr } = assay(['run', 'loans.json', '--set', 'grid={ sampling: [none, undersample] }'], { cwd });
    expect(status).toBe(0);
    const lines = stderr.trim().split('\n');
    expect(lines.filter((line) => line.startsWith('Noted:'))).toEqual([
      expect.stringContaining('3 rows with no label'),
    ]);
    expect(lines.find((line) => line.startsWith('Noted:'))).toMatch(/\d+ training rows left out in 1 of 2 runs/);
    const codes = lines.flatMap((line) => /\[([a-z]+\.[a-z-]+)\]/.exec(line)?.[1] ?? []);
    expect(codes).toEqual([...new Set(codes)]);
    expect(codes).toContain('data.missing-label');
    expect(lines.at(-1)).toMatch(
      /^Serious warning: .* 1 other column has the same problem: c\w+\.( .*)? \[leak.single-column\]$/,
    );

    const verbose = assay(['run', 'loans.json', '--verbose', '--fail-on', 'fit,leak', '--json'], { cwd });
    expect(verbose.status).toBe(3);
    expect(verbose.stderr.match(/\[leak.single-column\]/g)).toHaveLength(2);
    expect(verbose.stderr).toMatch(/^\w.*: 3 rows with no label/m);
    expect(ofCode(JSON.parse(verbose.stdout).failedOn)).toHaveLength(2);
  });

  it('exits with 3 from check and predict only when --fail-on matches, and with 2 for a name that nothing has', async () => {
    const cwd = folder();
    await run(cwd);
    const statusOf = (...args) => assay(args, { cwd }).status;
    expect(statusOf('check', 'loans', '--require', 'auc > 0.9')).toBe(0);
    expect(statusOf('check', 'loans', '--fail-on', 'serious')).toBe(3);
    expect(statusOf('check', 'loans', '--fail-on', 'serius')).toBe(2);
    expect(statusOf('predict', 'loans', 'moved.csv', '-o', 'out.csv', '--fail-on', 'drift')).toBe(3);
    expect(readFileSync(join(cwd, 'out.csv'), 'utf8').trim().split('\n')).toHaveLength(401);
  });
});

describe('the library', () => {
  it('gives findings, whose messages above info are the warnings', async () => {
    const result = await run(folder());
    const [{ findings, warnings, report }] = result.runs;
    expect(result).not.toHaveProperty('failedOn');
    expect(
      ofCode(findings)
        .map(({ severity, columns }) => [severity, columns])
        .sort(),
    ).toEqual([
      ['serious', ['chased']],
      ['serious', ['collected']],
    ]);
    expect(warnings).toEqual(findings.filter(({ severity }) => severity !== 'info').map(({ message }) => message));
    const page = readFileSync(report, 'utf8');
    for (const { code } of findings) expect(page).toContain(`<code>${code}</code>`);
  });

  it('keeps an accepted finding as info with its reason, and fails on the others', async () => {
    const dir = folder();
    const accept = [{ code: 'leak.single-column', columns: 'collected', reason: 'It is <b>known</b> early.' }];
    const { runs, failedOn } = await run(dir, { accept }, { failOn: 'leak.single-column' });
    const accepted = ofCode(runs[0].findings).find(({ columns }) => columns[0] === 'collected');
    expect(accepted).toMatchObject({ severity: 'info', accepted: true, reason: accept[0].reason });
    expect(runs[0].warnings).not.toContain(accepted.message);
    expect(failedOn.map(({ columns }) => columns)).toEqual([['chased']]);
    expect(readFileSync(runs[0].report, 'utf8')).toContain('It is &lt;b&gt;known');
    await expect(run(dir, { accept: ['leak.single-colum'] })).rejects.toMatchObject({ path: ['accept', 0] });
  });

  it("holds a model to what its training found, on new rows too, and to its experiment's accept", async () => {
    const dir = folder();
    const [leaky] = (await run(dir)).runs;
    const data = join(dir, 'moved.csv');
    const checked = await checkRun(leaky, { dir, data, failOn: 'leak.single-column' });
    expect([checked.passed, checked.failedOn.length]).toEqual([false, 2]);
    const elsewhere = await checkRun(leaky.model, { dir: scratch(), data, failOn: 'leak' });
    expect(elsewhere.passed).toBe(false);

    const drift = async ({ model }) => (await predictFile(model, data, () => {}, { failOn: 'drift' })).failedOn;
    const [{ code }] = await drift(leaky);
    const [accepting] = (await run(dir, { accept: [code, 'leak.single-column'] })).runs;
    expect(await drift(accepting)).toEqual([]);
    expect((await checkRun(accepting, { dir, failOn: 'leak.single-column' })).passed).toBe(true);
  });

  it('does not pass a gate on a check that never ran, and says when a name cannot fail', async () => {
    const dir = folder();
    const quiet = defineCheck({ type: 'quiet', phase: 'split', findings: { 'acme.quiet': {} }, run: () => [] });
    const options = { dir, plugins: [quiet], failOn: 'acme' };
    const codesOf = (findings) => findings.map(({ code }) => code);
    expect(codesOf((await run(dir, { split: { type: 'none' } }, options)).failedOn)).toEqual(['plugin.check-skipped']);
    const [[without], [checked]] = [(await run(dir)).runs, (await run(dir, {}, options)).runs];
    expect(codesOf((await checkRun(without, options)).failedOn)).toEqual(['release.unknown-findings']);
    // The run knows its check's codes, so the plug-in is not needed again.
    expect((await checkRun(checked, { dir, failOn: 'acme.quiet' })).passed).toBe(true);
    await expect(checkRun(checked, { dir, failOn: 'acme.quite' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    expect(codesOf((await checkRun(checked, { dir, failOn: 'drift' })).findings)).toContain('release.cannot-fail');
    const predicted = await predictFile(checked.model, join(dir, 'moved.csv'), () => {}, { failOn: 'leak' });
    expect(codesOf(predicted.findings)).toContain('release.cannot-fail');
  });

  it('does not pass an old run whose warnings have no codes', async () => {
    const dir = scratch();
    cpSync(join(projectRoot, 'test/fixtures/v1'), dir, { recursive: true });
    const { passed, findings, warnings } = await checkRun('20261221-100359-0a6742', { dir, failOn: 'leak' });
    expect(passed).toBe(false);
    expect(findings).toMatchObject([{ code: 'run.old-warning', severity: 'warning', message: warnings[0] }]);
  });
});
