// Installs and builds whatever a checkout lacks, so that `npm start` and `npm test` work in a fresh clone.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const changedAt = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newestIn = (folder) =>
  Math.max(...readdirSync(folder, { recursive: true }).map((name) => changedAt(join(folder, name))));
// Standard output is kept for the results of the command that follows.
const node = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  console.error('Installing dependencies…');
  node(process.env.npm_execpath, 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}
if (changedAt('dist/.built') < Math.max(newestIn('src'), newestIn('kernels'))) {
  console.error('Building…');
  node('scripts/build.mjs', '--no-types');
}
