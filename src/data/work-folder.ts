import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';

/** Containers may share a temporary folder and not their process ids, so the host is part of the name. */
const PREFIX = `assay-work-${createHash('sha256').update(hostname()).digest('hex').slice(0, 8)}-`;

const inUse = new Set<string>();

export function removeWorkFolder(folder: string): void {
  inUse.delete(folder);
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  if (inUse.size === 0) process.off('exit', removeAll);
}

function removeAll(): void {
  for (const folder of inUse) removeWorkFolder(folder);
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** A killed process cannot tidy up, so the next one does. */
function removeAbandoned(): void {
  try {
    for (const name of readdirSync(tmpdir())) {
      const pid = name.startsWith(PREFIX) ? Number.parseInt(name.slice(PREFIX.length), 10) : 0;
      if (pid > 0 && hasEnded(pid)) rmSync(join(tmpdir(), name), { recursive: true, force: true });
    }
  } catch {
    // Another user's folder, which is theirs to remove.
  }
}

/** A private folder for spilled and converted data, removed at the latest when the process exits. */
export function makeWorkFolder(): string {
  removeAbandoned();
  const folder = mkdtempSync(join(tmpdir(), `${PREFIX}${process.pid}-`));
  if (inUse.size === 0) process.on('exit', removeAll);
  inUse.add(folder);
  return folder;
}
