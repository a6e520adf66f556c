// TensorFlow's native back end, for real.
import { execFileSync } from 'node:child_process';
import { beforeAll, expect, it } from 'vitest';
import { nativeTensorFlow, nodeOf } from '../../scripts/node-peers.mjs';
import { RunStore } from '../../src/runs/store/store.js';
import { cliPath, scratch } from '../support/index.js';
import { applicants, lateness, toCsv } from '../support/rows.js';

let native;
beforeAll(async () => {
  native = await nativeTensorFlow();
});

const days = Array.from({ length: 200 }, (_, day) => ({
  day: new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10),
  sold: day % 7 < 5 ? 100 : 160,
}));
const files = {
  'rows.csv': toCsv(applicants(400)),
  'days.csv': toCsv(days),
  'mlp.json': JSON.stringify(lateness('rows.csv', { model: 'mlp' })),
  'lstm.json': JSON.stringify({
    task: 'forecast',
    data: { days: 'days.csv' },
    time: 'day',
    label: 'sold',
    horizon: 7,
    split: { type: 'backtest', origins: 1 },
    model: 'lstm',
  }),
};

async function run(major, experiment, NODE_PATH) {
  const options = { cwd: scratch(files), env: { ...process.env, NODE_PATH }, encoding: 'utf8', stdio: 'pipe' };
  const args = [cliPath, 'run', experiment, '--threads', '1', '--json'];
  const { runs } = JSON.parse(execFileSync(await nodeOf(major), args, options));
  const { metrics, warnings, versions } = new RunStore(options.cwd).get(runs[0].id);
  return { metrics, backend: versions.tensorflowBackend, warnings: warnings.filter((text) => text.includes('tfjs')) };
}

it('trains an mlp on tfjs-node as on WebAssembly, and falls back on a Node where it fails', async () => {
  const [fast, fallback] = [await run(22, 'mlp.json', native), await run(24, 'mlp.json', native)];
  expect(fast).toMatchObject({ backend: 'tfjs-node', warnings: [] });
  expect(fallback).toMatchObject({ backend: 'wasm', warnings: [expect.stringContaining('WebAssembly is used')] });
  expect(fast.metrics.auc).toBeGreaterThan(0.8);
  expect(fast.metrics.logLoss).toBeCloseTo(fallback.metrics.logLoss, 2);
  expect(await run(26, 'mlp.json')).toMatchObject({
    backend: 'wasm',
    warnings: [],
    metrics: { auc: fallback.metrics.auc },
  });
});

it('trains an lstm on tfjs-node', async () => {
  const { backend, metrics } = await run(20, 'lstm.json', native);
  expect(backend).toBe('tfjs-node');
  expect(metrics.mape).toBeLessThan(0.05);
});
