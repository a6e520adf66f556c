import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}

/** A file of this package, whether the code runs from src/ or from dist/. */
export const packageFile = (...parts: string[]): string => join(findRoot(), ...parts);

export const assayVersion = (): string => JSON.parse(readFileSync(packageFile('package.json'), 'utf8')).version;
