import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { pythonWith } from '../../scripts/python-env.mjs';
import { sha256 } from '../../src/core/codec.js';
import { runExperiment } from '../../src/index.js';
import { assay, projectRoot, scratch } from '../support/index.js';
import { applicants, lateness } from '../support/rows.js';

const env = { ...process.env, MLFLOW_DISABLE_TELEMETRY: 'true', MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false' };
let python, server, folder, url;

async function listen(handler) {
  const listener = createServer(handler);
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${listener.address().port}`, close: () => listener.close() };
}

async function unusedAddress() {
  const { url, close } = await listen();
  close();
  return url;
}

beforeAll(async () => {
  python = pythonWith('mlflow', ['mlflow>=3']);
  folder = mkdtempSync(join(tmpdir(), 'assay-mlflow-'));
  url = await unusedAddress();
  const flags = `--host 127.0.0.1 --port ${new URL(url).port} --workers 1 --backend-store-uri sqlite:///runs.db`;
  server = spawn(python, ['-m', 'mlflow', 'server', ...flags.split(' ')], {
    cwd: folder,
    env,
    stdio: 'ignore',
    detached: true,
  });
  await vi.waitUntil(
    () =>
      fetch(`${url}/health`).then(
        ({ ok }) => ok,
        () => false,
      ),
    { timeout: 240_000, interval: 500 },
  );
});

afterAll(() => {
  if (server) process.kill(-server.pid, 'SIGKILL');
  if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

const readBack = (name) =>
  JSON.parse(
    execFileSync(python, [join(projectRoot, 'test/peers/mlflow_runs.py'), url, name], {
      env,
      cwd: folder,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
    }),
  );

it("logs params, metrics, the report and the model, as MLflow's own client reads them", async () => {
  const config = lateness(applicants(200), {
    name: '逾期 late',
    threshold: 1,
    prep: [{ type: 'derive', columns: { 'half [%]': 'debt / 2' } }],
    grid: { 'model.regParam': [0.1, 0.2] },
  });
  const { runs } = await runExperiment(config, { dir: scratch(), mlflow: url });
  const logged = readBack('逾期 late');
  expect(logged).toHaveLength(2);
  for (const { id, params, metrics, model, report } of runs) {
    const copy = logged.find(({ name }) => name === id);
    expect(copy).toMatchObject({
      status: 'FINISHED',
      params: { 'model.type': 'logistic-regression', 'model.regParam': String(params['model.regParam']) },
      tags: { 'assay.name': `logistic-regression, regParam ${params['model.regParam']}` },
      metrics: { auc: metrics.auc, 'baseline.auc': 0.5, 'training.auc': expect.any(Number) },
      files: { 'model.assay': sha256(readFileSync(model)), 'report.html': sha256(readFileSync(report)) },
    });
    expect([metrics.precision, copy.metrics.precision]).toEqual([null, undefined]);
  }
});

it('keeps a run when the server is down, and sends it later, once', async () => {
  const [dir, warnings] = [scratch(), []];
  const { runs } = await runExperiment(lateness(applicants(200), { name: 'later' }), {
    dir,
    mlflow: await unusedAddress(),
    onWarning: (text) => warnings.push(text),
  });
  expect(warnings).toEqual([expect.stringContaining(`assay runs send ${runs[0].id}`)]);
  for (const _ of [1, 2]) expect(assay(['runs', 'send', runs[0].id, '--mlflow', url], { cwd: dir }).status).toBe(0);
  expect(readBack('later')).toMatchObject([{ name: runs[0].id, status: 'FINISHED' }]);
});

it.each([
  [{ MLFLOW_TRACKING_TOKEN: 'sesame' }, 'Bearer sesame'],
  [{ MLFLOW_TRACKING_USERNAME: 'a', MLFLOW_TRACKING_PASSWORD: 'b' }, 'Basic YTpi'],
])('gets through a gateway that wants %j and fails now and then', async (variables, header) => {
  let calls = 0;
  const gateway = await listen((incoming, outgoing) => {
    if (incoming.headers.authorization !== header) return outgoing.writeHead(401).end();
    if (calls++ % 3 === 0) return outgoing.writeHead(503).end();
    const { method, headers } = incoming;
    incoming.pipe(
      request(url + incoming.url, { method, headers }, (answer) =>
        answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  });
  onTestFinished(() => {
    gateway.close();
    vi.unstubAllEnvs();
  });
  const warnings = [];
  const run = () =>
    runExperiment(lateness(applicants(200), { name: header }), {
      dir: scratch(),
      mlflow: gateway.url,
      onWarning: (text) => warnings.push(text),
    });
  await run();
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  await run();
  expect(warnings).toEqual([expect.stringMatching(/401.*MLFLOW_TRACKING_TOKEN/)]);
  expect(readBack(header)).toMatchObject([{ status: 'FINISHED' }]);
});
