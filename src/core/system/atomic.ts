import { randomBytes } from 'node:crypto';
import { constants, renameSync, type Stats } from 'node:fs';
import { access, chmod, chown, mkdir, realpath, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { AssayError, messageOf } from '../errors.js';
import { OWNER, removeAbandoned, removeAtExit } from './leftovers.js';
import { syncContent, syncNames } from './sync.js';

export const PARTIAL_PREFIX = '.partial-';
/** How many closing characters of a file's name go into its temporary name, which must fit in 255 bytes. */
const NAME_CHARACTERS = 50;
const RENAME_WAITS_MS = [10, 50, 250, 1000, 2000];

let whileWriting: (() => () => void) | undefined;

/** Registers a hook. `begin` is called when a write starts, and the function that it returns when that write ends. */
export function aroundWrites(begin: () => () => void): void {
  whileWriting = begin;
}

function writeFailure(path: string, error: unknown): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (!syscall) return error;
  const hint = code === 'ENOSPC' ? 'Free some disk space and try again.' : 'Check the path and its permissions.';
  const reason = messageOf(error).split(',')[0];
  return new AssayError('WRITE_FAILED', `Could not write ${path}: ${reason}.`, { hint, cause: error });
}

/** On Windows a virus scanner or an indexer holds a new file for a moment, and the rename fails meanwhile. */
async function renameWithRetries(partial: string, path: string): Promise<void> {
  for (const wait of process.platform === 'win32' ? RENAME_WAITS_MS : []) {
    try {
      return renameSync(partial, path);
    } catch (error) {
      if (!['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      await setTimeout(wait);
    }
  }
  // This is synchronous, so that no signal handler can run before the caller knows of the rename.
  renameSync(partial, path);
}

/** Renames within one folder, so that the new name outlasts a power cut. */
export async function renameAndSync(from: string, to: string): Promise<void> {
  await renameWithRetries(from, to);
  syncNames(dirname(to));
}

/** Makes the folder and any that are missing above it, and syncs their names. */
async function makeFolder(folder: string): Promise<void> {
  const first = await mkdir(folder, { recursive: true });
  for (let made = resolve(folder); first && made.length >= resolve(first).length; made = dirname(made))
    syncNames(dirname(made));
}

async function copyAccess({ uid, gid, mode }: Stats, path: string): Promise<void> {
  // Only root may give a file away, but any member may give it to a group. Some file systems have neither.
  await chown(path, uid, gid)
    .catch(() => chown(path, -1, gid))
    .catch(() => {});
  await chmod(path, mode & 0o777).catch(() => {});
}

/**
 * Lets `write` make a file or folder under a hidden name, then syncs and renames it. Nobody can then read half of it,
 * even after a power cut. If it replaces a file, it gets that file's permissions.
 */
export async function writeAtomically<T>(path: string, write: (partial: string) => Promise<T>): Promise<T> {
  const folder = dirname(path);
  const name = [...basename(path)].slice(-NAME_CHARACTERS).join('');
  const partial = join(folder, `${PARTIAL_PREFIX}${OWNER}${randomBytes(4).toString('hex')}-${name}`);
  const [keep, ended] = [removeAtExit(partial), whileWriting?.()];
  try {
    await makeFolder(folder);
    removeAbandoned(folder, PARTIAL_PREFIX);
    const replaced = await stat(path).catch(() => undefined);
    // The new file stays private until it is complete, because the file that it replaces may be private.
    if (replaced?.isFile()) await writeFile(partial, '', { mode: 0o600 });
    const result = await write(partial);
    // A file in a folder that is itself being written is synced with that folder.
    const isInner = basename(folder).startsWith(PARTIAL_PREFIX);
    if (!isInner) await syncContent(partial);
    if (replaced?.isFile()) await copyAccess(replaced, partial);
    await (isInner ? renameWithRetries : renameAndSync)(partial, path);
    return result;
  } catch (error) {
    await rm(partial, { recursive: true, force: true }).catch(() => {});
    throw writeFailure(path, error);
  } finally {
    keep();
    ended?.();
  }
}

/**
 * Writes a file as a shell's `>` would, but completely or not at all. It writes through a link, refuses a read-only
 * file, and writes straight into a device or a pipe, as those cannot be replaced.
 */
export async function replaceFile<T>(path: string, write: (target: string) => Promise<T>): Promise<T> {
  const found = await stat(path).catch(() => undefined);
  if (!found) return writeAtomically(path, write);
  if (found.isDirectory())
    throw new AssayError('INVALID_ARGUMENT', `${path} is a folder.`, { hint: 'Give the path of a file.' });
  try {
    if (!found.isFile()) return await write(path);
    if ((found.mode & 0o222) === 0) await access(path, constants.W_OK);
    return await writeAtomically(await realpath(path), write);
  } catch (error) {
    throw writeFailure(path, error);
  }
}

export const writeFileAtomically = (path: string, content: string | Uint8Array): Promise<void> =>
  replaceFile(path, (target) => writeFile(target, content));
