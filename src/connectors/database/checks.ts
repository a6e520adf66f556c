// Checks a write to an existing table. They run before any work, and again once other writers are locked out.

import { type AssayError, listOf } from '../../core/errors.js';
import { matchColumn } from '../../core/table/columns.js';
import type { Reach, TargetPlace } from '../connector.js';
import { allows, alreadyExists, invalidKey } from '../place.js';
import type { ExistingTable } from './connection.js';

export const cascadeFault = (into: string, dependants: readonly string[]): AssayError =>
  invalidKey(
    'mode',
    `Deleting the rows of ${into} would cascade to ${listOf(dependants)}.`,
    'Set mode: upsert, or write to another table. To let those rows change too, add `allow: cascade` to the output.',
  );

/** Returns the stored tables that the overwrite would empty. */
export async function checkOverwrite(existing: ExistingTable, target: TargetPlace): Promise<Reach> {
  const { into = '' } = target;
  const { reach, dependants, doubt } = await existing.deletion();
  if (allows(target, 'cascade')) return reach;
  if (dependants.length) throw cascadeFault(into, dependants);
  if (!doubt) return reach;
  throw invalidKey(
    'mode',
    `Assay cannot tell whether deleting the rows of ${into} would change other tables: ${doubt}.`,
    'Set mode: upsert. If you know that the deletion does no harm, add `allow: cascade` to the output.',
  );
}

function checkUpsert({ columns, uniqueKeys, heirs = [] }: ExistingTable, target: TargetPlace): void {
  const { into, key = [] } = target;
  if (heirs.length && !allows(target, 'cascade')) {
    const message = `An upsert into ${into} would also change the tables that inherit from it: ${listOf(heirs)}.`;
    throw invalidKey(
      'mode',
      message,
      'Write to one of those. To let their rows change too, add `allow: cascade` to the output.',
    );
  }
  const keys = key.map((name) => matchColumn(columns, name)?.name ?? name);
  if (uniqueKeys.some((unique) => unique.every((name) => keys.includes(name)))) return;
  const choices = uniqueKeys.map((unique) => `[${unique.join(', ')}]`);
  throw invalidKey(
    'key',
    `No primary key or unique index of ${into} is on ${listOf(keys)}, so a key could mean several rows.`,
    choices.length ? `Add one, or use: ${choices.join(' or ')}.` : 'Add one.',
  );
}

export async function checkExisting(existing: ExistingTable, target: TargetPlace): Promise<void> {
  const { mode = 'create' } = target;
  if (mode === 'create') throw alreadyExists(target);
  if (mode === 'upsert') checkUpsert(existing, target);
  if (mode === 'overwrite') await checkOverwrite(existing, target);
}
