// What the command does when its output is closed or full, and when it is told to stop.
import { fstatSync, writeFileSync } from 'node:fs';
import { aroundWrites } from '../core/system/atomic.js';
import { removeLeftovers } from '../core/system/leftovers.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

let holders = 0;
/** Why some of standard output did not arrive. */
let lost: Error | undefined;

function stop(signal: NodeJS.Signals): void {
  // Another listener winds the work up, and the files go at exit.
  if (process.listenerCount(signal) > 1) return;
  removeLeftovers();
  process.off(signal, stop);
  process.kill(process.pid, signal);
}

/**
 * Makes Ctrl-C remove working files before it ends the process, until the returned function is called. At other times
 * there is no handler, so that Ctrl-C acts at once even while a model is being fitted on this thread.
 */
export function tidyOnSignal(): () => void {
  if (holders++ === 0) for (const signal of SIGNALS) process.prependListener(signal, stop);
  return () => {
    if (--holders === 0) for (const signal of SIGNALS) process.off(signal, stop);
  };
}

/** Node treats a partial write to a file, as on a full disk, as complete. This makes it an error. */
function writeWholeChunks(): void {
  process.stdout._write = (chunk, _encoding, done) => {
    try {
      writeFileSync(process.stdout.fd, chunk);
    } catch (error) {
      lost ??= error as Error;
      return done(error as Error);
    }
    done();
  };
}

/** The work goes on when nobody reads what it prints, as after `| head`. Any other loss of output fails the command. */
export function guardProcess(): void {
  aroundWrites(tidyOnSignal);
  if (fstatSync(process.stdout.fd).isFile()) writeWholeChunks();
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') lost ??= error;
  });
  process.on('exit', (code) => {
    if (!lost || code !== 0) return;
    process.stderr.write(`Error: Could not write the output: ${lost.message}.\n`);
    process.exitCode = 1;
  });
}
