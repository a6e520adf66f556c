import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { loadModel, runExperiment } from '../../src/index.js';
import { scratch } from '../support/index.js';
import { applicants, without } from '../support/rows.js';
import { call, PATIENTLY, post, serving, servingCommand, train } from '../support/serving.js';

const rows = applicants(3, 2);
const socketTo = (url) => connect(Number(new URL(url).port), '127.0.0.1');

describe('serving', () => {
  it.each([[{}], [{ prep: [{ type: 'derive', columns: { half: 'debt / 2' } }] }]])(
    'answers as the library does, with %j',
    async (changes) => {
      const file = await train(changes);
      const { url } = await serving(file);
      const answers = await Promise.all([1, 2, 3].map(() => post(url, { rows })));
      expect(answers).toEqual(Array(3).fill({ status: 200, predictions: await (await loadModel(file)).predict(rows) }));
      expect((await post(url, { rows: [{ ...rows[0], job: 'pilot' }] })).warnings.join()).toMatch(
        /1 value not seen in training \(job\)/,
      );
    },
  );

  it('gives findings beside warnings, and describes them', async () => {
    const { url } = await serving(await train({ accept: [{ code: 'drift.columns', columns: ['debt'] }] }));
    const moved = (changes) => ({
      rows: applicants(400, 3).map((row) => ({ ...row, debt: 50 + row.debt / 2, ...changes })),
    });
    const accepted = await post(url, moved({}));
    expect(accepted.findings).toMatchObject([{ code: 'drift.columns', severity: 'info', accepted: true }]);
    expect(accepted).not.toHaveProperty('warnings');
    const { findings, warnings } = await post(url, moved({ job: rows[0].job }));
    expect(findings).toMatchObject([{ code: 'drift.columns', severity: 'warning', message: warnings[0] }]);
    const { paths } = JSON.parse((await call(`${url}/openapi.json`)).text);
    const described = paths['/predict'].post.responses[200].content['application/json'].schema.properties.findings;
    expect(Object.keys(described.items.properties)).toEqual(expect.arrayContaining(Object.keys(accepted.findings[0])));
  });

  it('names the row and field at fault, and refuses what is not a request', async () => {
    const { url } = await serving(await train(), { maxBody: 2 ** -9 });
    expect(await post(url, { rows: [rows[0], { ...rows[1], debt: 'much' }] })).toMatchObject({
      status: 400,
      error: { row: 1, field: 'debt' },
    });
    expect(await post(url, { rows: without(rows, 'job') })).toMatchObject({
      status: 400,
      error: { code: 'MISSING_COLUMN', row: 0, field: 'job' },
    });
    for (const body of [
      '{',
      'null',
      {},
      { rows: {} },
      { rows: [7] },
      { rows: [{ ...rows[0], debt: [1] }] },
      { rows, data: { jobs: 'a.csv' } },
    ]) {
      expect((await post(url, body)).status, JSON.stringify(body)).toBe(400);
    }
    expect((await post(url, { rows: applicants(100) })).status).toBe(413);
  });

  it('refuses a body that is not UTF-8, or is nested too deeply', async () => {
    const { url, warnings } = await serving(await train(), { log: join(scratch(), 'log.jsonl') });
    const body = JSON.stringify({ rows: [{ id: 'Müller', debt: 1, job: 'clerk', noise: 1 }] });
    expect((await post(url, body)).predictions[0].id).toBe('Müller');
    expect(await post(url, Buffer.from(body, 'latin1'))).toMatchObject({
      status: 400,
      error: { message: expect.stringContaining('not UTF-8') },
    });
    const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`;
    expect((await post(url, deep)).status).toBe(400);
    expect(await post(url, body.replace('{"id"', `{"more":${deep},"id"`))).toMatchObject({
      status: 400,
      error: { row: 0, field: 'more' },
    });
    expect(warnings).toEqual([]);
  });

  it('asks for its token everywhere but at /health, and says so in its description', async () => {
    const { url } = await serving(await train(), { token: 'open-sesame' });
    const headers = { authorization: 'Bearer open-sesame', host: 'scores.example.com' };
    const statuses = [
      await post(url, { rows }),
      await post(url, { rows }, { authorization: 'Bearer open' }),
      await post(url, { rows }, headers),
    ];
    expect(statuses.map(({ status }) => status)).toEqual([401, 401, 200]);
    const { paths } = JSON.parse((await call(`${url}/openapi.json`, { headers })).text);
    expect(
      paths['/predict'].post.requestBody.content['application/json'].schema.properties.rows.items.required,
    ).toEqual(['debt', 'job', 'noise']);
    for (const path of ['/health', '/metrics', '/openapi.json']) {
      const expected = path === '/health' ? [200, undefined] : [401, [{ bearer: [] }]];
      expect([(await call(url + path)).status, paths[path].get.security]).toEqual(expected);
    }
  });

  it('with no token, answers only to its own names and those that are allowed', async () => {
    const file = await train();
    const { url, warnings, findings } = await serving(file, { allowHosts: ['Scores.example.com'] });
    const statuses = (...hosts) => Promise.all(hosts.map(async (host) => (await post(url, { rows }, { host })).status));
    expect(await statuses('localhost', '127.0.0.1:9', '[::1]:80', 'scores.example.com:443')).toEqual(
      Array(4).fill(200),
    );
    expect(await statuses('example.com')).toEqual([403]);
    expect(await statuses('localhost.example.com', '127.0.0.1.example.com')).toEqual([403, 403]);
    expect((await call(`${url}/metrics`, { headers: { host: 'example.com' } })).status).toBe(403);
    expect(warnings).toEqual([expect.stringContaining('--allow-host example.com')]);
    expect(findings).toMatchObject([{ code: 'serve.host-refused', message: warnings[0] }]);
    const check = socketTo(url);
    check.write('GET /health HTTP/1.0\r\n\r\n');
    expect(await text(check)).toMatch(/^HTTP\/1.1 200/);
    await expect(serving(file, { allowHosts: ['https://example.com'] })).rejects.toThrow('not a host name');
  });

  it('gives up on a stalled sender', async () => {
    const socket = socketTo((await serving(await train(), { timeout: 0.05 })).url);
    socket.write('POST /predict HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{');
    expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 408/);
  });

  it('has every counter from the start', async () => {
    const { url, run } = await serving(await train());
    expect((await call(`${url}/metrics`)).text.split('\n')).toEqual(
      expect.arrayContaining([
        'assay_requests_total{status="500"} 0',
        'assay_model_changes_total{result="failed"} 0',
        `assay_predictions_total{run="${run}"} 0`,
      ]),
    );
  });
});

describe('the OpenAPI description', () => {
  const typeOf = (value) => (value === null ? 'null' : typeof value);

  async function expectDescribed(model, body, names) {
    const { url } = await serving(model);
    const { responses } = JSON.parse((await call(`${url}/openapi.json`)).text).paths['/predict'].post;
    const { properties } = responses[200].content['application/json'].schema.properties.predictions.items;
    const last = (await post(url, body)).predictions.at(-1);
    expect(Object.keys(last)).toEqual(names);
    for (const name of names) expect([properties[name]?.type].flat(), name).toContain(typeOf(last[name]));
  }

  it('allows an id that a row leaves out', async () => {
    const body = { rows: [rows[0], ...without([rows[1]], 'id')] };
    await expectDescribed(await train(), body, ['id', 'prediction', 'probability']);
  });

  it("has a forecast's time and bounds", async () => {
    const days = Array.from({ length: 60 }, (_, at) => ({ day: new Date(Date.UTC(2024, 0, at + 1)), y: 9 + (at % 5) }));
    const config = { name: 'f', task: 'forecast', data: { t: { rows: days } }, time: 'day', label: 'y', horizon: 3 };
    const { runs } = await runExperiment({ ...config, model: 'seasonal-naive' }, { dir: scratch(), threads: 1 });
    await expectDescribed(runs[0].model, { intervals: true }, ['day', 'y', 'y_low', 'y_high']);
  });
});

describe('behind a load balancer', () => {
  it('keeps connections open, and ends each while it drains', async () => {
    const { url, drain } = await serving(await train());
    expect((await call(`${url}/health`)).headers['keep-alive']).toBe('timeout=75');
    await drain(0);
    expect((await call(`${url}/health`)).status).toBe(503);
    const { status, headers } = await call(`${url}/predict`, { body: JSON.stringify({ rows }) });
    expect([status, headers.connection]).toEqual([200, 'close']);
  });

  it.skipIf(process.platform === 'win32')('outlives SIGHUP, and finishes a request under way on SIGTERM', async () => {
    const log = join(scratch(), 'log.jsonl');
    const { url, child, exit } = await servingCommand([await train(), '--log', log, '--keep-alive', '620']);
    expect(new URL(url).hostname).toBe('127.0.0.1');
    child.kill('SIGHUP');
    expect((await call(`${url}/health`)).headers['keep-alive']).toBe('timeout=620');
    const body = JSON.stringify({ rows });
    const socket = socketTo(url);
    socket.write(
      `POST /predict HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n`,
    );
    await once(socket, 'data');
    child.kill('SIGTERM');
    await expect.poll(() => call(`${url}/health`).catch(({ code }) => code), PATIENTLY).toBe('ECONNREFUSED');
    socket.write(body);
    expect(await text(socket)).toMatch(/^HTTP\/1.1 200/);
    expect(await exit).toEqual([0, null]);
    expect(readFileSync(log, 'utf8').trim().split('\n')).toHaveLength(3);
  });
});
