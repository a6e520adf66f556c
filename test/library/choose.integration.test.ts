// What an experiment's name stands for after an ablation. The data is generated.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { againstEarlier } from '../../src/cli/against-earlier.js';
import * as assay from '../../src/index.js';
import { selectorFor } from '../../src/runs/store/select-model.js';
import { RunStore } from '../../src/runs/store/store.js';
import { assay as command } from '../support/index.js';
import { applicants, lateness, toCsv } from '../support/rows.js';

const dir = mkdtempSync(join(tmpdir(), 'assay-choose-'));
afterAll(() => rmSync(dir, { recursive: true, force: true }));
const rows = applicants(500).map((row) => ({ ...row, fine: row.late === 'yes' ? 30 + row.noise : 0 }));
const data = join(dir, 'new.csv');
const USUAL = ['loss', 'fine'];

const runOf = async (name, ignore, changes = {}) =>
  (await assay.runExperiment(lateness(rows, { name, ignore, ...changes }), { dir })).runs[0];
const short = ({ id }) => id.slice(-6);
const sentenceOn = async ({ id }, store = new RunStore(dir)) =>
  (await againstEarlier(store.get(id), store)).join().replace('\n', ' ');

async function loaded(name) {
  const findings = [];
  const { chosen } = await assay.loadModel(name, { dir, onFinding: (finding) => findings.push(finding) });
  return { chosen, codes: findings.map(({ code }) => code) };
}

describe('after an ablation', () => {
  let full, ablated;
  beforeAll(async () => {
    writeFileSync(data, toCsv(rows.slice(0, 3)));
    full = await runOf('late', USUAL);
    ablated = await runOf('late', [...USUAL, 'debt']);
  });

  it('says which run predicts, and which is better', () => {
    const { status, stdout, stderr } = command([
      'predict',
      'late',
      data,
      '--dir',
      dir,
      '--fail-on',
      'run.better-exists',
    ]);
    const [own, other] = [ablated, full].map(({ metrics }) => metrics.auc.toFixed(3));
    expect(stdout).toMatch(/^id,prediction,probability\n/);
    expect(stderr).toContain(
      `Using logistic-regression, without debt (${short(ablated)}) of late, with held-out AUC ${own}.`,
    );
    expect(stderr).toContain(
      `logistic-regression (${short(full)}) is clearly better. The run in use has AUC ${own} against ${other}`,
    );
    expect([status, stderr]).toEqual([3, expect.stringContaining(`give ${short(full)} in place of the name`)]);
  });

  it('gives the choice and the finding to a program', async () => {
    const chosen = { id: ablated.id, name: ablated.name, metric: 'auc', value: ablated.metrics.auc };
    const heard = [];
    const options = { dir, onFinding: ({ code }) => heard.push(code) };
    const server = await assay.serveModel('late', { ...options, port: 0 });
    await server.close();
    const promotion = await assay.promoteRun('late', options);
    await assay.exportModel('late', { ...options, onChosen: ({ id }) => heard.push(id) });
    const check = await assay.checkRun('late', { dir, failOn: 'run.better-exists' });
    const predicted = await assay.predictFile('late', data, () => {}, { dir });
    for (const result of [server, promotion, check, predicted]) expect(result.chosen).toMatchObject(chosen);
    expect(heard).toEqual(['run.better-exists', 'run.better-exists', ablated.id, 'run.better-exists']);
    expect([check.passed, check.name, promotion.runName]).toEqual([false, ablated.name, ablated.name]);
    expect(predicted.findings.map(({ code }) => code)).toContain('run.better-exists');
  });

  it('does not warn where the user picked the run', async () => {
    await assay.promoteRun(ablated, { dir, as: 'trial' });
    expect(await loaded('late@trial')).toMatchObject({ chosen: { id: ablated.id }, codes: [] });
    for (const name of [ablated.id, short(ablated), ablated.model]) expect(await loaded(name)).toEqual({ codes: [] });
  });

  it('says how the new run stands, and how to predict with it', async () => {
    const store = new RunStore(dir);
    expect(await sentenceOn(full)).toBe('');
    expect(await sentenceOn(ablated)).toMatch(
      new RegExp(
        `^This run is clearly worse than the best earlier run, .*${short(full)}.* of -0\\.\\d+ \\(-0\\.\\d+ to -0\\.\\d+\\)\\.$`,
      ),
    );
    expect(selectorFor(store.get(ablated.id), store)).toBe(short(ablated));
  });

  it('says when the seed alone could make the difference', async () => {
    const store = new RunStore(dir);
    const withLuck = async (auc) =>
      (await againstEarlier({ ...store.get(ablated.id), seedLuck: { auc } }, store)).join();
    const gap = full.metrics.auc - ablated.metrics.auc;
    expect(await withLuck(gap * 1.1)).toContain('the seed alone');
    expect(await withLuck(gap * 0.9)).not.toContain('the seed alone');
  });

  it('does not warn of a tie, a repeat or an accepted finding', async () => {
    const accepting = await runOf('late', [...USUAL, 'debt', 'job'], { accept: ['run.better-exists'] });
    expect(await loaded('late')).toMatchObject({ chosen: { id: accepting.id }, codes: [] });
    expect(await sentenceOn(await runOf('late', USUAL))).toContain(`repeats ${short(full)}`);
    const tied = await runOf('late', [...USUAL, 'noise']);
    expect(await sentenceOn(tied)).toContain('is not clearly different from');
    expect(await loaded('late')).toMatchObject({ chosen: { id: tied.id }, codes: [] });
  });
});

it('does not hold a run to one that leaked', async () => {
  const leaky = await runOf('leaky', ['loss']);
  const honest = await runOf('leaky', USUAL);
  expect((await assay.compareRuns([leaky, honest], { dir })).runs[1]).toMatchObject({
    id: honest.id,
    verdict: 'worse',
  });
  expect(await loaded('leaky')).toMatchObject({ chosen: { id: honest.id }, codes: [] });
  expect(await sentenceOn(honest)).toMatch(/not compared with 1 earlier run whose warnings/);
  expect(await sentenceOn(await runOf('leaky', ['loss', 'noise']))).toMatch(/clearly better .* serious warning/);
});

it('works on when the better run is damaged, or its model is gone', async () => {
  const [broken, emptied] = [await runOf('worn', USUAL), await runOf('worn', [...USUAL, 'noise'])];
  const last = await runOf('worn', [...USUAL, 'debt']);
  for (const file of ['estimates.json', 'held-out.json']) writeFileSync(join(broken.report, '..', file), '{');
  rmSync(emptied.model);
  expect(await loaded('worn')).toMatchObject({ chosen: { id: last.id }, codes: [] });
  expect(await sentenceOn(last)).toContain(short(emptied));
});
