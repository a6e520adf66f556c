import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { usableCores } from '../../../src/core/system/machine.js';
import { scratch } from '../../support/index.js';

const version1 = (quota) => ({ 'cpu/cpu.cfs_quota_us': `${quota}\n`, 'cpu/cpu.cfs_period_us': '100000\n' });

it.each([
  [{}, 64],
  [{ 'cpu.max': 'max 100000\n' }, 64],
  [{ 'cpu.max': '250000 100000\n' }, 3],
  [{ 'cpu.max': '25000 100000\n' }, 1],
  [{ 'cpu.max': '9000000 100000\n' }, 64],
  [version1(-1), 64],
  [version1(200000), 2],
])('of 64 cores under %j, uses %i', (files, expected) => {
  const root = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  expect(usableCores(root, 64)).toBe(expected);
});
