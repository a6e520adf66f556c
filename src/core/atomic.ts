import { randomBytes } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { AssayError, messageOf } from './errors.js';

export const PARTIAL_PREFIX = '.partial-';

/** Lets `write` make a file or folder under a hidden name, then renames it, so that nobody reads half of it. */
export async function writeAtomically<T>(path: string, write: (partial: string) => Promise<T>): Promise<T> {
  const partial = join(dirname(path), `${PARTIAL_PREFIX}${randomBytes(6).toString('hex')}-${basename(path)}`);
  try {
    await mkdir(dirname(path), { recursive: true });
    const result = await write(partial);
    await rename(partial, path);
    return result;
  } catch (error) {
    await rm(partial, { recursive: true, force: true }).catch(() => {});
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    const hint = code === 'ENOSPC' ? 'Free some disk space and try again.' : 'Check the path and its permissions.';
    const reason = messageOf(error).split(',')[0];
    throw new AssayError('WRITE_FAILED', `Could not write ${path}: ${reason}.`, { hint, cause: error });
  }
}

export const writeFileAtomically = (path: string, content: string | Uint8Array): Promise<void> =>
  writeAtomically(path, (partial) => writeFile(partial, content));
