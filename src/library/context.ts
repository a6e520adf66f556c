import { type Context, listening, type Notes, SILENT } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { type Finding, publicFinding } from '../core/findings.js';
import { HAS_THREADS, usableCores } from '../core/system/machine.js';
import { needsNode } from '../core/system/needs-node.js';

const MAX_THREADS = 256;

export interface Progress {
  message: string;
  /** From 0 to 1, where it is known. */
  fraction?: number;
}

export interface WorkOptions {
  /** Default: one for each core, within a container's quota. Results do not depend on it. */
  threads?: number;
  /** Cancels the work, which then rejects with the code `ABORTED`. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

export interface Listeners {
  /** Hears the message of each finding. */
  onWarning?(message: string): void;
  /** Hears each finding, with its code and its severity. */
  onFinding?(finding: Finding): void;
}

export const notesFor = ({ onWarning, onFinding }: Listeners): Notes =>
  listening((finding) => {
    onWarning?.(finding.message);
    onFinding?.(publicFinding(finding));
  });

export function createContext({ threads, signal, onProgress }: WorkOptions, { warn, count }: Notes = SILENT): Context {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS)) {
    throw new AssayError(
      'INVALID_ARGUMENT',
      `The number of threads is a whole number from 1 to ${MAX_THREADS}; got ${threads}.`,
    );
  }
  if (!HAS_THREADS && threads !== undefined && threads > 1)
    throw needsNode('More than one thread', { hint: 'Leave out `threads`. Results do not depend on it.' });
  return {
    // Each run replaces it with its experiment's; prediction draws no random numbers.
    seed: 0,
    threads: threads ?? usableCores(),
    signal,
    progress: (message, fraction) => onProgress?.({ message, fraction }),
    warn,
    count,
  };
}
