import type { Tinypool } from 'tinypool';
import { throwIfAborted } from '../core/errors.js';
import { packageFile } from '../core/package.js';

export interface Parallelism {
  threads: number;
  signal?: AbortSignal;
}

const pools = new Map<number, Promise<Tinypool>>();
const IDLE_MILLISECONDS = 5000;

function poolOf(size: number): Promise<Tinypool> {
  const pool =
    pools.get(size) ??
    import('tinypool').then(
      // Idle threads do not hold the process open.
      ({ Tinypool }) =>
        new Tinypool({
          filename: packageFile('dist', 'worker.js'),
          minThreads: 0,
          maxThreads: size,
          idleTimeout: IDLE_MILLISECONDS,
          execArgv: [],
        }),
    );
  pools.set(size, pool);
  return pool;
}

/** Starts the threads that `runJobs` will want, so that they load while the caller prepares its inputs. */
export function startThreads(threads: number): void {
  // A thread that cannot start fails the real job too, which reports it.
  runJobs('idle', idle, new Array(threads).fill(0), { threads }).catch(() => {});
}

export function idle(): void {}

/**
 * Calls `job` on each input, on worker threads when there are several, and gives the results in order.
 * `src/worker.ts` must export `job` as `name`. Inputs are copied, so keep large arrays in shared memory.
 */
export async function runJobs<Input, Output>(
  name: string,
  job: (input: Input) => Output,
  inputs: readonly Input[],
  { threads, signal }: Parallelism,
): Promise<Output[]> {
  if (threads <= 1 || inputs.length <= 1) {
    return inputs.map((input) => {
      throwIfAborted(signal);
      return job(input);
    });
  }
  const pool = await poolOf(threads);
  const results = new Array<Output>(inputs.length);
  let next = 0;
  const lane = async (): Promise<void> => {
    for (let index = next++; index < inputs.length; index = next++) {
      results[index] = await pool.run(inputs[index], { name, signal });
    }
  };
  try {
    await Promise.all(Array.from({ length: threads }, lane));
  } catch (error) {
    next = inputs.length;
    throwIfAborted(signal);
    throw error;
  }
  return results;
}
