import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/index.js';

it('keeps zod out of the file that every worker thread loads', () => {
  const packagesIn = (file) =>
    readFileSync(join(projectRoot, 'dist', file), 'utf8').match(/(?<=^\/\/ node_modules\/)[^/]+/gm);
  expect(packagesIn('forecast-worker.js')).toContain('zod');
  expect(packagesIn('worker.js')).not.toContain('zod');
});
