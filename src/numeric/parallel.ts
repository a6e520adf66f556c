import { packageFile } from '../core/system/package.js';
import type { ThreadPool } from './pool.js';
import { callInTurns } from './steps.js';

export interface Parallelism {
  threads: number;
  signal?: AbortSignal;
}

/** The pool is loaded on demand, because the browser's build has none. */
const loadPool = async (size: number): Promise<ThreadPool> => (await import('./pool.js')).poolOf(size);

/** Starts the threads that `runJobs` will want, so that they load while the caller prepares its inputs. */
export async function startThreads(threads: number, wanted = threads): Promise<void> {
  if (threads > 1) (await loadPool(threads)).start(wanted);
}

/**
 * Calls `job` on each input, on worker threads when there are several, and gives the results in order.
 * `src/worker.ts`, or else the `bundle` of dist/, must export `job` as `name`. Inputs are copied, so keep large arrays
 * in shared memory.
 */
export async function runJobs<Input, Output>(
  name: string,
  job: (input: Input) => Output | Promise<Output>,
  inputs: readonly Input[],
  { threads, signal }: Parallelism,
  bundle?: string,
): Promise<Output[]> {
  if (threads <= 1 || inputs.length <= 1) {
    const outputs: Output[] = [];
    for (const input of inputs) outputs.push(await callInTurns(job, [input], signal));
    return outputs;
  }
  const file = bundle && packageFile('dist', bundle);
  const pool = await loadPool(threads);
  const results = new Array<Output>(inputs.length);
  let next = 0;
  const runInTurn = async (): Promise<void> => {
    for (let index = next++; index < inputs.length; index = next++) {
      results[index] = await pool.run<Output>(name, inputs[index], signal, file);
    }
  };
  try {
    await Promise.all(Array.from({ length: threads }, runInTurn));
  } catch (error) {
    next = inputs.length;
    throw error;
  }
  return results;
}

/**
 * Hands `job` to a worker thread, so that the caller can do other work until it awaits `result`.
 * With one thread, the job is done before this returns, in turns with the event loop, and `signal` can stop it.
 */
export async function runApart<Input, Output>(
  name: string,
  job: (input: Input) => Output,
  input: Input,
  threads: number,
  signal?: AbortSignal,
): Promise<{ result: Promise<Output> }> {
  if (threads <= 1) return { result: Promise.resolve(await callInTurns(job, [input], signal)) };
  const result = (await loadPool(threads)).run<Output>(name, input);
  // The caller may stop before it asks for the result.
  result.catch(() => {});
  return { result };
}
