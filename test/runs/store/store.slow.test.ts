import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { loadModel, runExperiment } from '../../../src/index.js';
import { readDetails, readHeldOut } from '../../../src/runs/store/run-files.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { cliPath, projectRoot, scratch } from '../../support/index.js';
import { applicants, fromCsv, lateness, toCsv } from '../../support/rows.js';

const project = () => scratch({ 'late.json': JSON.stringify(lateness('a.csv')), 'a.csv': toCsv(applicants(100)) });

/** The listed runs, each checked to be whole. */
async function wholeRuns(dir) {
  const journal = new Journal();
  const runs = new RunStore(dir, journal).list();
  expect(journal.warnings).toEqual([]);
  for (const run of runs) {
    expect((await readDetails(run)).result.task).toBe('classification');
    expect(fromCsv(readFileSync(run.outputs.predictions, 'utf8'))).toHaveLength((await readHeldOut(run)).truth.length);
    expect(readFileSync(run.report, 'utf8').trimEnd()).toMatch(/<\/html>$/);
    expect(await (await loadModel(run.model)).predict(applicants(2))).toHaveLength(2);
  }
  return runs;
}

/** Runs the command with a fault at its nth change to the folder. */
function runWithFault(cwd, fault, step) {
  const hook = pathToFileURL(join(projectRoot, 'test/support/disk-fault.mjs')).href;
  const env = { ...process.env, DISK_FAULT: fault, DISK_FAULT_STEP: step };
  return spawnSync(process.execPath, ['--import', hook, cliPath, 'run', 'late.json', '--threads', '1'], {
    cwd,
    env,
    encoding: 'utf8',
  });
}

it('lists only whole runs after a kill at each write', async () => {
  const dir = project();
  let step = 1;
  while (runWithFault(dir, 'kill', step).signal === 'SIGKILL') {
    await wholeRuns(dir);
    step++;
  }
  expect(step).toBeGreaterThan(8);
  expect((await wholeRuns(dir)).length).toBeGreaterThan(0);
});

it('says so, and leaves nothing behind, when the disk fills at each write', async () => {
  const dir = project();
  let step = 1;
  for (let result = runWithFault(dir, 'full', step); result.status !== 0; result = runWithFault(dir, 'full', ++step)) {
    expect([result.status, result.stderr]).toEqual([
      1,
      expect.stringMatching(/Could not write .*\nFree some disk space/),
    ]);
    expect(readdirSync(dir, { recursive: true }).filter((name) => /\.partial-|\.assay$/.test(name))).toEqual([]);
  }
  expect(step).toBeGreaterThan(6);
  expect(await wholeRuns(dir)).toHaveLength(1);
});

it('keeps all of eight runs started at once, and indexes them', async () => {
  const cwd = project();
  const started = Array.from({ length: 8 }, () =>
    once(spawn(process.execPath, [cliPath, 'run', 'late.json'], { cwd, stdio: 'ignore' }), 'exit'),
  );
  expect((await Promise.all(started)).map(([status]) => status)).toEqual(Array(8).fill(0));
  const runs = await wholeRuns(cwd);
  expect(runs).toHaveLength(8);
  for (const { id } of runs) expect(readFileSync(join(cwd, 'reports/index.html'), 'utf8')).toContain(id);
});

it('reports a truncated, altered or newer run, and hides no other', async () => {
  const dir = scratch();
  const { runs } = await runExperiment(lateness(applicants(100), { grid: { seed: [1, 2, 3, 4] } }), { dir });
  const edits = [
    (text) => text.slice(0, 500),
    (text) => text.replace('"late"', '"lute"'),
    (text) => text.replace('"version": 1', '"version": 2'),
  ];
  for (const [at, edit] of edits.entries()) {
    const file = join(dir, 'reports', runs[at].id, 'run.json');
    writeFileSync(file, edit(readFileSync(file, 'utf8')));
  }
  const journal = new Journal();
  expect(new RunStore(dir, journal).list().map(({ id }) => id)).toEqual([runs[3].id]);
  for (const reason of [/truncated/, /altered/, /newer/])
    expect(journal.warnings.filter((warning) => reason.test(warning))).toHaveLength(1);
});
