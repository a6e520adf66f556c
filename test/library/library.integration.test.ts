// The built package, as a program sees it.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, it } from 'vitest';
import * as library from '../../src/index.js';
import { plansOf } from '../../src/library/run.js';
import { programOf } from '../docs/programs.mjs';
import { customers, IN_MEMORY_CASES } from '../support/in-memory.js';
import { assay, projectRoot, scratch } from '../support/index.js';
import { applicants, lateness } from '../support/rows.js';

function project() {
  const folder = scratch();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(projectRoot, join(folder, 'node_modules/assay-ml'), 'junction');
  return folder;
}

function runProgram(cwd, source, ...flags) {
  writeFileSync(join(cwd, 'program.mjs'), source);
  return spawnSync(process.execPath, [...flags, 'program.mjs'], { cwd, encoding: 'utf8', timeout: 100_000 });
}

const pages = [
  'README.md',
  ...readdirSync(join(projectRoot, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(join(projectRoot, page), 'utf8');
const blocks = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

it('exports what it promises to keep, and no more', () => {
  const released =
    'AssayError compareRuns defineEstimator defineFeature definePrep defineSampler loadModel runExperiment stages z';
  const commands =
    'checkRun defineForecaster defineMetric diffRuns exportModel metrics monitorModel predictFile promoteRun promotions rerun rollBack serveModel serveRuns';
  expect(Object.keys(library).sort()).toEqual(
    `${released} ${commands} crossValidate evaluateModel importScores fit fitFeatures defineCheck defineExperiment`
      .split(' ')
      .sort(),
  );
});

/** The package with nothing but the dependencies that it declares, less those that match `lacking`. */
function installed(lacking = /^$/) {
  const cwd = scratch();
  const { dependencies } = JSON.parse(textOf('package.json'));
  for (const part of ['dist', 'package.json'])
    cpSync(join(projectRoot, part), join(cwd, 'node_modules/assay-ml', part), { recursive: true });
  for (const name of Object.keys(dependencies).filter((one) => !lacking.test(one))) {
    mkdirSync(join(cwd, 'node_modules', name, '..'), { recursive: true });
    symlinkSync(join(projectRoot, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
  return cwd;
}

it('trains with each bundled library, prints nothing, and lets the process end', () => {
  const supervised = ['random-forest', { type: 'mljs-forest', numTrees: 2 }, { type: 'mlp', maxIter: 2 }];
  const clusters = ['mljs-kmeans', 'gaussian-mixture'].map((type) => ({ type, k: 3 }));
  const configs = [
    lateness(applicants(300), { grid: { model: supervised } }),
    { task: 'clustering', data: { iris: { sample: 'iris' } }, model: clusters[0], grid: { model: clusters } },
  ];
  const source = `import { runExperiment } from 'assay-ml';
    for (const config of ${JSON.stringify(configs)}) {
      const { runs } = await runExperiment(config, { threads: 2 });
      if (!runs.every(({ model }) => model)) console.log(runs);
    }
    if (Object.keys(globalThis).some((key) => key.startsWith('_tf'))) console.log('TensorFlow.js left a global.');`;
  expect(runProgram(installed(), source)).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

it('predicts from the light entry point with no DuckDB, TensorFlow.js or plotting installed', async () => {
  const cwd = installed(/^@duckdb/);
  for (const file of ['charts.cjs', 'tensorflow.cjs', 'duckdb-api.cjs'])
    rmSync(join(cwd, 'node_modules/assay-ml/dist', file));
  const [{ model }] = (await library.runExperiment(lateness(applicants(300), { model: 'gbt' }), { dir: cwd })).runs;
  const source = `import { loadModel } from 'assay-ml/model';
    console.log(JSON.stringify(await (await loadModel(${JSON.stringify(model)})).predict(${JSON.stringify(applicants(3))})));`;
  const { stdout, stderr } = runProgram(cwd, source);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual(await (await library.loadModel(model)).predict(applicants(3)));
});

it('fits rows in memory with no DuckDB installed, and writes no file', async () => {
  const cwd = installed(/^@duckdb/);
  for (const file of ['charts.cjs', 'duckdb-api.cjs']) rmSync(join(cwd, 'node_modules/assay-ml/dist', file));
  const experiments = Object.values(IN_MEMORY_CASES);
  const source = `import { fit } from 'assay-ml';
    const metrics = [];
    for (const one of ${JSON.stringify(experiments)}) metrics.push((await fit(${JSON.stringify(customers())}, one)).metrics);
    console.log(JSON.stringify(metrics));`;
  const { stdout, stderr } = runProgram(cwd, source);
  expect(stderr).toBe('');
  const here = await Promise.all(experiments.map((one) => library.fit(customers(), one)));
  expect(JSON.parse(stdout)).toEqual(here.map(({ metrics }) => metrics));
  expect(readdirSync(cwd).sort()).toEqual(['node_modules', 'program.mjs']);
});

it('fits and continues a forecast with no DuckDB installed', () => {
  const source = `import { fit } from 'assay-ml';
    const months = (year) => Array.from({ length: 12 }, (_, at) => ({ month: year + '-' + (at + 1), sales: year + at }));
    const experiment = { task: 'forecast', time: 'month', label: 'sales', horizon: 1, model: 'seasonal-naive' };
    const model = await fit([...months(2022), ...months(2023)], { ...experiment, split: 'backtest' });
    console.log(JSON.stringify([model.metrics.mae, await model.predict(months(2024))]));`;
  const { stdout, stderr } = runProgram(installed(/^@duckdb/), source);
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual([1, [{ month: '2025-01-01', sales: 2024 }]]);
});

it('trains, saves and reloads the example plug-in, which a model never loads by itself', () => {
  const cwd = project();
  cpSync(join(projectRoot, 'examples/plugin'), cwd, { recursive: true });
  const [run] = JSON.parse(assay(['run', 'centroid.yaml', '--json'], { cwd }).stdout).runs;
  expect(run.metrics.auc).toBeGreaterThan(0.7);
  assay(['sample', 'loans', '--rows', '5', '-o', 'new.csv'], { cwd });
  expect(assay(['predict', run.id, 'new.csv'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/plug-in .*"nearest-centroid"/),
  });
  expect(
    assay(['predict', run.id, 'new.csv', '--plugin', 'nearest-centroid.mjs'], { cwd }).stdout.trim().split('\n'),
  ).toHaveLength(6);
});

it.each(pages.filter((page) => programOf(textOf(page))))('runs the programs in %s', (page) => {
  const { text, language } = programOf(textOf(page));
  const { status, stderr } = runProgram(project(), transformSync(text, { loader: language }).code);
  expect([status, stderr]).toEqual([0, '']);
});

it.each(pages)('accepts the whole experiments in %s, and finds what it links to', async (page) => {
  for (const text of blocks(page, 'yaml').filter((block) => /^task:/m.test(block) && /^data:/m.test(block))) {
    const [{ variants }] = await plansOf([join(scratch({ 'e.yaml': text }), 'e.yaml')], {});
    expect(variants.length).toBeGreaterThan(0);
  }
  const links = [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
  expect(links.filter((target) => !existsSync(join(projectRoot, page, '..', target)))).toEqual([]);
});

it('has a JSON Schema, a reference page and generated types that match the code', () => {
  expect(
    spawnSync(process.execPath, ['scripts/reference.mjs', '--check'], { cwd: projectRoot, encoding: 'utf8' }),
  ).toMatchObject({ status: 0, stderr: '' });
});
