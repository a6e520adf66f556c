// What a real server does not do on demand. test/services/mlflow.test.ts runs against one.

import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { MlflowClient } from '../../../src/runs/mlflow/client.js';
import { sendRun } from '../../../src/runs/mlflow/send.js';
import { recordOf } from '../made-up-runs.js';

afterEach(() => vi.unstubAllEnvs());

async function serve(handler) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

it('names the workspace, and waits as long as it is told, within reason', async () => {
  vi.stubEnv('MLFLOW_WORKSPACE', ' risk ');
  const calls = [];
  const url = await serve(({ headers, url }, response) => {
    calls.push({ workspace: headers['x-mlflow-workspace'], at: performance.now() });
    if (url.includes('busy')) return response.writeHead(503, { 'retry-after': '3600' }).end();
    return calls.length > 1 ? response.end('{}') : response.writeHead(429, { 'retry-after': '1' }).end();
  });
  await new MlflowClient(url).get('free', {});
  expect(calls).toMatchObject([{ workspace: 'risk' }, { workspace: 'risk' }]);
  expect(calls[1].at - calls[0].at).toBeGreaterThan(990);
  await expect(new MlflowClient(url).get('busy', {})).rejects.toThrow('a wait of 3600 seconds');
});

it.each([
  ['at once', 0],
  ['only after the next try', 1],
])('leaves one run when a create loses its answer and takes effect %s', async (_, late) => {
  let [runs, creates] = [[], 0];
  let sentTags = [];
  const add = (run_id) => runs.push({ info: { run_id, status: 'RUNNING', artifact_uri: 's3://bucket/1' } });
  const url = await serve(async (request, response) => {
    const { run_id, status, tags } = JSON.parse(Buffer.concat(await request.toArray()).toString() || '{}');
    const route = request.url.split('/').at(-1);
    if (route === 'create') {
      sentTags = tags;
      if (creates++ === late) add('first');
      if (creates === 1) return request.socket.destroy();
      add('second');
    }
    if (route === 'update') runs.find(({ info }) => info.run_id === run_id).info.status = status;
    if (route === 'delete') runs = runs.filter(({ info }) => info.run_id !== run_id);
    response.end(
      JSON.stringify({ experiment: { experiment_id: '1', lifecycle_stage: 'active' }, runs, run: runs.at(-1) }),
    );
  });
  const notes = new Journal();
  const findings = [
    { code: 'leak.single-column', severity: 'serious' },
    { code: 'data.sentinel', severity: 'warning' },
    { code: 'split.copies', severity: 'serious' },
  ];
  await sendRun(recordOf({ name: 'gbt', versions: { assay: '1' }, findings }), new MlflowClient(url), notes);
  expect(runs).toMatchObject([{ info: { status: 'FINISHED' } }]);
  expect(creates).toBe(1 + late);
  expect(notes.findings).toMatchObject([{ code: 'run.files-not-sent', message: expect.stringContaining('s3://') }]);
  expect(sentTags.filter(({ key }) => key.startsWith('assay.findings'))).toEqual([
    { key: 'assay.findings.warning', value: 'data.sentinel' },
    { key: 'assay.findings.serious', value: 'leak.single-column, split.copies' },
  ]);
});
