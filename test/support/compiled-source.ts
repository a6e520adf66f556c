// Tests import the source as plain JavaScript modules that Node loads itself. Through vitest's own loader, every file is
// transformed again for each project, and every call to an imported function goes through a getter.
import { readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';

const root = resolve(import.meta.dirname, '../..');
const folder = join(root, '.cache/src');

/** The part of vitest's settings that sends imports of src/ to the compiled files. */
export const compiledSource = {
  alias: [{ find: /^(\.\.\/)+src\//, replacement: `${folder}/` }],
  server: { deps: { external: [/\.cache\/src\//, /dist\/browser\.js$/] } },
};

export async function compileSource() {
  const files = readdirSync(join(root, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  rmSync(folder, { recursive: true, force: true });
  const entryPoints = files.map((name) => join(root, 'src', name));
  await build({ entryPoints, outdir: folder, format: 'esm', target: 'node20', sourcemap: true });
}
