// Experiments and plug-ins in TypeScript and JavaScript files, in folders where Assay is not installed.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readExperiment } from '../../src/experiment/file.js';
import { loadModel, rerun, runExperiment } from '../../src/index.js';
import { plansOf } from '../../src/library/run.js';
import { importPlugin, importPlugins } from '../../src/stages/plugins.js';
import { scratch } from '../support/index.js';

const configOf = async (folder, name) => (await readExperiment(join(folder, name))).config;

const constant = (value) => `defineEstimator({
  type: 'constant',
  summary: 'Always gives one value.',
  tasks: ['regression'],
  options: z.strictObject({}),
  fit: () => ({ value: ${value} }),
  load: ({ value }) => ({ rowCount }) => [new Float64Array(rowCount).fill(value)],
})`;
const IMPORT = "import { defineEstimator, defineExperiment, z } from 'assay-ml';\n";
const DATA = `x,y\n${Array.from({ length: 20 }, (_, x) => `${x},${x % 2 ? 9 : 11}`).join('\n')}\n`;
const KEYS = "task: 'regression', data: { t: 't.csv' }, label: 'y', model: 'constant'";

describe('loading', () => {
  it.each(['module', 'commonjs'])(
    'follows imports however they are spelled, in a project of the type %s',
    async (type) => {
      const folder = scratch({
        'package.json': JSON.stringify({ type }),
        'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } } // with a comment',
        'lib/a.ts': 'export enum Depth { Low = 2, High }',
        'lib/b.ts': 'export const b: number = await Promise.resolve(5);',
        'lib/c.mts': 'export default 7 satisfies number;',
        'lib/d.ts': "export const d = 11; export type D = 'd';",
        'e.ts': `import { Depth } from './lib/a.js';
        import { b } from './lib/b';
        import c from './lib/c.mts';
        import { d, D } from '@/d';
        const __dirname: string = import.meta.dirname;
        export default { values: [Depth.High, b, c, d], __dirname };`,
      });
      const before = readdirSync(folder, { recursive: true });
      expect(await configOf(folder, 'e.ts')).toEqual({ values: [3, 5, 7, 11], __dirname: folder });
      expect(readdirSync(folder, { recursive: true })).toEqual(before);
    },
  );

  it('runs legacy decorators where a tsconfig asks for them, and fields that read a parameter later', async () => {
    const folder = scratch({
      'base.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      'tsconfig.json': '{ "extends": "./base.json" }',
      'e.ts': `const names: string[] = [];
      const listed = (_: object, name: string) => void names.push(name);
      class Costs {
        base = 3;
        twice = this.base * 2;
        loss = () => this.rate * this.twice;
        constructor(private rate: number) {}
        @listed depth() {}
      }
      export default { names, loss: new Costs(7).loss() };`,
    });
    expect(await configOf(folder, 'e.ts')).toEqual({ names: ['depth'], loss: 42 });
  });

  it('gives every kind of file the running Assay, though another is installed beside it', async () => {
    const esm = "import { z } from 'assay-ml'; import { AssayError } from 'assay-ml/model';\n";
    const files = {
      'a.mts': `${esm}export default { z, AssayError };`,
      'b.js': `${esm}export default { z, AssayError };`,
      'c.mjs': "export { default } from './b.js';",
      'd.cts': "import assay = require('assay-ml'); export = { z: assay.z, AssayError: assay.AssayError };",
      'e.cjs': "const { z, AssayError } = require('assay-ml'); module.exports = { z, AssayError };",
    };
    const folder = scratch({
      ...files,
      'package.json': '{ "type": "module" }',
      'tsconfig.json': '{ "extends": "./missing.json" }',
      'node_modules/assay-ml/package.json': '{ "name": "assay-ml", "main": "index.js" }',
      'node_modules/assay-ml/index.js': "throw new Error('the other Assay');",
    });
    const configs = [];
    for (const name of Object.keys(files)) configs.push(await configOf(folder, name));
    expect(new configs[0].AssayError('ABORTED', '').code).toBe('ABORTED');
    expect(new Set(configs.flatMap(({ z, AssayError }) => [z, AssayError])).size).toBe(2);
  });

  it('reads each edited file afresh', async () => {
    const sources = (n) => ({
      'a.ts': `export default ${n};`,
      'b.mjs': `export default ${n};`,
      'c.cjs': `module.exports = ${n};`,
      'd.json': `{ "d": ${n} }`,
      'e.ts': `import a from './a'; import b from './b.mjs'; import c from './c.cjs'; import json from './d.json';
        export default { values: [a, b, c, json.d, ${n}] };`,
      'plugin.mjs': `export default { kind: 'check', type: 'version-${n}' };`,
    });
    const folder = scratch();
    for (const n of [1, 2]) {
      for (const [name, text] of Object.entries(sources(n))) writeFileSync(join(folder, name), text);
      expect(await configOf(folder, 'e.ts')).toEqual({ values: [n, n, n, n, n] });
      expect(await importPlugin('plugin.mjs', folder)).toMatchObject([{ type: `version-${n}` }]);
    }
  });

  it('takes a forecaster from a module', async () => {
    const folder = scratch({
      'p.ts': `import { stages } from 'assay-ml';
        export default { ...stages.find(({ type }) => type === 'theta'), type: 'my-theta' };`,
    });
    expect(await importPlugin('p.ts', folder)).toMatchObject([{ kind: 'forecaster', type: 'my-theta' }]);
  });
});

describe('faults', () => {
  const TYPES = 'interface Unused {\n  a: 1;\n}\n';
  const START = "export default {\n  task: 'regression',\n  data: { t: 't.csv' },\n";
  it.each([
    ['a syntax error', `${TYPES}const a: = 1;`, /Syntax error/, 'e.ts', 4],
    ['a throw', `${TYPES}throw new Error('no password');`, /no password/, 'e.ts', 4],
    ['a throw in an import', "import { fail } from './other';\nfail();", /inner/, 'other.ts', 2],
    [
      'a missing import',
      `${TYPES}import a from './absent';\nexport default a;`,
      /Cannot find module '.\/absent'/,
      'e.ts',
      4,
    ],
    ['a standard decorator', `${TYPES}class A { @twice depth() {} }`, /^[^/]*: Decorators work only/, 'e.ts', 4],
    ['a decorator in an import', "import './decorated';", /experimentalDecorators/, 'decorated.ts', 2],
    ['a top-level using', `${TYPES}using a = null;\nexport default {};`, /"using" does not work/, 'e.ts', 4],
    [
      'a field that reads a parameter',
      `${TYPES}class A { loss = 2 * this.rate; constructor(private rate = 1) {} }`,
      /"this.rate" before it is set/,
      'e.ts',
      4,
    ],
    ['no default export', 'export const a = 1;', /no default export/, 'e.ts', undefined],
    ['a function', 'export default () => ({});', /is a function/, 'e.ts', undefined],
    ['a wrong key', `${START}  lable: 'y',\n} as const;`, /Unknown key "lable"/, 'e.ts', 4],
    ['a wrong option', `const model = {\n  type: 'gbt',\n  maxDepht: 2 };\n${START}  model };`, /maxDepht/, 'e.ts', 3],
    ['a wrong value of a grid', `${START}  grid: { model: ['gbt',\n  'gtb'] } };`, /"gtb"/, 'e.ts', 5],
    ['an object that is no plug-in', `${START}  plugins: [{ type: 'a' }] };`, /not a stage/, 'e.ts', 4],
  ])('names the place of %s', async (_, source, message, file, line) => {
    const folder = scratch({
      'e.ts': source,
      'other.ts': "export function fail(): never {\n  throw new Error('inner');\n}",
      'decorated.ts': 'export class A {\n  @column name = 1;\n}',
    });
    await expect(plansOf([join(folder, 'e.ts')], {})).rejects.toMatchObject({
      code: 'INVALID_EXPERIMENT',
      message: expect.stringMatching(message),
      file: join(folder, file),
      line,
    });
  });

  it("names the line of a plug-in's fault", async () => {
    const folder = scratch({ 'a.ts': `${TYPES}throw new Error('broken');`, 'b.mjs': '\nconst = 1;' });
    await expect(importPlugin('a.ts', folder)).rejects.toThrow(/"a.ts" did not load: broken \(.*a\.ts:4\)/);
    await expect(importPlugin('b.mjs', folder)).rejects.toThrow(/Syntax error.*b\.mjs:2\)/);
  });

  it('refuses two different stages of one name, though their files share an import', async () => {
    const plugin = (value) => `${IMPORT}import './shared';\nexport default ${constant(value)};`;
    const folder = scratch({
      'a.ts': plugin(1),
      'b.ts': plugin(2),
      'shared.ts': '',
      'e.ts': `export default { ${KEYS} };`,
    });
    const plugins = await importPlugins(['a.ts', 'b.ts'], folder);
    await expect(plansOf([join(folder, 'e.ts')], { plugins })).rejects.toThrow(/Two estimator stages/);
  });
});

describe('a stage that stands in the experiment', () => {
  it('runs, predicts with the file as its plug-in, and runs again', async () => {
    const source = (value) => `${IMPORT}export default defineExperiment({ ${KEYS}, plugins: [${constant(value)}] });`;
    const dir = scratch({ 'sub/t.csv': DATA, 'sub/e.ts': source(10) });
    const plugins = await importPlugins(['sub/e.ts'], dir);
    const [run] = (await runExperiment(join(dir, 'sub/e.ts'), { dir, plugins })).runs;
    expect([run.experiment, run.metrics.rmse]).toEqual(['e', 1]);
    await expect(loadModel(run.model)).rejects.toMatchObject({ code: 'MISSING_PLUGIN' });
    expect(await (await loadModel(run.model, { plugins })).predict([{ x: 1 }])).toEqual([{ prediction: 10 }]);
    const again = await rerun(run, { dir });
    expect([again.run.metrics.rmse, again.diff.settings]).toEqual([1, []]);
    rmSync(join(dir, 'sub/e.ts'));
    await expect(rerun(run, { dir })).rejects.toThrow(/from "e.ts", which is no longer in/);
    expect((await rerun(run, { dir, plugins })).run.metrics.rmse).toBe(1);
  });

  it('is asked for by rerun, if no file holds it', async () => {
    const dir = scratch({ 't.csv': DATA, 'p.ts': `${IMPORT}export default ${constant(10)};` });
    const check = {
      kind: 'check',
      type: 'quiet',
      summary: 'Finds nothing.',
      phase: 'prepared',
      findings: {},
      run: () => [],
    };
    const plugins = await importPlugin('p.ts', dir);
    const config = { task: 'regression', data: { t: join(dir, 't.csv') }, label: 'y', model: 'constant' };
    const [run] = (await runExperiment({ ...config, plugins: [...plugins, check] }, { dir })).runs;
    await expect(rerun(run, { dir })).rejects.toMatchObject({ hint: expect.stringContaining('--plugin FILE') });
    const codes = [];
    await rerun(run, { dir, plugins, onFinding: ({ code }) => codes.push(code) });
    expect(codes).toEqual(['run.check-not-repeated']);
  });
});

it('lets no output overwrite a file that the experiment imports', async () => {
  const dir = scratch({
    't.csv': DATA,
    'keys.ts': "export default { task: 'query', data: { t: 't.csv' } };",
    'e.ts': "import keys from './keys';\nexport default { ...keys, outputs: [{ table: 'result', path: 'keys.ts' }] };",
  });
  await expect(runExperiment(join(dir, 'e.ts'), { dir })).rejects.toThrow(/also an input/);
  expect(readFileSync(join(dir, 'keys.ts'), 'utf8')).toMatch(/^export default/);
});
