// The package's types, as a strict program sees them. One run of the compiler serves all the tests, to save time.
// test/services/types.test.ts tries other compilers and settings, and the editor's help.
import { readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as browser from '../../src/browser.js';
import * as library from '../../src/index.js';
import * as model from '../../src/model.js';
import { pagesIn, readPage } from '../docs/page.mjs';
import { modulesOf } from '../docs/programs.mjs';
import { compile, consumerFiles, consumerProject, unexpected, writeFiles } from '../support/consumer-project.js';
import { projectRoot } from '../support/index.js';

const ENTRIES = [
  { specifier: 'assay-ml', file: 'src/index.ts', exported: library },
  { specifier: 'assay-ml/model', file: 'src/model.ts', exported: model },
  { specifier: 'assay-ml/browser', file: 'src/browser.ts', exported: browser },
];

/** The doc comments of a name that `file` exports, one for each overload that has one. */
function commentsOf(name, file) {
  const source = readFileSync(join(projectRoot, file), 'utf8');
  const declared = new RegExp(
    `/\\*\\*((?:(?!\\*/)[^])*)\\*/\\nexport (?:async )?(?:function|const|class) ${name}\\b`,
    'g',
  );
  const passedOn = source.matchAll(new RegExp(`export (?:\\*|\\{[^}]*\\b${name}\\b[^}]*\\}) from '(\\..*)\\.js'`, 'g'));
  return [
    ...[...source.matchAll(declared)].map(([, comment]) => comment.replace(/^ *\* ?/gm, '')),
    ...[...passedOn].flatMap(([, path]) => commentsOf(name, join(dirname(file), `${path}.ts`))),
  ];
}

/** An example may use the entry point's exports and the rows of consumer/rows.ts without importing them. */
function moduleOfExample(example, { specifier, exported }) {
  const isFree = (name) =>
    new RegExp(`(?<![.\\w])${name}\\b`).test(example) &&
    !new RegExp(`(const|import) [^=;]*\\b${name}\\b`).test(example);
  const imports = (names, from) => `import { ${names.filter(isFree).join(', ')} } from '${from}';`;
  const zod = 'z' in exported ? '' : imports(['z'], 'zod');
  return `${zod} ${imports(Object.keys(exported), specifier)} ${imports(['loans', 'applicants'], '../rows.js')}\n${example}`;
}

const functions = ENTRIES.flatMap((entry) =>
  Object.keys(entry.exported)
    .filter((name) => name !== 'z')
    .map((name) => {
      const examples = commentsOf(name, entry.file).map((comment) => /@example\n(.*)/s.exec(comment)?.[1]);
      const prefix = `examples/${entry.specifier.replace('/', '-')}-${name}.`;
      return {
        name,
        specifier: entry.specifier,
        prefix,
        examples: examples.map((one) => one && moduleOfExample(one, entry)),
      };
    }),
);
const pages = ['README.md', ...pagesIn('docs')]
  .map((page) => ({ page, modules: modulesOf(readPage(page)) }))
  .filter(({ modules }) => modules.some(({ compiled }) => compiled));
const consumer = consumerFiles();

let folder, errors;
const errorsIn = (prefix) => errors.filter(({ file }) => file.startsWith(prefix));

beforeAll(() => {
  const modules = [
    ...Object.entries(consumer).map(([name, text]) => ({ name, text, compiled: true })),
    ...functions.flatMap(({ prefix, examples }) =>
      examples.map((text = '', at) => ({ name: `${prefix}${at}.ts`, text, compiled: true })),
    ),
    ...pages.flatMap(({ page, modules }) => modules.map((module) => ({ ...module, name: `${page}/${module.name}` }))),
  ];
  folder = consumerProject();
  writeFiles(folder, Object.fromEntries(modules.map(({ name, text }) => [name, text])));
  const roots = modules.filter(({ compiled }) => compiled).map(({ name }) => name);
  errors = compile(folder, roots, {
    types: ['node'],
    target: 'es2023',
    checkJs: true,
    allowImportingTsExtensions: true,
  });
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test.for(Object.keys(consumer))('%s fails to compile on just the lines that should, and says why', (name) => {
  expect(unexpected(consumer[name], errorsIn(name))).toEqual([]);
});

test.for(functions)('$name of $specifier has an example that compiles', ({ prefix, examples }) => {
  expect(examples.length, 'It has no doc comment.').toBeGreaterThan(0);
  expect(examples, 'A doc comment has no @example.').not.toContain(undefined);
  expect(errorsIn(prefix)).toEqual([]);
});

test.for(pages)('the examples of $page compile under strict', ({ page }) => {
  expect(errorsIn(`${page}/`)).toEqual([]);
});
