import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { runExperiment, serveModel } from '../../src/index.js';
import { cliPath, scratch } from './index.js';
import { applicants, lateness } from './rows.js';

export const PATIENTLY = { timeout: 60_000, interval: 10 };

export const train = async (changes, options) =>
  (await runExperiment(lateness(applicants(200), changes), { dir: scratch(), threads: 1, ...options })).runs[0].model;

/** Through node:http, as `fetch` will not set the Host header. */
export async function call(url, { body, ...options } = {}) {
  const sent = request(url, { method: body === undefined ? 'GET' : 'POST', ...options });
  const [response] = await once(sent.end(body), 'response');
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

export async function post(url, body, headers) {
  const bytes = typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  const answer = await call(`${url}/predict`, { body: bytes, headers });
  return { status: answer.status, ...JSON.parse(answer.text) };
}

/** A server in this process, on loopback. */
export async function serving(model, options = {}) {
  const [warnings, findings] = [[], []];
  const server = await serveModel(model, {
    port: 0,
    onWarning: (message) => warnings.push(message),
    onFinding: (finding) => findings.push(finding),
    ...options,
  });
  let closed: Promise<void> | undefined;
  const close = () => {
    closed ??= server.close();
    return closed;
  };
  onTestFinished(close);
  return { ...server, close, warnings, findings };
}

/** The command `serve`. `before` is a program and its arguments that start it. */
export async function servingCommand(words, before = []) {
  const [program, ...rest] = [...before, process.execPath, cliPath, 'serve', ...words, '--port', '0', '--json'];
  const child = spawn(program, rest);
  onTestFinished(() => child.kill('SIGKILL'));
  const [exit, pieces] = [once(child, 'close'), []];
  child.stderr.on('data', (piece) => pieces.push(piece));
  const stderr = () => pieces.join('');
  const failed = exit.then(() => Promise.reject(new Error(stderr())));
  const [line] = await Promise.race([once(child.stdout, 'data'), failed]);
  return { child, exit, stderr, url: JSON.parse(line).url };
}

export const GATED = { task: 'regression', label: 'loss', ignore: ['late'], model: 'gated' };

const GATE = `
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { z } from ${JSON.stringify(import.meta.resolve('zod'))};
const file = (name) => new URL(name, import.meta.url);
function hold() {
  if (!existsSync(file('shut'))) return;
  writeFileSync(file('pid'), String(process.pid));
  renameSync(file('pid'), file('held'));
  while (existsSync(file('shut'))) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
}
export default {
  kind: 'estimator',
  type: 'gated',
  summary: 'Predicts its option.',
  tasks: ['regression'],
  options: z.strictObject({ value: z.number().default(7), holdsFit: z.boolean().default(false) }),
  fit(_, { value, holdsFit }) {
    if (holdsFit) hold();
    return { value };
  },
  load: ({ value }) => ({ rowCount }) => {
    if (rowCount > 100) hold();
    return [new Float64Array(rowCount).fill(value)];
  },
};
`;

/** A plug-in whose estimator holds its thread, as long work does, while the gate is shut: on over 100 rows, or in a fit. */
export function gate() {
  const folder = scratch({ 'gated.mjs': GATE });
  const [shut, held] = [join(folder, 'shut'), join(folder, 'held')];
  return {
    plugin: join(folder, 'gated.mjs'),
    held,
    shut() {
      rmSync(held, { force: true });
      writeFileSync(shut, '');
    },
    open: () => rmSync(shut),
    reached: () => expect.poll(() => existsSync(held), PATIENTLY).toBe(true),
  };
}
