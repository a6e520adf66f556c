import { readdirSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { packageFile } from '../core/system/package.js';

/** The experiments that come with the package: each one's file by its name. */
export function shippedExperiments(): Map<string, string> {
  const folder = packageFile('experiments');
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /\.(?:yaml|ts)$/.test(file),
  );
  return new Map(files.sort().map((file) => [basename(file, extname(file)), join(folder, file)]));
}
