import { once } from 'node:events';
import { serveRuns } from '../library/serve.js';
import { terminalListeners } from './findings.js';
import { interruption } from './flags.js';
import { type CommonFlags, print } from './output.js';

export async function ui({ dir, json, port }: CommonFlags & { port: number }): Promise<void> {
  const stopped = once(interruption(), 'abort');
  const { url, close } = await serveRuns({ dir, port, ...terminalListeners });
  print(json ? JSON.stringify({ url }) : `The runs are at ${url}. Ctrl-C stops this.`);
  await stopped;
  await close();
}
