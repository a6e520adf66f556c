import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { assay, cliPath, scratch } from '../../support/index.js';
import { applicants, lateness } from '../../support/rows.js';
import { runsOf, startQuickSpark } from './support.js';

let server;
let spark;
beforeAll(async () => {
  server = await startQuickSpark({ executors: 2, env: { SPARK_CONNECT_AUTHENTICATE_TOKEN: 'open-sesame' } });
  spark = `${server.address}/;token=open-sesame`;
});
afterAll(() => server?.stop());

const queryOf = (query) => ({ task: 'query', data: { one: { rows: [{ a: 1 }] } }, prep: [{ type: 'sql', query }] });
const ENDLESS = queryOf('select sum(hash(id)) as total from range(0, 1000000000000000, 1, 2)');
const UNDER_WAY_MS = 5000;

it('fits on two executor processes, and brings the trees home', async () => {
  const [run] = await runsOf(
    lateness(applicants(400), { model: { type: 'random-forest', numTrees: 3, maxDepth: 3 } }),
    { spark },
  );
  expect(run.metrics.auc).toBeGreaterThan(0.8);
  const [application] = readdirSync(join(server.home, 'work'));
  expect(readdirSync(join(server.home, 'work', application))).toHaveLength(2);
});

it('refuses a wrong token, without showing it', async () => {
  const refusal = await runsOf(queryOf('select 1'), { spark: `${server.address}/;token=a-guess` }).catch(
    (error) => error,
  );
  expect(refusal.code).toBe('SERVICE_FAILED');
  expect(`${refusal.message} ${refusal.hint}`).not.toContain('a-guess');
});

it('refuses by name what Spark cannot do', async () => {
  await expect(runsOf(lateness(applicants(9), { model: 'mlp' }), { spark })).rejects.toThrow('mlp cannot run on Spark');
});

it('frees the executors on Ctrl-C', async () => {
  const cwd = scratch({ 'endless.json': JSON.stringify(ENDLESS) });
  const child = spawn(process.execPath, [cliPath, 'run', 'endless.json', '--spark', spark], { cwd, stdio: 'ignore' });
  await sleep(UNDER_WAY_MS);
  expect(child.exitCode).toBeNull();
  child.kill('SIGINT');
  await once(child, 'close');
  // This would wait for ever behind a job that held both executors.
  expect(await runsOf(queryOf('select count(*) as n from range(0, 100, 1, 2)'), { spark })).toHaveLength(1);
});

it('says when the server dies or is absent, and stores no run', async () => {
  const dir = scratch();
  const failure = runsOf(ENDLESS, { spark, dir }).catch((error) => error);
  await sleep(UNDER_WAY_MS);
  await server.stop();
  expect(await failure).toMatchObject({ code: 'SERVICE_FAILED' });
  await expect(runsOf(ENDLESS, { spark, dir })).rejects.toThrow(`127.0.0.1:${server.port}`);
  expect(JSON.parse(assay(['runs', '--json', '--dir', dir]).stdout).runs).toEqual([]);
});
