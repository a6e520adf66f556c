import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { stringify } from 'yaml';
import { sha256 } from '../../../src/core/codec.js';
import {
  diffRuns,
  promoteRun,
  promotions,
  rerun,
  rollBack,
  runExperiment,
  serveModel,
  serveRuns,
} from '../../../src/index.js';
import { selectModel } from '../../../src/runs/store/select-model.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { assay, scratch } from '../../support/index.js';
import { applicants, lateness, toCsv, without } from '../../support/rows.js';

const rows = applicants(200);
const LIVE = 'late@production';

async function trained(grid = { 'model.regParam': [0, 0.1, 1] }) {
  const dir = scratch();
  const { runs } = await runExperiment(lateness(rows, { grid }), { dir, threads: 1 });
  return { dir, runs, live: () => selectModel(LIVE, new RunStore(dir)) };
}

describe('an alias', () => {
  it('stays where it is while the name moves on, and rolls back a step at a time', async () => {
    const { dir, runs, live } = await trained();
    for (const run of [...runs, runs[2]]) await promoteRun(run, { dir, by: 'release job' });
    await runExperiment(lateness(rows), { dir, threads: 1 });
    expect(live()).toBe(runs[2].model);
    await rollBack(LIVE, { dir, note: 'too many refusals' });
    expect(live()).toBe(runs[1].model);
    await rollBack(LIVE, { dir });
    await expect(rollBack(LIVE, { dir })).rejects.toThrow(`no run came before ${runs[0].id}`);
    expect(live()).toBe(runs[0].model);
    const history = promotions(LIVE, { dir });
    expect(history.map(({ run }) => runs.findIndex(({ id }) => id === run))).toEqual([0, 1, 2, 2, 1, 0]);
    expect(history[0]).toMatchObject({ action: 'promote', by: 'release job' });
    expect(history[4]).toMatchObject({ action: 'rollback', note: 'too many refusals' });
  });

  it('loses none of many changes made at once', async () => {
    const { dir, runs } = await trained();
    const made = await Promise.all(
      Array.from({ length: 12 }, (_, at) => promoteRun(runs[at % 3], { dir, by: `${at}` })),
    );
    expect(promotions(LIVE, { dir })).toEqual(made.sort((a, b) => a.number - b.number));
    expect(made.map(({ number }) => number - 1)).toEqual([...made.keys()]);
  });

  it('keeps its run from being removed, and then nothing else is', async () => {
    const { dir, runs } = await trained();
    await promoteRun(runs[2], { dir });
    const { status, stderr } = assay(['runs', 'rm', 'late', '--dir', dir]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`Run ${runs[2].id} is ${LIVE}`)]);
    expect(runs.every(({ model }) => existsSync(model))).toBe(true);
  });

  it('is not given to a damaged model, and says what callers would notice', async () => {
    const { dir, runs, live } = await trained({ ignore: [['loss', 'job'], ['loss'], ['loss', 'noise']] });
    const [onWarning, onFinding] = [vi.fn(), vi.fn()];
    for (const run of runs.slice(0, 2)) await promoteRun(run, { dir, onWarning, onFinding });
    expect(onFinding.mock.calls).toMatchObject([[{ code: 'release.new-columns', columns: ['job'] }]]);
    expect(onWarning.mock.calls).toEqual([[onFinding.mock.calls[0][0].message]]);
    writeFileSync(runs[2].model, 'cut short');
    await expect(promoteRun(runs[2], { dir })).rejects.toMatchObject({ code: 'INVALID_MODEL' });
    expect(live()).toBe(runs[1].model);
    await expect(rollBack('late@prod', { dir })).rejects.toMatchObject({ code: 'RUN_NOT_FOUND' });
    await expect(promoteRun(runs[0], { dir, as: '../up' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  });
});

it('a server follows an alias, outlasts a model that does not load, and tells what it did', async () => {
  const { dir, runs } = await trained();
  await promoteRun(runs[0], { dir });
  const [onWarning, log] = [vi.fn(), join(dir, 'log', 'requests.jsonl')];
  const { url, close } = await serveModel(LIVE, { dir, port: 0, log, onWarning });
  const [row] = without(rows, 'late');
  const answers = [];
  const ask = async () => {
    const response = await fetch(`${url}/predict`, { method: 'POST', body: JSON.stringify({ rows: [row] }) });
    answers.push({ status: response.status, header: response.headers.get('assay-run'), ...(await response.json()) });
    return answers.at(-1).run;
  };
  const patiently = { timeout: 30_000 };
  expect(await ask()).toBe(runs[0].id);
  await promoteRun(runs[1], { dir });
  await expect.poll(ask, patiently).toBe(runs[1].id);
  expect(answers.at(-1).predictions).not.toEqual(answers[0].predictions);
  rmSync(runs[2].model);
  await new RunStore(dir).aliases.append(LIVE, async () => ({ action: 'promote', run: runs[2].id, by: 'a copy' }));
  await expect
    .poll(() => onWarning.mock.calls, patiently)
    .toEqual([[expect.stringContaining(`run ${runs[1].id} keeps answering`)]]);
  expect(await ask()).toBe(runs[1].id);
  const metrics = await (await fetch(`${url}/metrics`)).text();
  await close();

  expect(answers.filter(({ status, header, run }) => status !== 200 || header !== run)).toEqual([]);
  expect(metrics).toContain(`assay_requests_total{status="200"} ${answers.length}\n`);
  expect(metrics).toContain(`assay_model_info{experiment="late",run="${runs[1].id}"} 1`);
  expect(metrics).toContain('assay_model_changes_total{result="failed"} 1');
  const logged = readFileSync(log, 'utf8').trim().split('\n').map(JSON.parse);
  expect(logged).toMatchObject(
    answers.map(({ run, predictions: [{ probability }] }) => ({
      ...row,
      assay_run: run,
      assay_probability: probability,
    })),
  );
  expect(statSync(log).mode & 0o077).toBe(0);
});

describe('a run', () => {
  const project = () =>
    scratch({
      'data/a.csv': toCsv(rows),
      'late.yaml': stringify(lateness('data/a.csv', { outputs: [{ table: 'predictions', path: 'out.csv' }] })),
    });

  it('is run again alike, without its outputs, and says when the data has changed', async () => {
    const [folder, dir, onWarning] = [project(), scratch(), vi.fn()];
    const set = { grid: { 'model.regParam': [0, 0.3] } };
    const [, run] = (await runExperiment(join(folder, 'late.yaml'), { dir, set, threads: 1 })).runs;
    for (const file of ['late.yaml', 'out.csv']) rmSync(join(folder, file));
    const again = await rerun(run, { dir, onWarning, threads: 1 });
    expect(again.run).toMatchObject({
      metrics: run.metrics,
      params: { 'model.regParam': 0.3 },
      note: `rerun of ${run.id}`,
    });
    expect(again.diff).toMatchObject({ data: [], settings: [], code: [] });
    expect([readdirSync(folder), onWarning.mock.calls]).toEqual([['data'], []]);
    writeFileSync(join(folder, 'data/a.csv'), toCsv(rows.slice(10)));
    await rerun(run, { dir, onWarning, threads: 1 });
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/data has changed.*200 rows.*190 rows/)]]);
  });

  it('from memory is run again only with its rows', async () => {
    const { dir, runs } = await trained({ seed: [3] });
    await expect(rerun(runs[0], { dir })).rejects.toThrow('from memory');
    expect((await rerun(runs[0], { dir, data: { applicants: rows } })).run.metrics).toEqual(runs[0].metrics);
  });

  it("is run again with a key changed, also one of its grid's", async () => {
    const { dir, runs } = await trained({ 'model.regParam': [1], seed: [3] });
    const again = (set) => rerun(runs[0], { dir, data: { applicants: rows }, set });
    const { run, diff } = await again({ 'model.regParam': 0.5 });
    expect([run.params, diff.settings]).toEqual([{ seed: 3 }, [{ key: 'model.regParam', first: '1', second: '0.5' }]]);
    await expect(again({ 'grid.seed': [1, 2] })).rejects.toThrow('takes no grid');
  });

  it('that did not record its origin, as in the first release, is run again', async () => {
    const dir = scratch();
    const [run] = (await runExperiment(join(project(), 'late.yaml'), { dir, threads: 1 })).runs;
    const file = join(run.report, '../run.json');
    const envelope = JSON.parse(readFileSync(file, 'utf8'));
    const record = { ...envelope.run, origin: undefined };
    writeFileSync(file, JSON.stringify({ ...envelope, run: record, sha256: sha256(JSON.stringify(record)) }));
    const again = await rerun(run, { dir, threads: 1 });
    expect([again.run.metrics, again.diff.settings, again.diff.data]).toEqual([run.metrics, [], []]);
  });

  it('records its commit, and whether the tree was clean', async () => {
    const dir = project();
    const git = (...args) =>
      execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
        cwd: dir,
        encoding: 'utf8',
      });
    for (const step of [
      ['init', '-q'],
      ['add', '.'],
      ['commit', '-qm', 'Start'],
    ])
      git(...step);
    const run = async (set) =>
      (await runExperiment(join(dir, 'late.yaml'), { dir, threads: 1, set: { outputs: null, ...set } })).runs[0];
    await run();
    const first = await run();
    expect(first.git).toEqual({ commit: git('rev-parse', 'HEAD').trim(), clean: true });
    writeFileSync(join(dir, 'data/a.csv'), toCsv(rows.slice(1)));
    const second = await run({ 'model.regParam': 5 });
    const { data, settings, code } = await diffRuns(first, second, { dir });
    expect(data.map(({ key }) => key)).toEqual(['applicants']);
    expect(settings).toMatchObject([{ key: 'model.regParam', second: '5' }]);
    expect(code).toMatchObject([{ key: 'commit', second: expect.stringContaining('uncommitted') }]);
  });
});

it('warns of a new alias that differs from another only by capitals', async () => {
  const [{ dir, runs }, onWarning] = [await trained(), vi.fn()];
  for (const as of ['Champion', 'other']) await promoteRun(runs[0], { dir, as, onWarning });
  await promoteRun(runs[1], { dir, as: 'champion', onWarning });
  expect(onWarning.mock.calls).toEqual([
    [expect.stringContaining(`late@Champion exists too, and still names run ${runs[0].id}`)],
  ]);
});

it('the pages of the runs only read, and answer only to their own host name', async () => {
  const { dir, runs } = await trained();
  const before = readdirSync(dir, { recursive: true });
  const { url, close } = await serveRuns({ dir, port: 0 });
  onTestFinished(close);
  const status = async (path, init) => (await fetch(url + path, init)).status;
  expect(await status(`/compare?run=${runs[0].id}&run=${runs[1].id}`)).toBe(200);
  expect(await status(`/${runs[0].id}/report.html`)).toBe(200);
  for (const path of [`/${runs[0].id}/run.json`, '/..%2Fmodels/report.html', '/compare?run=..'])
    expect(await status(path)).toBe(404);
  expect(await status('/', { method: 'POST' })).toBe(405);
  const { statusCode } = await new Promise((resolve) =>
    get(url, { headers: { host: `example.com:${new URL(url).port}` }, agent: false }, resolve),
  );
  expect(statusCode).toBe(403);
  expect(readdirSync(dir, { recursive: true })).toEqual(before);
});
