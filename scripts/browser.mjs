// Builds dist/browser.js. A module `x.ts` is replaced by its sibling `x.browser.ts`, if it has one.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { build, transform } from 'esbuild';
import { parseAst } from 'vite';

const ENTRY = 'src/browser.ts';
const DIAGNOSIS = 'src/library/diagnosis.ts';
const TARGET = 'es2023';

/** Code that is loaded on demand and needs Node, by the start of its path. Asking for it fails with this name. */
const NEEDS_NODE = {
  'node:fs': 'Reading a file',
  'src/data/formats/': 'Reading or writing a file',
  'src/data/output/': 'Writing a file',
  'src/model/forecast/': 'A forecast',
  'src/model/predict/predict.ts': 'Predicting with `data`, `asOf` or `horizon`',
  'src/model/replay/': 'Prep',
  'src/numeric/pool.ts': 'More than one thread',
  'src/tasks/clustering/explain.ts': 'A report',
  'src/tasks/forecast/': 'A forecast',
  'src/tasks/query/': 'A query',
};

/** Modules that shared code imports, but that only Node has reason to call. Each export becomes a refusal with this name. */
const CALLED_IN_NODE = [
  [/^src\/tasks\/\w+\/report\.ts$/, 'A report'],
  [/^src\/prep\/effects\/(lineage|parse-tree|spark-tokens)\.ts$/, 'SQL'],
  [/^src\/(prep\/(follow-roles|zones\/instants)|diagnostics\/leakage\/(look-ahead|settled-labels))\.ts$/, 'Prep'],
];

const NEEDS_NODE_MODULE = JSON.stringify(resolve('src/core/system/needs-node.ts'));

const ROUNDED = ['exp', 'expm1', 'log', 'log1p'];

const NODE_GLOBALS = ['Buffer', 'process', 'global', '__dirname', '__filename', 'setImmediate'];
const MARK = 'nodeOnly$';

const inProject = (path) => relative('.', path).replaceAll('\\', '/');

const sourceOf = (path, folder) =>
  path.startsWith('.') ? inProject(resolve(folder, path)).replace(/\.js$/, '.ts') : path;

/**
 * Turns each `import()` into a plain import, or into a refusal. The bundle is one file, which any worker can load, and
 * esbuild removes little from a module that is loaded on demand.
 */
function withPlainImports(code, folder) {
  const imports = [`import { needsNode as needsNode$ } from ${NEEDS_NODE_MODULE};`];
  const body = code.replace(/\bimport\("([^"]+)"\)/g, (_, path) => {
    const refused = Object.keys(NEEDS_NODE).find((start) => sourceOf(path, folder).startsWith(start));
    if (refused) return `Promise.reject(needsNode$(${JSON.stringify(NEEDS_NODE[refused])}))`;
    const name = `onDemand${imports.length}`;
    imports.push(`import * as ${name} from "${path}";`);
    return `Promise.resolve(${name})`;
  });
  return [...imports, body].join('\n');
}

function refusalsFor(source, what) {
  const names = [...source.matchAll(/^export (?:async )?(?:function|const) (\w+)/gm)].map(([, name]) => name);
  return [
    `import { needsNode } from ${NEEDS_NODE_MODULE};`,
    ...names.map((name) => `export function ${name}() { throw needsNode(${JSON.stringify(what)}); }`),
  ].join('\n');
}

/** The descriptions of options serve the reference and the JSON Schema, and nothing reads them in a page. */
const withoutDescriptions = (source) => source.replace(/\.describe\(\s*(['"])(?:(?!\1)[^\\\n]|\\.)*\1,?\s*\)/g, '');

/** Nor does anything but the reference read the summary of a stage, a check or a loss. */
const withoutSummaries = (source) => source.replace(/^( {2}summary:)\s*(['"])(?:(?!\2)[^\\\n]|\\.)*\2,/gm, "$1 '',");

/** What a finding's code or a metric means is only for the manual and the reports. */
const withoutMeanings = (source) =>
  source.replace(/((?:severity|label): '[^']+',\s*meaning:)\s*(['"])(?:(?!\2)[^\\\n]|\\.)*\2,/g, "$1 '',");

/** Compiles a source file, with some functions of `Math` replaced by ones that round as Node's do. */
async function withNodesMath(source, sourcefile) {
  const define = Object.fromEntries(ROUNDED.map((name) => [`Math.${name}`, `nodesMath$.${name}`]));
  const { code } = await transform(source, { loader: 'ts', sourcefile, define });
  return `import * as nodesMath$ from ${JSON.stringify(resolve('scripts/browser-math.mjs'))};\n${code}`;
}

/** The values of a module's top-level constants, as syntax trees. */
const constantsOf = (code) =>
  parseAst(code)
    .body.map((statement) => statement.declaration ?? statement)
    .flatMap(({ kind, declarations }) => (kind === 'const' ? declarations : []))
    .map(({ init }) => init);

/** Changes the text of each node. The nodes are in order, and do not overlap. */
const rewritten = (code, nodes, change) =>
  nodes.reduceRight(
    (rest, { start, end }) => rest.slice(0, start) + change(rest.slice(start, end)) + rest.slice(end),
    code,
  );

/**
 * Lets esbuild drop a constant that nothing reads. It would keep any that a call makes, such as a stage or a schema,
 * together with all the code that the call refers to.
 */
function withPureConstants(code) {
  const values = constantsOf(code).filter(({ type }) => type === 'CallExpression' || type === 'ObjectExpression');
  return rewritten(code, values, (value) => `/* @__PURE__ */ (() => (${value}))()`);
}

/** The properties of what a module declares with one of these functions. */
const declaredWith = (code, functions) =>
  constantsOf(code)
    .filter(({ callee }) => functions.includes(callee?.name))
    .flatMap((call) => call.arguments[0].properties ?? []);

/** A page checks the options that name a file format, but reads and writes no file. So a format keeps only its names. */
function withoutFileCode(code) {
  const isName = ({ key }) => ['name', 'title', 'extensions', 'options'].includes(key?.name);
  const parts = declaredWith(code, ['defineFormat']).filter((property) => !isName(property));
  const refusal = `() { throw needsNode$(${JSON.stringify(NEEDS_NODE['src/data/formats/'])}); }`;
  return rewritten(code, parts, (part) => /^(?:async )?(\w+)/.exec(part)[1] + refusal);
}

/** A page has no report. Of a check's sections it reads only the `diagnosis`, and that module imports the checks it quotes. */
function withoutSections(code, file) {
  const imports = readFileSync(DIAGNOSIS, 'utf8').matchAll(/from '(.*)'/g);
  if ([...imports].some(([, path]) => sourceOf(path, dirname(DIAGNOSIS)) === file)) return code;
  const parts = declaredWith(code, ['builtInCheck', 'scoredCheck']).filter(({ key }) => key?.name === 'describe');
  return rewritten(code, parts, () => 'describe: undefined');
}

/** A page refuses prep before any check runs. A check's tests for prep are therefore settled, and the code behind them goes. */
async function withoutPrepChecks(code) {
  const settled = code
    .replace(/(?<![\w.])run\.experiment\.prep\.length\b/g, '0')
    .replace(/(?<![\w.])(?:run\.experiment\.)?prep\.some\(\(\{ (\w+) \}\) => \1\)/g, 'false');
  return settled === code ? code : (await transform(settled, { loader: 'ts', minifySyntax: true })).code;
}

/** Each of zod's classes holds the code that turns it into JSON Schema, which only the reference calls. */
const withoutJsonSchema = (source) =>
  `import { needsNode as needsNode$ } from ${NEEDS_NODE_MODULE};
  const noJsonSchema$ = () => () => { throw needsNode$('JSON Schema'); };
  ${source.replace(/\bprocessors\.\w+Processor\(/g, 'noJsonSchema$()(').replace(/\bcreate\w+JSONSchemaMethod\(/g, 'noJsonSchema$(')}`;

const forBrowser = {
  name: 'for-browser',
  setup(bundler) {
    // No module is kept for its side effects, so one that needs Node does no harm unless its exports are used.
    bundler.onResolve({ filter: /./ }, async ({ path, kind, importer, resolveDir }) => {
      if (isBuiltin(path)) return { path, external: true, sideEffects: false };
      // Its usual entry point is one CommonJS file, from which nothing can be removed.
      if (path === 'ml-matrix') return { path: resolve('node_modules/ml-matrix/src/index.js'), sideEffects: false };
      // It fills a cache of Fourier transforms as it loads, and the estimators that come from ml.js need none.
      if (path.endsWith('/fftCache.js')) return { path: resolve(resolveDir, path), sideEffects: false };
      if (!inProject(importer).startsWith('src/')) return undefined;
      if (!path.startsWith('.')) return { ...(await bundler.resolve(path, { kind, resolveDir })), sideEffects: false };
      const file = sourceOf(path, resolveDir);
      const sibling = file.replace(/\.ts$/, '.browser.ts');
      return { path: resolve(existsSync(sibling) ? sibling : file), sideEffects: false };
    });
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = readFileSync(path, 'utf8');
      const refused = CALLED_IN_NODE.find(([files]) => files.test(inProject(path)));
      if (refused) return { contents: refusalsFor(source, refused[1]) };
      // `z` as an object holds all of zod. As a namespace, it holds only what is used.
      const contents = withoutMeanings(withoutSummaries(withoutDescriptions(source))).replace(
        "import { z } from 'zod';",
        "import * as z from 'zod';",
      );
      const file = inProject(path);
      const isCheck = file.startsWith('src/diagnostics/');
      const compiled = await withNodesMath(isCheck ? await withoutPrepChecks(contents) : contents, path);
      const code = isCheck ? withoutSections(compiled, file) : withoutFileCode(compiled);
      return { contents: withPlainImports(withPureConstants(code), dirname(path)) };
    });
    bundler.onLoad({ filter: /zod.v4.classic.schemas\.js$/ }, ({ path }) => ({
      // Taken from the index, `util` is an object that holds all of zod's helpers.
      contents: withoutJsonSchema(readFileSync(path, 'utf8')).replace(
        'import { util } from "../core/index.js";',
        'import * as util from "../core/util.js";',
      ),
    }));
    // This stands in for `Object.defineProperty` where an engine lacks it, and none that runs ES2023 does.
    bundler.onLoad({ filter: /@stdlib.utils-define-property.lib.index\.js$/ }, () => ({
      contents: 'module.exports = Object.defineProperty;',
    }));
    // Zod tries `eval`, which a Content-Security-Policy reports. Its settings are global, so this copy gets its own.
    bundler.onLoad({ filter: /zod.v4.core.(core|registries)\.js$/ }, ({ path }) => ({
      contents: `const ownGlobal = { __zod_globalConfig: { jitless: true } };
        ${readFileSync(path, 'utf8').replaceAll('globalThis', 'ownGlobal')}`,
    }));
    // An application's bundler would warn of these comparisons, which are always true.
    bundler.onLoad({ filter: /ml-cart.src.TreeNode\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/node\.(left|right) !== \{\}/g, 'true'),
    }));
  },
};

/** The same kernel on memory that is not shared. Many functions of a page refuse shared memory. */
function unshared(base64) {
  const bytes = Buffer.from(base64, 'base64');
  const memoryImport = Buffer.from('\x03env\x06memory\x02');
  const flags = bytes.indexOf(memoryImport) + memoryImport.length;
  const [HAS_MAXIMUM, IS_SHARED] = [1, 2];
  if (bytes[flags] !== (HAS_MAXIMUM | IS_SHARED)) throw new Error('A kernel does not import a shared env.memory.');
  bytes[flags] = HAS_MAXIMUM;
  return bytes.toString('base64');
}

/** For each file, the shortest chain of imports that leads to it. */
function chainsOf(inputs) {
  const chains = new Map([[ENTRY, ENTRY]]);
  for (const [file, chain] of chains)
    for (const { path } of inputs[file]?.imports ?? []) if (!chains.has(path)) chains.set(path, `${chain} > ${path}`);
  return chains;
}

/** Each use of Node in the bundle. esbuild heads the code of each file with a comment that names it. */
function usesOfNode(code, { inputs }) {
  const chains = chainsOf(inputs);
  const use = new RegExp(
    `${MARK.replace('$', '\\$')}\\w+|(?<=(?:from |import\\(|require\\())"[^"]+"(?=[;)])|(?<!function )\\b__require\\b|import\\.meta`,
    'g',
  );
  return code.split(/^\/\/ (?=src\/|node_modules\/)/m).flatMap((part) => {
    const file = part.slice(0, part.indexOf('\n'));
    const names = [...new Set(part.match(use))].map((name) => name.replace(MARK, ''));
    return names.length ? `${file} uses ${names.join(', ')}\n    ${chains.get(file)}` : [];
  });
}

/** `kernels` has each kernel in base64, by name. Fails if the result would need Node. */
export async function buildForBrowser(kernels, version) {
  const ownKernels = Object.fromEntries(Object.entries(kernels).map(([name, bytes]) => [name, unshared(bytes)]));
  const result = await build({
    entryPoints: [ENTRY],
    write: false,
    bundle: true,
    format: 'esm',
    platform: 'browser',
    target: TARGET,
    legalComments: 'none',
    metafile: true,
    define: {
      ...Object.fromEntries(NODE_GLOBALS.map((name) => [name, MARK + name])),
      EMBEDDED_KERNELS: JSON.stringify(JSON.stringify(ownKernels)),
      ASSAY_VERSION: JSON.stringify(version),
    },
    plugins: [forBrowser],
  });
  const [{ text }] = result.outputFiles;
  const uses = usesOfNode(text, result.metafile);
  if (uses.length > 0) {
    const advice = 'See "How the build is made" in docs/browser.md.';
    throw new Error([`assay-ml/browser would need Node. ${advice}`, ...uses].join('\n  '));
  }
  const banner = `/*! assay-ml ${version}, MIT licence. Its dist/LICENSES.txt credits the libraries in this file. */`;
  writeFileSync(
    'dist/browser.js',
    (await transform(text, { minify: true, format: 'esm', target: TARGET, banner })).code,
  );
  return result;
}
