// A power cut cannot be made here, so these check the order of the calls that guard against one.
import fs, { readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdir, open, writeFile } from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { writeAtomically, writeFileAtomically } from '../../../src/core/system/atomic.js';
import { scratch } from '../../support/index.js';

const handle = await open(import.meta.filename);
const fileHandles = Object.getPrototypeOf(handle);
await handle.close();

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

function onSync(listen) {
  vi.spyOn(fileHandles, 'sync').mockImplementation(async function () {
    listen(this.fd);
  });
  vi.spyOn(fs, 'fsyncSync').mockImplementation(listen);
  syncBuiltinESMExports();
}

const failWith = (code) => () => {
  throw Object.assign(new Error(`${code}: it failed, fsync`), { code, syscall: 'fsync' });
};

it.skipIf(process.platform === 'win32')('syncs all of a folder before its rename, and its parent after', async () => {
  const root = scratch();
  const run = join(root, 'reports/run');
  const synced = { before: [], after: [] };
  onSync((fd) => synced[fs.existsSync(run) ? 'after' : 'before'].push(fs.fstatSync(fd).ino));
  await writeAtomically(run, async (partial) => {
    await mkdir(partial);
    await writeFile(join(partial, 'run.json'), '{}');
    await writeFileAtomically(join(partial, 'result.csv'), 'a\n');
  });
  const inodes = (...paths) => paths.map((path) => statSync(path).ino).sort();
  expect(synced.before.sort()).toEqual(inodes(root, run, join(run, 'run.json'), join(run, 'result.csv')));
  expect(synced.after).toEqual(inodes(join(root, 'reports')));
});

it.each(['EINVAL', 'ENOTSUP'])('writes on a file system that answers a sync with %s', async (code) => {
  const path = join(scratch(), 'out.csv');
  onSync(failWith(code));
  await writeFileAtomically(path, 'new');
  expect(readFileSync(path, 'utf8')).toBe('new');
});

it.each(['EIO', 'ENOSPC'])('keeps the old file when a sync fails with %s', async (code) => {
  const root = scratch({ 'out.csv': 'old' });
  onSync(failWith(code));
  await expect(writeFileAtomically(join(root, 'out.csv'), 'new')).rejects.toMatchObject({ code: 'WRITE_FAILED' });
  expect(readFileSync(join(root, 'out.csv'), 'utf8')).toBe('old');
  expect(readdirSync(root)).toEqual(['out.csv']);
});
