// Flushes files and folders to the disk. Without this, a power cut after a rename can leave the new name on an empty file.
import { closeSync, fsyncSync, openSync } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

/**
 * Errors that are safe to ignore: some network and FUSE file systems cannot sync, and on Windows a virus scanner may
 * hold the file.
 */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'EPERM', 'EACCES', 'EBUSY', 'EBADF', 'EROFS', 'EISDIR'];

async function syncFile(path: string): Promise<void> {
  try {
    // Windows syncs only a file that is open for writing.
    const file = await open(path, process.platform === 'win32' ? 'r+' : 'r');
    await file.sync().finally(() => file.close());
  } catch (error) {
    if (!CANNOT_SYNC.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

/** Syncs a file, or a folder and all that is in it. Fails if the disk does not take the data. */
export async function syncContent(path: string): Promise<void> {
  if ((await stat(path)).isDirectory()) {
    await Promise.all((await readdir(path)).map((name) => syncContent(join(path, name))));
    if (process.platform === 'win32') return;
  }
  await syncFile(path);
}

/** Syncs the names in a folder. It never throws, because others may already have seen the change. */
export function syncNames(folder: string): void {
  if (process.platform === 'win32') return;
  try {
    const descriptor = openSync(folder, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // At worst a power cut brings back the old name, whose content is whole too.
  }
}
