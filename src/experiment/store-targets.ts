// Checks the outputs that go to a database or a remote store. Unlike a local file, they cannot simply be written again.
import type { SourcePlace, TargetPlace } from '../connectors/connector.js';
import { connectorOf, locate } from '../connectors/index.js';
import { refuseEmptyingOutput, refuseUnsafeOverwrite } from '../connectors/overwrite.js';
import { invalidKey, isUrl } from '../connectors/place.js';
import { atKey } from '../core/errors.js';
import type { Experiment } from './engine.js';
import { isPerRun, targetOf } from './outputs.js';
import { reusePath } from './saved-model.js';

/** Refuses an overwrite that would destroy an input or another output. `checked` holds what the grid's earlier runs have checked. */
export async function checkOverwrites(
  { settings, folder }: Experiment,
  checked: Set<string>,
  signal?: AbortSignal,
): Promise<void> {
  const key = JSON.stringify([
    settings.outputs,
    Object.values(settings.data).filter((source) => 'url' in source || 'path' in source),
  ]);
  if (checked.has(key)) return;
  checked.add(key);
  const inputs = Object.entries(settings.data).map(([name, source]) => ({
    source: locate(source as SourcePlace, folder),
    at: ['data', name],
  }));
  const targets = settings.outputs.map((output) => locate(output, folder));
  for (const [index, target] of targets.entries()) {
    await refuseUnsafeOverwrite(target, ['outputs', index], inputs, signal);
    await atKey(['outputs', index], () => refuseEmptyingOutput(target, targets.slice(0, index), signal));
  }
}

/** Tries each target before any model is fitted, to find a wrong password or a table that already exists. */
export async function probeTargets(
  variants: readonly Experiment[],
  { probes, signal }: { probes: boolean; signal?: AbortSignal },
): Promise<void> {
  const seen = new Set<string>();
  for (const variant of variants) {
    for (const [index, output] of variant.settings.outputs.entries()) {
      const name = targetOf(output, variant.folder);
      const target: TargetPlace = locate(output, variant.folder);
      if (isPerRun(name) || (target.path && target.path === reusePath(variant))) continue;
      await atKey(['outputs', index], async () => {
        // Each run that beats those before it writes the grid's shared output again.
        if (
          seen.has(name) &&
          (target.mode === 'append' || (target.path?.endsWith('/') && isUrl(target.path) && !target.options))
        )
          throw invalidKey(
            'mode',
            `Several runs of the grid would add rows to ${name}.`,
            'Set mode: upsert, or put {run} in its name.',
          );
        if (!seen.has(name) && probes) await connectorOf(target)?.probe?.(target, signal);
      });
      seen.add(name);
    }
  }
}
