// What each thread of numeric/pool.ts runs. It must wait for jobs in its event loop, not in `Atomics.wait`: Deno takes a
// message off the port early, and cannot deliver it to a thread that is blocked.

import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { JobReply, JobRequest } from './numeric/pool.js';

const port = parentPort as MessagePort;
const reply = (message: JobReply): void => port.postMessage(message);

type JobModule = Record<string, (input: unknown) => unknown>;
const modules = new Map<string, Promise<JobModule>>();

function moduleAt(url: string): Promise<JobModule> {
  const module = modules.get(url) ?? import(url);
  modules.set(url, module);
  return module;
}

// If it cannot load, the first job that needs it reports that.
moduleAt(workerData).catch(() => {});

port.on('message', async ({ url, name, input }: JobRequest) => {
  try {
    reply({ output: await (await moduleAt(url))[name](input) });
  } catch (error) {
    // Node 20 sends a DOMException as an empty object.
    reply({ error: error instanceof DOMException ? new Error(error.message) : error });
  }
});
port.on('messageerror', (error) => reply({ error }));
