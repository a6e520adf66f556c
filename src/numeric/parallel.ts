import type { Tinypool } from 'tinypool';
import { throwIfAborted } from '../core/errors.js';
import { packageFile } from '../core/system/package.js';
import { callInTurns } from './steps.js';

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
export async function startThreads(threads: number, wanted = threads): Promise<void> {
  // A thread that cannot start fails the real job too, which reports it.
  for (let thread = 0; threads > 1 && thread < Math.min(threads, wanted); thread++)
    await runApart('idle', idle, undefined, threads);
}

/** Waits until a worker thread can take jobs. A caller that is about to block the event loop must await this first. */
export async function threadReady(threads: number): Promise<void> {
  await (await runApart('idle', idle, undefined, threads)).result;
}

export function idle(): void {}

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
  const filename = bundle && packageFile('dist', bundle);
  const pool = await poolOf(threads);
  const results = new Array<Output>(inputs.length);
  let next = 0;
  const runInTurn = async (): Promise<void> => {
    for (let index = next++; index < inputs.length; index = next++) {
      results[index] = await pool.run(inputs[index], { name, signal, filename });
    }
  };
  try {
    await Promise.all(Array.from({ length: threads }, runInTurn));
  } catch (error) {
    next = inputs.length;
    throwIfAborted(signal);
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
  const result: Promise<Output> = (await poolOf(threads)).run(input, { name });
  // The caller may stop before it asks for the result.
  result.catch(() => {});
  return { result };
}
