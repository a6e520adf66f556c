// Runs assay-ml/browser in Chromium: on plain HTTP, with no cross-origin isolation, and under a policy that bans eval.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import * as node from '../../../src/index.js';
import { customers, EXPERIMENTS, outcomeOf } from '../../browser/cases.mjs';
import { assay, describeRealData, projectRoot, realData, scratch } from '../../support/index.js';
import { launch, open, projectWith, serve, viteBuild } from './site.js';

const ROWS = 400;
const FILES = {
  'cases.mjs': readFileSync(join(projectRoot, 'test/browser/cases.mjs'), 'utf8'),
  'index.html': '<!doctype html><link rel="icon" href="data:,"><script type="module" src="./main.js"></script>',
  'work.js': `import * as assay from 'assay-ml/browser';
    import { customers, EXPERIMENTS, outcomeOf } from './cases.mjs';
    export const work = (name) => outcomeOf(assay, customers(${ROWS}), EXPERIMENTS[name]);
    Object.assign(globalThis, { assay, customers, EXPERIMENTS });`,
  'worker.js': `import { work } from './work.js';
    onmessage = ({ data }) => work(data).then(postMessage, (error) => postMessage(error.message));`,
  'main.js': `import { work } from './work.js';
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    globalThis.page = work;
    globalThis.worker = (name) => new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.postMessage(name);
    });`,
};

const plain = (value) => JSON.parse(JSON.stringify(value));
const nearly = (outcome) =>
  JSON.parse(JSON.stringify(outcome), (_, value) => (typeof value === 'number' ? expect.closeTo(value, 12) : value));
/** These take cosines or powers, which each engine rounds in its own way. All others must agree to the last bit. */
const USES_ENGINES_ROUNDING = /: (gam|auto|glm tweedie 1\.5)$/;
const sites = {};
let [folder, browser] = [];

beforeAll(async () => {
  folder = projectWith(FILES);
  const entryPoints = ['main.js', 'worker.js', 'index.html'].map((name) => join(folder, name));
  const outdir = join(folder, 'esbuild');
  const { warnings } = await build({ entryPoints, outdir, bundle: true, format: 'esm', loader: { '.html': 'copy' } });
  sites.esbuild = { warnings };
  sites.vite = { warnings: await viteBuild(folder, 'vite') };
  browser = await launch();
  for (const [bundler, site] of Object.entries(sites)) {
    Object.assign(site, await serve(join(folder, bundler)));
    Object.assign(site, await open(browser, site.url));
  }
});

afterAll(async () => {
  await browser?.close();
  for (const site of Object.values(sites)) site.close?.();
  rmSync(folder, { recursive: true, force: true });
});

async function expectAsInNode(bundler, place, name) {
  const { page, events } = sites[bundler];
  const found = await page.evaluate(
    async ([place, name]) => JSON.stringify(await globalThis[place](name)),
    [place, name],
  );
  const expected = plain(await outcomeOf(node, customers(ROWS), EXPERIMENTS[name]));
  // A model's arrays are in base64, so its predictions stand for them.
  if (USES_ENGINES_ROUNDING.test(name))
    expect(JSON.parse(found)).toEqual({ ...nearly(expected), content: expect.any(Object) });
  else expect(JSON.parse(found)).toEqual(expected);
  expect(events).toEqual([]);
}

it('is tested on an ordinary page', async () => {
  const found = await sites.esbuild.page.evaluate(() => [
    isSecureContext,
    crossOriginIsolated,
    typeof SharedArrayBuffer,
    typeof crypto.subtle,
  ]);
  expect(found).toEqual([false, false, 'undefined', 'undefined']);
});

it('has a case for every estimator, feature stage and sampler', () => {
  const named = JSON.stringify(Object.values(EXPERIMENTS));
  const stages = node.stages.filter(({ kind }) => ['estimator', 'feature', 'sampler'].includes(kind));
  expect(stages.map(({ type }) => type).filter((type) => !named.includes(`"${type}"`))).toEqual(['mlp']);
});

it.each(Object.keys(EXPERIMENTS))("gives Node's numbers: %s", (name) => expectAsInNode('esbuild', 'page', name));

describe.each(['esbuild', 'vite'])('bundled by %s', (bundler) => {
  it('draws no warning, but for the size of a chunk, and each file is under 400 kB gzipped', () => {
    expect(sites[bundler].warnings.filter((warning) => !/chunks are larger than 500 kB/.test(warning))).toEqual([]);
    const scripts = readdirSync(join(folder, bundler), { recursive: true }).filter((name) => name.endsWith('.js'));
    expect(scripts).toHaveLength(2);
    for (const name of scripts)
      expect(gzipSync(readFileSync(join(folder, bundler, name))).length).toBeLessThan(400_000);
  });

  it.each(['page', 'worker'])('runs in a %s', async (place) => {
    for (const name of ['two classes: gbt', 'regression: random-forest', 'clustering: kmeans'])
      await expectAsInNode(bundler, place, name);
  });
});

it('exchanges models with Node, and predicts with a network that Node trained', async () => {
  const { page } = sites.esbuild;
  const rows = customers(ROWS);
  const gbt = EXPERIMENTS['two classes: gbt'];
  for (const [model, options] of [
    ['gbt', { contributions: true }],
    ['scorecard', { reasons: 2 }],
    [{ type: 'mlp', maxIter: 2 }, {}],
  ]) {
    const fitted = await node.fit(rows, { ...gbt, split: 'none', model });
    writeFileSync(join(folder, 'esbuild/late.assay'), fitted.toBytes());
    const predicted = await page.evaluate(`fetch('late.assay', { cache: 'no-store' }).then(assay.loadModel)
      .then((model) => model.predict(customers(20), ${JSON.stringify(options)}))`);
    expect(predicted).toEqual(await fitted.predict(customers(20), options));
  }
  const bytes = await page.evaluate(
    `assay.fit(customers(${ROWS}), EXPERIMENTS['two classes: gbt']).then((model) => [...model.toBytes()])`,
  );
  expect(await (await node.loadModel(Uint8Array.from(bytes))).predict(rows)).toEqual(
    await (await node.fit(rows, gbt)).predict(rows),
  );
});

it('refuses what needs Node, by name', async () => {
  const refusals = await sites.vite.page.evaluate(`Promise.all(
    [{ prep: [{ type: 'sql', query: 'SELECT 1' }] }, { task: 'forecast' }, { model: 'mlp' }].map((keys) =>
      assay.fit(customers(99), { ...EXPERIMENTS['two classes: gbt'], ...keys }).catch((error) =>
        [error instanceof assay.AssayError, error.code, error.message.split(' needs Node')[0]])))`);
  expect(refusals).toEqual(
    ['"prep"', 'The task "forecast"', 'Training "mlp"'].map((name) => [true, 'UNSUPPORTED', name]),
  );
});

it("lets the page's timers run while it trains, so that one can stop it", async () => {
  const code = await sites.esbuild.page.evaluate(`{
    const stop = new AbortController();
    const model = { type: 'gbt', maxIter: 10000, earlyStopping: false };
    const onProgress = ({ fraction }) => fraction > 0 && setTimeout(() => stop.abort());
    assay.fit(customers(5000), { ...EXPERIMENTS['two classes: gbt'], split: 'none', model }, { signal: stop.signal, onProgress })
      .catch(({ code }) => code) }`);
  expect(code).toBe('ABORTED');
});

it('says what to allow when the policy bans WebAssembly', async () => {
  const strict = await serve(join(folder, 'esbuild'), "default-src 'self'");
  onTestFinished(strict.close);
  const { page } = await open(browser, strict.url);
  // The test's own calls are exempt from the policy until they have waited for a timer.
  const error = await page.evaluate(`new Promise((resolve) => setTimeout(resolve))
    .then(() => page('two classes: gbt')).catch(({ code, hint }) => ({ code, hint }))`);
  expect(error).toEqual({ code: 'UNSUPPORTED', hint: expect.stringContaining("'wasm-unsafe-eval'") });
});

describeRealData('the real loans', () => {
  it.each(['gbt', 'logistic-regression'])(
    'give one AUC through assay run, crossValidate and the browser: %s',
    async (model) => {
      const path = realData('loans/train_public.csv');
      const cast = (cell) => (cell === '' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
      const rows = parse(readFileSync(path), { columns: true, bom: true, cast });
      const ignore = ['user_id', 'issue_date', 'earlies_credit_mon'];
      const experiment = { task: 'classification', label: 'isDefault', id: 'loan_id', ignore, model };
      const cwd = scratch({ 'loans.json': JSON.stringify({ ...experiment, data: { loans: path }, split: 'kfold' }) });

      const [run] = JSON.parse(assay(['run', 'loans.json', '--json'], { cwd }).stdout).runs;
      const inNode = await node.crossValidate(rows, experiment);
      const inPage = await sites.vite.page.evaluate(
        async (given) => (await globalThis.assay.crossValidate(...JSON.parse(given))).metrics,
        JSON.stringify([rows, experiment]),
      );
      expect(run.metrics.auc).toBeGreaterThan(0.84);
      expect(inNode.metrics).toEqual(run.metrics);
      expect(inPage).toEqual(run.metrics);
    },
  );
});
