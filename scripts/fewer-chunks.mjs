// esbuild makes a chunk for each set of entry points that share some code, and every `import()` is an entry point. That gave a
// run over 150 small files, and Node takes about a millisecond to load each. This plug-in keeps code together instead.
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';

const FILES = ['src/data/formats/csv/read.ts', 'src/data/output/text-file.ts'];
const RUN = ['src/cli/main.ts', 'src/cli/run.ts', 'src/data/output/kept-table.ts', ...FILES];

/** The modules that each common use starts from. None of these uses loads code that it would not load anyway. */
const USES = [
  ['src/model.ts'],
  ['src/index.ts'],
  ['src/scoring-process.ts'],
  ['src/cli/main.ts'],
  ['src/cli/main.ts', 'src/cli/compare.ts'],
  ['src/cli/main.ts', 'src/cli/predict.ts', ...FILES],
  RUN,
  [...RUN, 'src/engines/local/rows.ts'],
];

const inProject = (path) => relative('.', path).replaceAll('\\', '/');

/** The source files, and everything that `next` leads to from them. */
function reachedFrom(files, next) {
  const reached = new Set(files);
  for (const file of reached) for (const other of next(file)) reached.add(other);
  return reached;
}

/**
 * Source files belong together if the same uses load them. A module that is loaded on demand is made to import all the files of
 * each group that it touches, so that esbuild has no reason to divide the group.
 */
export async function fewerChunks(options) {
  const { inputs } = (await build({ ...options, write: false, metafile: true })).metafile;
  const importsOf = (file) =>
    inputs[file].imports.flatMap(({ path, kind }) =>
      kind === 'import-statement' && path.startsWith('src/') ? path : [],
    );
  const loaded = USES.map((files) => reachedFrom(files, importsOf));
  const usesOf = (file) => loaded.flatMap((files, at) => (files.has(file) ? at : [])).join();
  const groups = new Map();
  for (const file of new Set(loaded.flatMap((files) => [...files])))
    groups.set(usesOf(file), [...(groups.get(usesOf(file)) ?? []), file]);
  const companionsOf = (file) => [...importsOf(file), ...(groups.get(usesOf(file)) ?? [])];
  const entryPoints = Object.values(options.entryPoints);

  return {
    name: 'fewer-chunks',
    setup(bundler) {
      bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, kind, resolveDir }) => {
        const file = inProject(resolve(resolveDir, path)).replace(/\.js$/, '.ts');
        return kind === 'dynamic-import' && file.startsWith('src/')
          ? { path: file, namespace: 'on-demand' }
          : undefined;
      });
      bundler.onLoad({ filter: /./, namespace: 'on-demand' }, ({ path }) => {
        const others = [...reachedFrom([path], companionsOf)].filter((file) => !entryPoints.includes(file));
        const lines = [`export * from './${path}';`, ...others.map((file) => `import './${file}';`)];
        return { contents: lines.join('\n'), resolveDir: '.' };
      });
    },
  };
}
