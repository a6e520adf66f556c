// An overwrite must not empty a table that its rows came from. A table can have many names, so Assay asks the store.
import { AssayError, atKey, type KeyPath } from '../core/errors.js';
import type { Connector, Reach, SourcePlace, StoredTable, TargetPlace } from './connector.js';
import { connectorOf } from './index.js';
import { allows, describePlace } from './place.js';
import { refuseReplacingFile } from './remote-files/index.js';

export interface Input {
  /** As `locate` returns it. */
  source: SourcePlace;
  /** The key that its errors point to. */
  at: KeyPath;
}

const mayBeOneServer = (a: { server: string }, b: { server: string }): boolean =>
  a.server.startsWith(b.server) || b.server.startsWith(a.server);

const isOneServer = (a: StoredTable, b: StoredTable): boolean => a.server === b.server;

const sharedTable = (a: Reach, b: Reach, isOne: typeof isOneServer): StoredTable | undefined =>
  a.tables.find((own) => b.tables.some((other) => own.name === other.name && isOne(own, other)));

/** Undefined unless the target is an overwrite of a table. */
const overwritingConnector = (target: TargetPlace): Connector | undefined =>
  target.url !== undefined && target.mode === 'overwrite' ? connectorOf(target) : undefined;

function replacesInput(target: TargetPlace, at: KeyPath, source: SourcePlace): AssayError {
  const place = describePlace(target);
  const how = describePlace(source) === place ? '' : `, by way of ${source.table ?? 'a query'}`;
  return new AssayError(
    'INVALID_ARGUMENT',
    `The table ${place} is also an input${how}, and its rows would be replaced.`,
    {
      path: at,
      hint: 'Write to another table, or set mode: upsert. To replace the input knowingly, add `allow: replace-source` to the output.',
    },
  );
}

function checkApart(emptied: Reach, read: Reach, target: TargetPlace, at: KeyPath, source: SourcePlace): void {
  if (sharedTable(emptied, read, isOneServer)) throw replacesInput(target, at, source);
  const sameName = sharedTable(emptied, read, mayBeOneServer);
  const why = sameName
    ? `it reads ${sameName.name} through a replica or a foreign table, which may stand for the same one`
    : mayBeOneServer(emptied, read) && read.hidden;
  if (!why) return;
  const message = `Assay cannot tell whether overwriting ${target.into} would replace the rows of the input ${describePlace(source)}: ${why}.`;
  throw new AssayError('INVALID_ARGUMENT', message, {
    path: at,
    hint: `If you know that the input does not read ${target.into}, add \`allow: replace-source\` to the output. Or set mode: upsert.`,
  });
}

/**
 * Refuses an overwrite that would, or might, touch more than its target. An upsert may write scores back into their
 * source.
 */
export async function refuseUnsafeOverwrite(
  target: TargetPlace,
  at: KeyPath,
  inputs: readonly Input[],
  signal?: AbortSignal,
): Promise<void> {
  const sources = inputs.map(({ source }) => source);
  await atKey(at, () => refuseReplacingFile(target, sources, signal));
  const connector = overwritingConnector(target);
  if (!connector) return;
  const emptied = await atKey(at, () => connector.overwritten?.(target, signal));
  if (allows(target, 'replace-source')) return;
  for (const { source, at: sourceAt } of inputs) {
    if (source.url === undefined || connectorOf(source) !== connector) continue;
    const { reach } = connector;
    if (reach && emptied) checkApart(emptied, await atKey(sourceAt, () => reach(source, signal)), target, at, source);
  }
}

/**
 * Refuses an overwrite of a table that an earlier output fills under another name. A table that is not there yet cannot
 * be asked about.
 */
export async function refuseEmptyingOutput(
  target: TargetPlace,
  earlier: readonly TargetPlace[],
  signal?: AbortSignal,
): Promise<void> {
  const connector = overwritingConnector(target);
  const others = earlier.filter((other) => other.url !== undefined && connectorOf(other) === connector);
  const emptied = others.length ? await connector?.overwritten?.(target, signal) : undefined;
  if (!emptied) return;
  for (const { url, into, family, timeout } of others) {
    const filled = await connector?.reach?.({ url, table: into, family, timeout }, signal).catch((error) => {
      if (!(error instanceof AssayError) || error.code !== 'FILE_NOT_FOUND') throw error;
    });
    if (!filled || !sharedTable(emptied, filled, isOneServer)) continue;
    const message = `Overwriting ${target.into} would delete the rows that an earlier output writes to ${into}.`;
    throw new AssayError('INVALID_EXPERIMENT', message, { hint: 'Write to another table, or set mode: append.' });
  }
}
