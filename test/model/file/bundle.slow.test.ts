// `assay-ml/model` inside an application's bundle, run from a folder of its own.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { loadModel, runExperiment } from '../../../src/index.js';
import { projectRoot } from '../../support/index.js';
import { applicants, lateness } from '../../support/rows.js';

/** The fields `month` and `sales` are newer history for the forecast. */
const rows = applicants(3, 2).map((row, at) => ({ ...row, month: `2024-0${at + 1}`, sales: 30 + at }));
const APPLICATION = `import { readFileSync } from 'node:fs';
  import { loadModel } from 'assay-ml/model';
  const answer = (path) =>
    loadModel(readFileSync(path)).then((model) => model.predict(${JSON.stringify(rows)}))
      .catch(({ code, message, hint }) => ({ code, message, hint }));
  Promise.all(process.argv.slice(2).map(answer)).then((all) => console.log(JSON.stringify(all)));`;

const root = mkdtempSync(join(tmpdir(), 'assay-bundle-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

let plain, withPrep;
const modelsOf = async (changes) =>
  (await runExperiment(lateness(applicants(300), changes), { dir: join(root, 'runs'), threads: 1 })).runs.map(
    ({ model }) => model,
  );
const expected = (paths) => Promise.all(paths.map(async (path) => (await loadModel(path)).predict(rows)));

beforeAll(async () => {
  const model = ['gbt', 'random-forest', 'logistic-regression', 'scorecard', { type: 'auto', effort: 'quick' }];
  plain = await modelsOf({ grid: { model: [...model, { type: 'mlp', maxIter: 2 }] } });
  const months = Array.from({ length: 12 }, (_, at) => ({ month: `2023-${at + 1}`, sales: 18 + at }));
  const sales = { task: 'forecast', data: { shop: { rows: months } }, time: 'month', label: 'sales', horizon: 2 };
  const { runs } = await runExperiment({ ...sales, model: 'theta', split: 'none' }, { dir: join(root, 'runs') });
  plain.push(runs[0].model);
  withPrep = await modelsOf({ prep: [{ type: 'derive', columns: { half: 'debt / 2' } }] });
});

describe.each([
  ['esm', 'app.mjs'],
  ['cjs', 'app.cjs'],
])('bundled as %s', (format, file) => {
  const cwd = join(root, format);
  const answers = (paths) => {
    const { stdout, stderr } = spawnSync(process.execPath, [file, ...paths], {
      cwd,
      encoding: 'utf8',
      timeout: 60_000,
    });
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  };
  beforeAll(async () => {
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{ "name": "application" }');
    const { metafile } = await build({
      stdin: { contents: APPLICATION, resolveDir: projectRoot },
      bundle: true,
      minify: format === 'cjs',
      platform: 'node',
      format,
      outfile: join(cwd, file),
      metafile: true,
      logLevel: 'silent',
    });
    expect(
      Object.keys(metafile.inputs).filter((path) => /node_modules\/(pg|mysql2|libsql|@duckdb)/.test(path)),
    ).toEqual([]);
  });

  it('predicts with no node_modules, and says what a model with prep needs', async () => {
    expect(plain).toHaveLength(7);
    expect(answers([...plain, ...withPrep])).toEqual([
      ...(await expected(plain)),
      { code: 'UNSUPPORTED', message: expect.stringContaining('DuckDB'), hint: expect.stringContaining('--external') },
    ]);
  });

  it('runs prep once DuckDB is installed beside it', async () => {
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(join(projectRoot, 'node_modules/@duckdb'), join(cwd, 'node_modules/@duckdb'), 'junction');
    expect(answers(withPrep)).toEqual(await expected(withPrep));
  });
});

it('loads a model from bytes, wherever they lie in their buffer', async () => {
  const bytes = readFileSync(plain[0]);
  const padded = new Uint8Array(bytes.length + 14);
  padded.set(bytes, 7);
  const [predictions] = await expected([plain[0]]);
  for (const source of [bytes, padded.subarray(7, -7), padded.buffer.slice(7, -7)])
    expect(await (await loadModel(source)).predict(rows)).toEqual(predictions);
  await expect(loadModel(bytes.subarray(0, -9))).rejects.toMatchObject({
    code: 'INVALID_MODEL',
    message: expect.stringContaining('truncated'),
  });
});
