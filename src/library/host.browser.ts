import { needsNode } from '../core/system/needs-node.js';
import type { Replaces } from '../core/system/replaces.js';
import type { Config } from '../experiment/overrides.js';
import { readModelBytes } from '../model/file/disk.browser.js';
import { TASKS } from '../tasks/index.js';

export function refuseUnavailable({ task, prep }: Config): void {
  // A task with a run loop of its own reads its rows through SQL.
  if (Object.entries(TASKS).some(([name, { runLoop }]) => name === task && runLoop))
    throw needsNode(`The task "${task}"`, { path: ['task'] });
  if (!Array.isArray(prep) || prep.length === 0) return;
  throw needsNode('"prep"', { path: ['prep'], hint: 'Filter the rows and add any columns in your own code first.' });
}

export async function importPlugins(names: readonly string[]): Promise<never[]> {
  if (names.length === 0) return [];
  throw needsNode(`Loading the plug-in module "${names[0]}"`, {
    hint: 'Import the plug-in yourself, and list the object under `plugins`.',
  });
}

/** A page has no stored runs, so a name can only be a path, which reading refuses. */
export const findModel = (): Promise<never> => readModelBytes();

export async function openSql(): Promise<never> {
  throw needsNode('SQL');
}

export async function saveModelAt(): Promise<never> {
  throw needsNode('`model.save`', { hint: 'Keep or download the bytes of `model.toBytes()`.' });
}

type _Checked = Replaces<typeof import('./host.js'), typeof import('./host.browser.js')>;
