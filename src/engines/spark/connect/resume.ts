// Keeps a query's replies coming when the connection breaks, by Spark Connect's reattachable execution.
import { setTimeout as pause } from 'node:timers/promises';
import type { ServiceError } from '@grpc/grpc-js';
import { isBrokenStream } from './faults.js';
import type { ExecuteResponse } from './protocol.js';

/** Fifteen seconds in all: long enough for a proxy to restart, and short enough to report a lost server soon. */
const WAITS_MS = [100, 400, 1500, 3000, 5000, 5000];

export interface Execution {
  start(): AsyncIterable<ExecuteResponse>;
  /** The replies that follow this one; all of them when there is none. */
  reattach(lastResponseId?: string): AsyncIterable<ExecuteResponse>;
}

/** Waits before the next try, or throws the error if trying again would not help. */
async function waitOrRaise(error: unknown, failures: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted || !isBrokenStream(error) || failures >= WAITS_MS.length) throw error;
  await pause(WAITS_MS[failures], undefined, { signal });
}

/** Retries a call when the connection breaks. Use it only for calls that are safe to repeat. */
export async function retried<T>(call: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await call();
    } catch (error) {
      await waitOrRaise(error, failures, signal);
    }
  }
}

/** Yields each reply once, in order. It also reattaches to healthy streams, which the server ends every two minutes. */
export async function* resumed(execution: Execution, signal?: AbortSignal): AsyncGenerator<ExecuteResponse> {
  let lastId: string | undefined;
  let [isSent, isComplete, failures] = [false, false, 0];
  while (!isComplete) {
    const replies = isSent ? execution.reattach(lastId) : execution.start();
    const wasSent: boolean = isSent;
    isSent = true;
    try {
      for await (const reply of replies) {
        [lastId, failures] = [reply.responseId, 0];
        isComplete ||= reply.resultComplete !== undefined;
        yield reply;
      }
    } catch (error) {
      if (isComplete) return;
      // Only a plan that never arrived is sent again, so no write is made twice.
      const neverArrived = wasSent && !lastId && /OPERATION_NOT_FOUND/.test((error as ServiceError).details);
      if (neverArrived) isSent = false;
      else await waitOrRaise(error, failures++, signal);
    }
  }
}
