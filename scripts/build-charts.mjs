// Bundles the plotting library into dist/charts.cjs. Every run draws a report, and Plot and d3 are
// hundreds of modules: as one tree-shaken file they load in a fraction of the time.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(join(folder, file), 'utf8').trim() : `Licence: ${license}`;
  return `${name} ${version}\n\n${text}\n`;
}

export async function bundleCharts() {
  const { metafile } = await build({
    entryPoints: ['src/report/plot-library.ts'],
    outfile: 'dist/charts.cjs',
    bundle: true,
    minify: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    banner: { js: '// The licences of the bundled libraries are in charts.LICENSES.txt.' },
    legalComments: 'none',
    metafile: true,
  });
  const bundled = Object.keys(metafile.outputs['dist/charts.cjs'].inputs);
  const folders = new Set(bundled.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  writeFileSync(
    'dist/charts.LICENSES.txt',
    [...folders]
      .sort()
      .map(licenceOf)
      .join(`\n${'-'.repeat(80)}\n\n`),
  );
}
