// The built package on Bun and Deno, against the same on Node.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { nodeOf, RUNTIMES, runtimeOf } from '../../scripts/node-peers.mjs';
import { projectRoot } from '../support/index.js';
import { applicants, toCsv } from '../support/rows.js';
import { post } from '../support/serving.js';

const FLAGS = { node: [], bun: ['--no-install'], deno: ['run', '--allow-all'] };
const CLI = 'node_modules/assay-ml/dist/cli.js';

const OWN = `import { defineEstimator, defineExperiment, z } from 'assay-ml';
import { Shift } from './shift.js';

const shiftedMean = defineEstimator({
  type: 'shifted-mean',
  summary: 'The mean label, plus a constant.',
  tasks: ['regression'],
  options: z.strictObject({ shift: z.number() }),
  fit: ({ target: { values } }, { shift }) => ({ value: values.reduce((a, b) => a + b) / values.length + shift }),
  load: ({ value }) => ({ rowCount }) => [new Float64Array(rowCount).fill(value)],
});

export default defineExperiment({
  task: 'regression',
  data: { applicants: await Promise.resolve('applicants.csv') },
  label: 'loss',
  id: 'id',
  plugins: [shiftedMean],
  model: { type: 'shifted-mean', shift: Shift.Large },
});
`;

const cwd = mkdtempSync(join(tmpdir(), 'assay-runtimes-'));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));
const env = { ...process.env, DENO_DIR: join(cwd, '.deno'), DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
const rows = applicants(3000);

// A copy under node_modules, because Deno treats an installed package differently from a project's own files.
beforeAll(() => {
  const { files, dependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  for (const name of [...files, 'package.json'])
    cpSync(join(projectRoot, name), join(cwd, 'node_modules/assay-ml', name), { recursive: true });
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(join(projectRoot, 'node_modules', name), join(cwd, 'node_modules', name));
  }
  const days = rows.slice(0, 200).map(({ noise }, at) => ({
    day: new Date(Date.UTC(2024, 0, 1 + at)).toISOString().slice(0, 10),
    sales: 500 + at + 40 * (at % 7) + noise,
  }));
  const written = {
    'package.json': '{ "type": "module", "dependencies": { "assay-ml": "*" } }',
    'rows.json': JSON.stringify({ rows, days }),
    'applicants.csv': toCsv(rows),
    'own.ts': OWN,
    'shift.ts': 'export enum Shift { Small = 1, Large = 10 }',
    'wrapper.mjs': "export { default } from './own.ts';",
    'wrong.ts': "export default {\n  task: 'query',\n  dta: {},\n  data: { t: 'applicants.csv' },\n};",
    'throws.ts': "type Unused = 1;\n\nthrow new Error('no password');",
  };
  for (const [name, text] of Object.entries(written)) writeFileSync(join(cwd, name), text);
  cpSync(join(projectRoot, 'test/support/runtime-program.mjs'), join(cwd, 'program.mjs'));
  cpSync(join(projectRoot, 'test/support/threads-program.mjs'), join(cwd, 'threads.mjs'));
});

const programOf = (runtime) => (runtime === 'node' ? process.execPath : runtimeOf(runtime));
// A program that hangs is ended before its test is, so that it leaves no process behind.
const running = { cwd, env, maxBuffer: 1 << 28, timeout: 240_000, killSignal: 'SIGKILL' };
const run = async (runtime, ...words) =>
  promisify(execFile)(await programOf(runtime), [...FLAGS[runtime], ...words], running);
const assay = async (runtime, ...words) =>
  JSON.parse((await run(runtime, CLI, ...words, '--dir', runtime, '--json')).stdout);

/** Does the work once on Node, however many runtimes are compared with it. */
function withNode(work) {
  let onNode;
  return async (runtime) => {
    onNode ??= work('node');
    return [await work(runtime), await onNode];
  };
}

/** The engines' `Math.exp` and `Math.log` may differ in the last binary digit. These cases are equal even in that. */
const EXACT = [
  'decision-tree',
  'random-forest',
  'linear-svm',
  'gbt of amounts',
  'linear-regression of amounts',
  'kmeans',
  'forecast by seasonal-naive',
  'saved with prep',
  'experiment in TypeScript',
];
const TOLERANCE = 1e-12;

/** Matches a value whose numbers are within the tolerance, which is relative above 1. All else must be equal. */
function nearly(value) {
  if (typeof value === 'number')
    return expect.closeTo(value, -Math.log10(2 * TOLERANCE * Math.max(1, Math.abs(value))));
  if (Array.isArray(value)) return value.map(nearly);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, nearly(inner)]));
}

const shipped = withNode(async (runtime) => {
  const names = [
    'loan-default-by-amount',
    'repeat-purchase',
    'rfm-value-tags',
    'loans-per-industry',
    'loan-default-typed',
  ];
  const { runs } = await assay(runtime, 'run', ...names, '--threads', '2');
  return runs.map(({ experiment, params, metrics, findings, counts }) => ({
    experiment,
    params,
    metrics,
    counts,
    findings: findings.map(({ code }) => code),
  }));
});

const library = withNode(async (runtime) => {
  const { stdout, stderr } = await run(runtime, 'program.mjs', `${runtime}.assay`);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
});

describe.each(Object.keys(RUNTIMES))('%s', (runtime) => {
  it('runs shipped experiments with prep, on two threads', async () => {
    const [found, expected] = await shipped(runtime);
    expect(found).toHaveLength(8);
    expect(found).toEqual(nearly(expected));
  });

  it('fits, cross-validates, saves and loads', async () => {
    const [found, expected] = await library(runtime);
    expect(expected.gbt.metrics.auc).toBeGreaterThan(0.8);
    expect(found).toEqual(nearly(expected));
    for (const name of EXACT) expect(found[name], name).toEqual(expected[name]);
  });

  it("serves a model whose stage stands in a TypeScript experiment, from the server's second process too", async () => {
    const { runs } = await assay(runtime, 'run', 'own.ts');
    const { versions } = JSON.parse(readFileSync(join(dirname(runs[0].report), 'run.json'), 'utf8')).run;
    expect(versions[runtime]).toBe(RUNTIMES[runtime].version);
    const words = [...FLAGS[runtime], CLI, 'serve', runs[0].model, '--plugin', 'own.ts', '--port', '0', '--json'];
    const child = spawn(await programOf(runtime), words, { cwd, env });
    onTestFinished(() => child.kill('SIGKILL'));
    let stderr = '';
    child.stderr.on('data', (piece) => {
      stderr += piece;
    });
    const exit = once(child, 'close');
    const [line] = await Promise.race([once(child.stdout, 'data'), exit.then(() => Promise.reject(new Error(stderr)))]);
    const { url } = JSON.parse(line);
    const [few, many] = [await post(url, { rows: rows.slice(0, 2) }), await post(url, { rows })];
    const mean = rows.reduce((sum, { loss }) => sum + loss, 0) / rows.length;
    expect(Math.abs(few.predictions[0].prediction - mean - 10)).toBeLessThan(3);
    expect(many.predictions).toEqual(rows.map(({ id }) => ({ id, prediction: few.predictions[0].prediction })));
    child.kill('SIGTERM');
    expect([(await exit)[0], stderr]).toEqual([0, '']);
  });

  it('names the line of a fault in a TypeScript file', async () => {
    for (const [file, text] of [
      ['wrong.ts', 'wrong.ts:3: dta: Unknown key'],
      ['throws.ts', 'throws.ts:3: The experiment did not load: no password'],
    ])
      await expect(assay(runtime, 'run', file)).rejects.toMatchObject({
        code: 2,
        stderr: expect.stringContaining(text),
      });
  });
});

it.each(Object.keys(FLAGS))(
  'loses no job on %s when many threads start, or another fit is cancelled',
  async (runtime) => {
    const { stdout, stderr } = await run(runtime, 'threads.mjs');
    const { answers, cancelled } = JSON.parse(stdout);
    expect([stderr, cancelled]).toEqual(['', 'ABORTED']);
    expect(answers).toEqual(new Array(10).fill(answers[0]));
  },
);

// From 22.18 on, Node removes types itself, but refuses an enum.
it.each([20, 22, 24, 26])('loads a JavaScript plug-in that imports TypeScript on Node %i', async (major) => {
  const node = await nodeOf(major);
  const assayOn = async (...words) =>
    JSON.parse((await promisify(execFile)(node, [CLI, ...words, '--dir', `node-${major}`, '--json'], { cwd })).stdout);
  await assayOn('run', 'own.ts');
  const { predictions } = await assayOn('predict', 'own', 'applicants.csv', '--plugin', 'wrapper.mjs');
  expect(predictions).toHaveLength(rows.length);
});

it('lets neither predictions nor an export replace an experiment', async () => {
  writeFileSync(join(cwd, 'copy.mjs'), OWN);
  await assay('node', 'run', 'loan-default-typed', '--set', 'grid=null', '--set', 'data.loans.rows=500');
  await assay('node', 'run', 'own.ts');
  for (const words of [
    ['export', 'loan-default-typed'],
    ['predict', 'own', 'applicants.csv', '--plugin', 'own.ts'],
  ])
    await expect(assay('node', ...words, '-o', 'copy.mjs')).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/copy\.mjs.*an experiment/),
    });
  expect(readFileSync(join(cwd, 'copy.mjs'), 'utf8')).toBe(OWN);
});
