// The package's types under other compilers and settings, in an editor, and against the declarations that they come from.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { npmPackage } from '../../scripts/node-peers.mjs';
import { stages } from '../../src/stages/built-in.js';
import {
  compile,
  consumerFiles,
  consumerProject,
  PROJECT_TSC,
  unexpected,
  writeFiles,
} from '../support/consumer-project.js';
import { projectRoot } from '../support/index.js';

/** The oldest TypeScript that docs/typescript.md promises, and the last of version 5. */
const [OLDEST, LATEST_5] = ['5.7', '5.9'];
const typescript = async (version) =>
  join(await npmPackage(`typescript-${version}`, `typescript@~${version}`), 'typescript');
const tscOf = async (version) => (version === 'own' ? PROJECT_TSC : join(await typescript(version), 'bin/tsc'));

let folder;
beforeAll(() => {
  folder = consumerProject();
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const NODE = { types: ['node'], skipLibCheck: false };
const BUNDLER = { module: 'esnext', moduleResolution: 'bundler' };
const NODE_10 = { module: 'commonjs', moduleResolution: 'node10', esModuleInterop: true };

test.for([
  { version: 'own', how: 'nodenext', extension: 'mts', options: NODE },
  { version: 'own', how: 'nodenext', extension: 'cts', options: NODE },
  { version: 'own', how: 'bundler', extension: 'ts', options: { ...NODE, ...BUNDLER } },
  { version: 'own', how: 'exact optional properties', extension: 'ts', options: { exactOptionalPropertyTypes: true } },
  { version: LATEST_5, how: 'nodenext', extension: 'mts', options: NODE },
  { version: LATEST_5, how: 'nodenext', extension: 'cts', options: {} },
  { version: LATEST_5, how: 'bundler', extension: 'ts', options: BUNDLER },
  { version: LATEST_5, how: 'node10', extension: 'ts', options: NODE_10 },
  { version: OLDEST, how: 'nodenext', extension: 'mts', options: NODE },
])('TypeScript $version, $how, .$extension: only the mistakes fail', async ({ version, extension, options }) => {
  const files = Object.fromEntries(
    Object.entries(consumerFiles()).map(([name, text]) => [
      `${extension}/${name.replace(/ts$/, extension)}`,
      text.replace(/(from '\.\/\w+\.)js'/g, `$1${extension.replace('ts', 'js')}'`),
    ]),
  );
  writeFiles(folder, files);
  const errors = compile(folder, Object.keys(files), options, await tscOf(version));
  expect(errors.filter(({ file }) => !(file in files))).toEqual([]);
  for (const [name, text] of Object.entries(files))
    expect
      .soft(
        unexpected(
          text,
          errors.filter(({ file }) => file === name),
        ),
        name,
      )
      .toEqual([]);
});

test.for(['own', LATEST_5])('with TypeScript %s, the browser entry needs no types of Node', async (version) => {
  const page = `import { fit, loadModel } from 'assay-ml/browser';
    const model = await fit([{ a: 1, y: true }], { task: 'classification', label: 'y' });
    const [{ prediction }] = await (await loadModel<{ prediction: boolean }>(new Blob([model.toBytes()]))).predict([]);
    export const yes: boolean = prediction;
    process.exit(); // Cannot find name 'process'`;
  writeFiles(folder, { 'page.ts': page });
  const errors = compile(folder, ['page.ts'], { ...BUNDLER, skipLibCheck: false }, await tscOf(version));
  expect(errors.filter(({ file }) => file !== 'page.ts')).toEqual([]);
  expect(unexpected(page, errors)).toEqual([]);
});

test.runIf(process.features.require_module)('CommonJS can require both entry points for Node', () => {
  const source = "console.log(typeof require('assay-ml').fit, typeof require('assay-ml/model').loadModel)";
  const printed = execFileSync(process.execPath, ['--input-type=commonjs', '-e', source], {
    cwd: projectRoot,
    encoding: 'utf8',
  });
  expect(printed).toBe('function function\n');
});

describe('an editor', () => {
  let service, text;
  let version = 0;
  const START = `import { defineEstimator, defineExperiment, fit, z, type Estimator } from 'assay-ml';
    declare const rows: { debt: number; late: boolean }[];
    declare const tree: Estimator;
    const stump = defineEstimator({ ...tree, type: 'stump', options: z.strictObject({ depth: z.int().optional() }) });\n`;

  beforeAll(async () => {
    const ts = createRequire(import.meta.url)(await typescript(LATEST_5));
    const file = join(folder, 'edited.ts');
    const readFile = (path) => (path === file ? text : ts.sys.readFile(path));
    const language = ts.createLanguageService({
      ...ts.sys,
      readFile,
      useCaseSensitiveFileNames: () => true,
      getScriptFileNames: () => [file],
      getScriptVersion: (path) => String(path === file ? version : 0),
      getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(readFile(path) ?? ''),
      getCurrentDirectory: () => folder,
      getCompilationSettings: () => ({
        strict: true,
        module: ts.ModuleKind.NodeNext,
        target: ts.ScriptTarget.ES2022,
        types: [],
      }),
      getDefaultLibFileName: ts.getDefaultLibFilePath,
    });
    /** Asks at the `|` in `code`. */
    service = (method, code) => {
      text = START + code.replace('|', '');
      version++;
      return language[method](file, START.length + code.indexOf('|'), {});
    };
  });

  const OF = "fit(rows, { task: 'classification',";
  test.for([
    ["fit(rows, { task: '|' })", ['classification', 'forecast'], ['query']],
    [`${OF} | })`, ['label', 'threshold', 'tune'], ['horizon', 'data', 'tags']],
    [`${OF} label: '|' })`, ['debt', 'late'], []],
    [`${OF} model: '|' })`, ['gbt', 'logistic-regression'], ['kmeans', 'ets']],
    [`${OF} model: { type: '|' } })`, ['gbt', 'logistic-regression'], ['kmeans']],
    [`${OF} model: { type: 'gbt', | } })`, ['maxDepth', 'stepSize'], ['numTrees']],
    [`${OF} features: [{ type: 'imputer', strategy: '|' }] })`, ['median'], []],
    [`${OF} prep: [{ type: 'filter', | }] })`, ['where', 'trainOnly'], []],
    [`${OF} metric: '|' })`, ['auc', 'logLoss'], ['rmse']],
    [`${OF} tune: { params: { '|' } } })`, ['model.maxDepth'], []],
    [`${OF} model: '|' }, { plugins: [stump] })`, ['stump', 'gbt'], []],
    [`${OF} plugins: [stump], model: '|' })`, ['stump', 'gbt'], []],
    [`${OF} plugins: [stump], model: { type: 'stump', | } })`, ['depth'], ['maxDepth']],
    ["defineExperiment({ task: 'forecast', data: { a: 'a.csv' }, | })", ['horizon', 'grid'], ['threshold']],
    ["defineExperiment({ task: 'regression', data: { a: { rows } }, label: '|' })", ['debt'], []],
    [`(await ${OF} label: 'late' })).predict([{ | }])`, ['debt'], []],
  ])('completes %s', ([code, offered, notOffered]) => {
    const names =
      service('getCompletionsAtPosition', code)?.entries.map(({ name }) => name.replaceAll(/["']/g, '')) ?? [];
    expect(names).toEqual(expect.arrayContaining(offered));
    expect(names.filter((name) => notOffered.includes(name))).toEqual([]);
  });

  test('shows the help and the default of an option, and the summary of a stage', () => {
    const gbt = stages.find(({ type }) => type === 'gbt');
    const hover = (code) => {
      const { documentation, tags = [] } = service('getQuickInfoAtPosition', code);
      const words = (parts) =>
        parts
          .map((part) => part.text)
          .join('')
          .replaceAll('\n', ' ');
      return [words(documentation), ...tags.map((tag) => `@${tag.name} ${words(tag.text)}`)].join(' ');
    };
    const option = hover(`${OF} model: { type: 'gbt', sub|samplingRate: 1 } })`);
    expect(option).toContain(gbt.options.shape.subsamplingRate.description);
    expect(option).toContain(`@default ${gbt.options.parse({}).subsamplingRate}`);
    expect(hover(`${OF} model: { ty|pe: 'gbt' } })`)).toContain(gbt.summary);
    expect(hover(`${OF} la|bel: 'late' })`)).toContain('The column to predict');
    expect(hover(`f|it(rows, { task: 'clustering' })`)).toContain('@example');
  });
});

/** Where each built-in stage is exported. */
async function homesOfStages() {
  const homes = new Map();
  for (const name of readdirSync(join(projectRoot, 'src'), { recursive: true })) {
    if (!/^(prep|features|sampling|estimators|forecasting).*\.ts$/.test(name) || /library|browser/.test(name)) continue;
    const module = name.replace(/ts$/, 'js');
    const path = join(projectRoot, 'src', module);
    for (const [key, value] of Object.entries(await import(join(projectRoot, '.cache/src', module))))
      if (stages.includes(value)) homes.set(value, { path, key });
  }
  return homes;
}

test('the generated options of each stage are those that zod infers', async () => {
  const homes = await homesOfStages();
  expect(stages.filter((stage) => !homes.has(stage)).map(({ type }) => type)).toEqual([]);
  const folder = join(projectRoot, 'src/library/types/generated');
  const generated = readFileSync(join(folder, 'stages.ts'), 'utf8').replace(
    /from '(\..*)'/g,
    (_, path) => `from ${JSON.stringify(join(folder, path))}`,
  );
  // zod takes any step as an inner model. The generated types are narrower, through their type argument.
  const argumentOf = (name) =>
    generated.includes(`interface ${name}<`) ? '<string | { type: string; [key: string]: unknown }>' : '';
  // The file has one interface for each stage, in order.
  const names = [...generated.matchAll(/^interface (\w+)/gm)].map(([, name]) => name);
  const checks = stages.map((stage, at) => {
    const { path, key } = homes.get(stage);
    const [written, inferred] = [
      `Plain<Omit<${names[at]}${argumentOf(names[at])}, 'type' ${stage.kind === 'prep' ? '| keyof PrepWiring' : ''}>>`,
      `Plain<z.input<typeof import(${JSON.stringify(path)}).${key}.options>>`,
    ];
    const fits = (from, to) => `(a: ${from}): ${to} => a, (a: keyof ${from}): keyof ${to} => a`;
    // gam picks its losses at run time, so zod infers those of gbt too. The generated type has only its own.
    const back = stage.type === 'gam' ? '' : fits(inferred, written);
    return `export const of${names[at]} = [${fits(written, inferred)}, ${back}];`;
  });
  const source = `import type { z } from 'zod';
    type Plain<T> = [T] extends [Record<string, never>] ? unknown : Loose<T>;
    type Loose<T> = { -readonly [Key in keyof T]: Loose<T[Key]> };
    ${generated}\n${checks.join('\n')}`;
  // Inside the project, so that it finds the same zod as the source.
  const inside = mkdtempSync(join(projectRoot, 'node_modules/.cache/options-'));
  try {
    writeFiles(inside, { 'options.mts': source });
    const errors = compile(inside, ['options.mts'], {
      types: ['node'],
      target: 'es2023',
      declaration: false,
      rootDir: projectRoot,
    });
    expect(
      errors
        .filter(({ file }) => file === 'options.mts')
        .map(({ line, message }) => `${source.split('\n')[line - 1].slice(0, 40)} ${message}`),
    ).toEqual([]);
  } finally {
    rmSync(inside, { recursive: true, force: true });
  }
});
