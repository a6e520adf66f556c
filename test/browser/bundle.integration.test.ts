// The browser's build, run in Node. test/services/browser runs it in Chromium.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import * as node from '../../src/index.js';
import { projectRoot } from '../support/index.js';
import { customers } from './cases.mjs';

const rows = customers(90).map(({ debt, visits, late, joined }) => ({ debt, visits, late, joined }));
const late = { task: 'classification', label: 'late', ignore: ['joined'], model: 'logistic-regression' };
let browser;

beforeAll(async () => {
  browser = await import(join(projectRoot, 'dist/browser.js'));
});

it('bundles for a page with no warning and no import, in under 400 kB gzipped even when it is not minified', async () => {
  const { warnings, outputFiles, metafile } = await build({
    stdin: { contents: "export * from 'assay-ml/browser';", resolveDir: projectRoot },
    bundle: true,
    format: 'esm',
    write: false,
    metafile: true,
  });
  expect(warnings).toEqual([]);
  expect(Object.values(metafile.inputs).flatMap(({ imports }) => imports)).toHaveLength(1);
  expect(outputFiles[0].text.match(/["']node:|\bBuffer\.|\bprocess\.(env|cwd|versions)|\brequire\(/g)).toBeNull();
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(400_000);
});

it("exports only names that Node's entry point has too", () => {
  expect(Object.keys(node)).toEqual(expect.arrayContaining(Object.keys(browser)));
});

it('credits the libraries that only it holds', () => {
  expect(readFileSync(join(projectRoot, 'dist/LICENSES.txt'), 'utf8')).toMatch(
    /@noble\/hashes.*@stdlib\/math-base-special-exp/s,
  );
  expect(readFileSync(join(projectRoot, 'dist/sbom.cdx.json'), 'utf8')).toContain('@noble/hashes');
});

it("takes a stage whose options come from the program's own zod, and leaves that zod's settings alone", async () => {
  const constant = browser.defineEstimator({
    type: 'constant',
    summary: 'Predicts one value.',
    tasks: ['regression'],
    options: z.strictObject({ value: z.number() }),
    fit: (_, { value }) => ({ value }),
    load:
      ({ value }) =>
      ({ rowCount }) => [new Float64Array(rowCount).fill(value)],
  });
  const fitWith = (value) =>
    browser.fit(rows, { task: 'regression', label: 'debt', model: { type: 'constant', value }, plugins: [constant] });
  expect(await (await fitWith(7)).predict(rows.slice(0, 1))).toEqual([{ prediction: 7 }]);
  await expect(fitWith('seven')).rejects.toMatchObject({ code: 'INVALID_EXPERIMENT', path: ['model', 'value'] });
  expect(z.config().jitless).toBeUndefined();
});

it("gives Node's findings and diagnosis, though it has no report", async () => {
  const experiment = { ...late, diagnose: { learningCurve: true, seeds: 3 } };
  const [theirs, ours] = [await node.crossValidate(rows, experiment), await browser.crossValidate(rows, experiment)];
  expect(theirs.diagnosis.length).toBeGreaterThan(0);
  expect([ours.diagnosis, ours.findings]).toEqual([theirs.diagnosis, theirs.findings]);
});

describe('loadModel', () => {
  it("opens Node's models in every form, and Node opens its models", async () => {
    const [theirs, ours] = [await node.fit(rows, late), await browser.fit(rows, late)];
    const bytes = theirs.toBytes();
    const expected = (await theirs.predict(rows)).map((row) => ({
      ...row,
      probability: expect.closeTo(row.probability, 12),
    }));
    for (const source of [bytes, bytes.buffer, new Blob([bytes]), new Response(bytes)])
      expect(await (await browser.loadModel(source)).predict(rows)).toEqual(expected);
    expect(await (await node.loadModel(ours.toBytes())).predict(rows)).toEqual(expected);
  });

  it.each([
    [() => new Response('Gone', { status: 404 }), 'FILE_NOT_FOUND'],
    [() => new Response('Busy', { status: 503 }), 'SERVICE_FAILED'],
    [() => new Response('<!doctype html>\n<p>The home page'), 'INVALID_MODEL'],
    [() => undefined, 'INVALID_ARGUMENT'],
    [() => ({ bytes: [] }), 'INVALID_ARGUMENT'],
  ])('says what is wrong with %s', async (source, code) => {
    await expect(browser.loadModel(source())).rejects.toMatchObject({ name: 'AssayError', code });
  });
});

describe('what needs Node', () => {
  const prep = [{ type: 'filter', where: 'debt > 1' }];
  const forecast = {
    task: 'forecast',
    label: 'debt',
    time: 'joined',
    horizon: 2,
    model: 'seasonal-naive',
    split: 'none',
  };
  const query = { kind: 'check', type: 'query', summary: 'Asks a query.', phase: 'prepared', findings: {} };
  const check = { ...query, run: (subject) => subject.query('SELECT 1') };
  const reopened = async (experiment) => browser.loadModel((await node.fit(rows, experiment)).toBytes());
  const tune = { params: { 'model.maxIter': [1, 2] } };

  it.each([
    ['"split.train"', () => browser.fit(rows, { ...late, split: { type: 'none', train: 'debt > 1' } })],
    ['"prep"', () => browser.fit(rows, { ...late, prep })],
    ['The task "forecast"', () => browser.crossValidate(rows, forecast)],
    ['The task "query"', () => browser.fit(rows, { task: 'query' })],
    ['Training "mlp"', () => browser.fit(rows, { ...late, model: 'mlp' })],
    ['Training "mlp"', () => browser.crossValidate(rows, { ...late, model: 'mlp', tune })],
    ['More than one thread', () => browser.fit(rows, late, { threads: 2 })],
    ['Loading the plug-in module "./mine.mjs"', () => browser.fit(rows, { ...late, plugins: ['./mine.mjs'] })],
    ['SQL', () => browser.fit(rows, late, { plugins: [check] })],
    ['`model.save`', async () => (await browser.fit(rows, late)).save('late.assay')],
    ['Loading a model by its path', () => browser.loadModel('late.assay')],
    ['A model with prep (filter)', () => reopened({ ...late, prep })],
    ['A model of the task "forecast"', () => reopened(forecast)],
    ['`asOf`', async () => (await reopened(late)).predict(rows, { asOf: '2024-01-01' })],
  ])('is refused by name: %s', async (name, attempt) => {
    const error = await attempt().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(browser.AssayError);
    expect(error).toMatchObject({ code: 'UNSUPPORTED', message: expect.stringContaining(name) });
    expect(error.message).toContain('needs Node');
  });
});
