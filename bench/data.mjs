// The benchmarks' files. All are generated, once, into the temporary folder.
import { execFileSync } from 'node:child_process';
import { copyFileSync, createReadStream, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const cli = inProject('dist/cli.js');
export const dataFolder = join(tmpdir(), 'assay-bench-data');

export const FUND_ROWS = 2_840_421;
export const FUND_USERS = 28_041;

export function sample(name, rows) {
  const path = join(dataFolder, `${name}-${rows}.csv`);
  mkdirSync(dataFolder, { recursive: true });
  if (!existsSync(path)) execFileSync(process.execPath, [cli, 'sample', name, '--rows', String(rows), '-o', path]);
  return path;
}

/** Loans with the label under another name, so that scoring them measures nothing. */
export function newLoans(rows) {
  const path = join(dataFolder, `new-loans-${rows}.csv`);
  if (existsSync(path)) return path;
  const [header] = readFileSync(sample('loans', 10), 'utf8').split('\n');
  copyFileSync(sample('loans', rows), path);
  writeFileSync(path, header.replace('is_default', 'not_in_use'), { flag: 'r+' });
  return path;
}

export async function firstRows(path) {
  const { parse } = await import('csv-parse');
  const cast = (text) => (text === '' ? null : Number.isNaN(Number(text)) ? text : Number(text));
  return createReadStream(path)
    .pipe(parse({ columns: true, cast, to: 200 }))
    .toArray();
}
