import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AssayError } from '../errors.js';

const NAME = 'assay-ml';

const manifestIn = (folder: string): { name?: string; version: string } =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** The error for when Assay is bundled into an application, and needs a file or a package that is not in the bundle. */
export const leftOutOfBundle = (what: string, cause?: unknown): AssayError =>
  new AssayError('UNSUPPORTED', `This needs ${what}, which is not installed beside the running code.`, {
    hint: `A bundle cannot hold it. Install ${NAME} where the bundle runs, and mark it external (esbuild: --external:${NAME}).`,
    cause,
  });

/** The package that holds this code or, for code in an application's bundle, the one installed beside it. */
function findRoot(): string | undefined {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  if (existsSync(join(folder, 'package.json')) && manifestIn(folder).name === NAME) return folder;
  try {
    return dirname(createRequire(import.meta.url).resolve(`${NAME}/package.json`));
  } catch {
    return undefined;
  }
}

let root: string | undefined;

/** Undefined in an application's bundle that has no copy of the package beside it. */
export function packageRoot(): string | undefined {
  root ??= findRoot();
  return root;
}

/** A file of this package, whether the code runs from src/ or from dist/. */
export function packageFile(...parts: string[]): string {
  const folder = packageRoot();
  if (folder === undefined) throw leftOutOfBundle(`the file ${[NAME, ...parts].join('/')}`);
  return join(folder, ...parts);
}

export const readPackageFile = (...parts: string[]): Uint8Array<ArrayBuffer> => readFileSync(packageFile(...parts));

/** Loads a CommonJS module or a JSON file at the time of the call, where no bundler follows. */
export const requireModule = <Exports>(name: string): Exports => createRequire(import.meta.url)(name);

export const assayVersion = (): string => manifestIn(packageFile()).version;
