import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { expect, it } from 'vitest';
import { loadDriver } from '../../src/connectors/faults.js';
import { scratch } from '../support/index.js';
import { faultOf } from './support.js';

const require = createRequire(import.meta.url);

/** Runs libsql's own loader afresh, while the process names another platform. */
async function libsqlOn(platform, arch) {
  const file = require.resolve('libsql');
  const { platform: ownPlatform, arch: ownArch } = Object.getOwnPropertyDescriptors(process);
  Object.defineProperties(process, { platform: { value: platform }, arch: { value: arch } });
  try {
    runInThisContext(`(require, module) => {${readFileSync(file, 'utf8')}\n}`)(createRequire(file), {});
  } finally {
    Object.defineProperties(process, { platform: ownPlatform, arch: ownArch });
  }
}

it.each([
  ['win32', 'arm64'],
  ['linux', 's390x'],
  ['aix', 'ppc64'],
])('says that libsql has no build for %s on %s, and does not advise installing it', async (platform, arch) => {
  const fault = await faultOf(loadDriver('SQLite', 'libsql', () => libsqlOn(platform, arch)));
  expect(fault).toMatch(/UNSUPPORTED.*libsql, is installed, but it has no build for this platform/s);
  expect(fault).not.toContain('npm install');
});

it('names the build that an installation from another platform lacks', async () => {
  const [platform, build] = process.platform === 'darwin' ? ['win32', 'win32-x64-msvc'] : ['darwin', 'darwin-x64'];
  expect(await faultOf(loadDriver('SQLite', 'libsql', () => libsqlOn(platform, 'x64')))).toMatch(
    new RegExp(`its part @libsql/${build} is missing.*npm install --include=optional`, 's'),
  );
});

it('tells a build that the system cannot load from a fault in the driver', async () => {
  const folder = scratch({ 'build.node': 'not a library', 'faulty.cjs': 'null.x' });
  const load = (name) => loadDriver('SQLite', 'libsql', async () => require(join(folder, name)));
  expect(await faultOf(load('build.node'))).toMatch(/is installed, but this system cannot load it: .*build\.node/);
  await expect(load('faulty.cjs')).rejects.toThrow(TypeError);
});
