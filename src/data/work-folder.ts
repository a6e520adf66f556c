import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AssayError, messageOf } from '../core/errors.js';
import { OWNER, removeAbandoned, removeAtExit } from '../core/system/leftovers.js';

const PREFIX = 'assay-work-';

const releases = new Map<string, () => void>();

export function removeWorkFolder(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  releases.get(folder)?.();
  releases.delete(folder);
}

/** Removes the work folders of processes that were killed. */
export const removeAbandonedWork = (): string[] => removeAbandoned(tmpdir(), PREFIX);

function makeFolder(): string {
  try {
    return mkdtempSync(join(tmpdir(), `${PREFIX}${OWNER}`));
  } catch (cause) {
    const reason = messageOf(cause).split(',')[0];
    const variable = process.platform === 'win32' ? 'TEMP' : 'TMPDIR';
    throw new AssayError('WRITE_FAILED', `Could not write in the temporary folder ${tmpdir()}: ${reason}.`, {
      hint: `Set ${variable} to a folder that exists, may be written to and has room.`,
      cause,
    });
  }
}

/** A private folder for spilled and converted data, removed at the latest when the process exits. */
export function makeWorkFolder(): string {
  removeAbandonedWork();
  const folder = makeFolder();
  releases.set(folder, removeAtExit(folder));
  return folder;
}
