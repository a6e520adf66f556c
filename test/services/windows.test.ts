// The packed package with its Windows builds of DuckDB and SQLite, on Windows' Node under Wine.
// Wine is close to Windows but not the same: it takes a colon in a file's name, for one.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AwsClient } from 'aws4fetch';
import Database from 'libsql';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { run } from '../../scripts/stores/install.mjs';
import * as s3Server from '../../scripts/stores/s3.mjs';
import { startWine } from '../../scripts/wine.mjs';
import { assay, projectRoot, scratch } from '../support/index.js';
import { fromCsv } from '../support/rows.js';

const FOLDER = 'My Work\\项目';
const PATIENCE = { timeout: 120_000, interval: 200 };
let wine, s3, project, runs;

/** `spend` is `slope` times `visits`, plus 1. */
const visits = (slope) =>
  `id,visits,spend\n${Array.from({ length: 60 }, (_, at) => `${at},${at % 17},${slope * (at % 17) + 1}\n`).join('')}`;

function write(name, text) {
  mkdirSync(join(project, name, '..'), { recursive: true });
  writeFileSync(join(project, name), text);
}

const start = (args) =>
  wine.node([`C:\\${FOLDER}\\node_modules\\assay-ml\\dist\\cli.js`, ...args], { cwd: project, env: s3.env });

async function succeed(...args) {
  const { status, stdout, stderr } = await start(args).ended;
  expect(status, stderr).toBe(0);
  return stdout;
}

/** Packs the built files alone: packing the checkout would build again, under the other tests. */
async function install() {
  const { scripts, ...manifest } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  const cwd = join(wine.drive, 'package');
  for (const name of manifest.files) cpSync(join(projectRoot, name), join(cwd, name), { recursive: true });
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  const tarball = join(cwd, (await run('npm', ['pack', '--silent'], { cwd })).trim());
  write('package.json', '{ "private": true }');
  const flags = ['--os=win32', '--cpu=x64', '--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
  await run('npm', ['install', ...flags, tarball, `libsql@${manifest.peerDependencies.libsql}`], { cwd: project });
}

beforeAll(async () => {
  s3 = await s3Server.start();
  wine = await startWine();
  project = join(wine.drive, ...FOLDER.split('\\'));
  await install();
  const experiment = (name, path) =>
    JSON.stringify({
      name,
      task: 'regression',
      data: { visits: path },
      label: 'spend',
      id: 'id',
      model: 'linear-regression',
    });
  write('data/访问 2.csv', visits(2));
  write('data/访问 3.csv', visits(3));
  write('a.json', experiment('spend', 'data\\访问 2.csv'));
  write('b.json', experiment('spend', `C:\\${FOLDER}\\data\\访问 3.csv`));
  runs = [];
  for (const file of ['a.json', 'b.json']) runs.push(JSON.parse(await succeed('run', file, '--json')).runs[0].id);
});
afterAll(() => Promise.all([wine?.stop(), s3?.stop()]));

const scoresIn = (csv) => Object.fromEntries(fromCsv(csv).map(({ id, prediction }) => [id, prediction]));
const near = (value) => expect.closeTo(value, 6);

it("is on Windows' Node", async () => {
  expect((await wine.node(['-p', 'process.platform']).ended).stdout.trim()).toBe('win32');
});

it('runs the main job on two threads, with the figures that it has on Linux', async () => {
  const args = ['run', 'loan-default', '--threads', '2', '--set', 'data.loans.rows=3000', '--json'];
  const aucsOf = (stdout) => JSON.parse(stdout).runs.map(({ metrics }) => metrics.auc);
  const expected = aucsOf(assay(args, { cwd: scratch() }).stdout);
  expect(expected).toHaveLength(7);
  expect(aucsOf(await succeed(...args))).toEqual(expected.map(near));
});

it('predicts for a glob with a drive letter, in any letter case, and replaces its output', async () => {
  write('new/day=1/a.csv', 'id,visits\r\n1,10\r\n');
  write('new/day=2/B.CSV', 'id,visits\r\n2,20\r\n');
  write('out/scores.csv', 'old');
  await succeed('predict', runs[0], `C:\\${FOLDER}\\new\\*\\*.csv`, '-o', 'out\\scores.csv');
  expect(scoresIn(readFileSync(join(project, 'out/scores.csv'), 'utf8'))).toEqual({ 1: near(21), 2: near(41) });
  expect(readdirSync(join(project, 'out'))).toEqual(['scores.csv']);
});

it('refuses an output that is its input in other letter case', async () => {
  write('mine.csv', 'id,visits\n1,10\n');
  const { status, stderr } = await start(['predict', runs[0], 'mine.csv', '-o', 'MINE.CSV']).ended;
  expect([status, stderr]).toEqual([2, expect.stringContaining('is also an input')]);
  expect(readFileSync(join(project, 'mine.csv'), 'utf8')).toBe('id,visits\n1,10\n');
});

it('serves a promoted run, and follows the next promotion', async () => {
  await succeed('promote', runs[0]);
  const server = start(['serve', 'spend@production', '--port', '0', '--log', 'logs\\asked.jsonl', '--json']);
  const { url } = await vi.waitFor(() => JSON.parse(server.output().stdout || server.output().stderr), PATIENCE);
  const body = JSON.stringify({ rows: [{ id: 1, visits: 10 }] });
  const ask = async () => (await fetch(`${url}/predict`, { method: 'POST', body })).json();
  expect(await ask()).toMatchObject({ run: runs[0], predictions: [{ prediction: near(21) }] });
  await succeed('promote', runs[1]);
  await vi.waitFor(
    async () => expect(await ask()).toMatchObject({ run: runs[1], predictions: [{ prediction: near(31) }] }),
    PATIENCE,
  );
  await vi.waitFor(() => expect(readFileSync(join(project, 'logs/asked.jsonl'), 'utf8')).toContain(runs[1]), PATIENCE);
});

it.each([
  ['sqlite:///C:/data/shop.db', 'data/shop.db'],
  ['sqlite:C:\\My Work\\店.db', 'My Work/店.db'],
])('reads and upserts %s', async (url, path) => {
  mkdirSync(join(wine.drive, path, '..'), { recursive: true });
  const withDatabase = (work) => {
    const database = new Database(join(wine.drive, path));
    try {
      return work(database);
    } finally {
      database.close();
    }
  };
  withDatabase((database) =>
    database.exec(`
      CREATE TABLE visits (id INTEGER, visits INTEGER); INSERT INTO visits VALUES (1, 10), (2, 20);
      CREATE TABLE scores (id INTEGER PRIMARY KEY, prediction REAL); INSERT INTO scores VALUES (1, 0), (3, 7);`),
  );
  const target = { url, into: 'scores', mode: 'upsert', key: ['id'] };
  await succeed('predict', runs[0], JSON.stringify({ url, table: 'visits' }), '-o', JSON.stringify(target));
  const rows = withDatabase((database) => database.prepare('SELECT * FROM scores').raw().all());
  expect(Object.fromEntries(rows)).toEqual({ 1: near(21), 2: near(41), 3: 7 });
});

it('reads S3 keys that Windows cannot have as file names, or takes for one, and writes one', async () => {
  const { AWS_ENDPOINT_URL, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = s3.env;
  const client = new AwsClient({ accessKeyId, secretAccessKey, service: 's3' });
  const send = (key, init) =>
    client.fetch(`${AWS_ENDPOINT_URL}/shop/${key.split('/').map(encodeURIComponent).join('/')}`, init);
  const keys = ['country=US/p.csv', 'country=us/p.csv', 'country=us/P.csv', 'country=DE/2024-01-01T00:00:00.csv'];
  for (const [id, key] of keys.entries())
    expect((await send(`visits/${key}`, { method: 'PUT', body: `id,visits\n${id},${id}\n` })).ok).toBe(true);
  await succeed('predict', runs[0], 's3://shop/visits/', '--keep', 'country', '-o', 's3://shop/scores/12:30.csv');
  const rows = fromCsv(await (await send('scores/12:30.csv')).text()).sort((a, b) => a.id - b.id);
  expect(rows).toEqual(['US', 'us', 'us', 'DE'].map((country, id) => ({ id, country, prediction: near(2 * id + 1) })));
});

it('runs an experiment in TypeScript, and names the line of a fault in a file that it imports', async () => {
  write('lib/model.ts', "export enum Model { Line = 'linear-regression' }");
  write('lib/broken.ts', '\nconst a: = 1;');
  write('lib/throws.ts', "\n\nthrow new Error('no password');");
  const source = (path) => `import { defineExperiment } from 'assay-ml';
    import { Model } from './lib/${path}.js';
    export default defineExperiment({ task: 'regression', data: { t: 'data/访问 2.csv' }, label: 'spend', model: Model.Line });`;
  write('typed.ts', source('model'));
  expect(JSON.parse(await succeed('run', 'typed.ts', '--json')).runs[0].metrics.r2).toEqual(near(1));
  for (const [path, fault] of [
    ['broken', 'lib\\broken.ts:2: The experiment did not load: Syntax error: Unexpected token'],
    ['throws', 'lib\\throws.ts:3: The experiment did not load: no password'],
  ]) {
    write('typed.ts', source(path));
    expect((await start(['run', 'typed.ts']).ended).stderr).toContain(fault);
  }
});
