// Fails when a source file imports from a layer above its own.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const layersFromTop = [
  ['cli'],
  ['entry points'],
  ['library', 'serve', 'init'],
  ['engines'],
  ['experiment', 'tasks'],
  ['report'],
  ['runs'],
  ['export'],
  ['model'],
  ['stages'],
  ['connectors'],
  ['features', 'sampling', 'prep'],
  ['forecasting'],
  ['estimators'],
  ['diagnostics'],
  ['metrics'],
  ['data'],
  ['core', 'numeric'],
];

function depthOf(path) {
  const [first, ...rest] = relative('src', path).split(sep);
  const area = rest.length ? first : 'entry points';
  const depth = layersFromTop.findIndex((areas) => areas.includes(area));
  if (depth < 0) throw new Error(`${path} is in no layer: add "${area}" to scripts/check-imports.mjs`);
  return depth;
}

for (const name of readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'))) {
  const file = join('src', name);
  for (const [, target] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)) {
    if (depthOf(join(dirname(file), target)) >= depthOf(file)) continue;
    console.error(`${file} imports ${target}, which is in a layer above it`);
    process.exitCode = 1;
  }
}
