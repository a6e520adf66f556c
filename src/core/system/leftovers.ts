// Working files that must not outlive their process: removed at exit, or by a later process if this one is killed.
import { createHash } from 'node:crypto';
import { readdirSync, readlinkSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';

function processNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}

/** Identifies this host, because machines and containers that share a folder have separate process ids. */
export const HOST = createHash('sha256').update(`${hostname()}${processNamespace()}`).digest('hex').slice(0, 8);

/** Follows the prefix in a working file's name, so that `removeAbandoned` can tell whose it is. */
export const OWNER = `${HOST}-${process.pid}-`;

const inUse = new Set<string>();

export function removeLeftovers(): void {
  for (const path of inUse) {
    try {
      rmSync(path, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // The next process tries again.
    }
  }
}

/** Removes the path when the process ends. Call the returned function to keep it. */
export function removeAtExit(path: string): () => void {
  if (inUse.size === 0) process.on('exit', removeLeftovers);
  inUse.add(path);
  return () => {
    if (inUse.delete(path) && inUse.size === 0) process.off('exit', removeLeftovers);
  };
}

export function hasEnded(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Removes the files that ended processes of this host left in the folder, and returns their names. */
export function removeAbandoned(folder: string, prefix: string): string[] {
  const start = `${prefix}${HOST}-`;
  const removed: string[] = [];
  try {
    for (const name of readdirSync(folder)) {
      const pid = name.startsWith(start) ? Number.parseInt(name.slice(start.length), 10) : 0;
      if (!(pid > 0 && hasEnded(pid))) continue;
      rmSync(join(folder, name), { recursive: true, force: true });
      removed.push(name);
    }
  } catch {
    // No folder yet, or another user's files, which are theirs to remove.
  }
  return removed;
}
