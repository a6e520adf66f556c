// An overwrite must not replace a file that its rows came from, however the two are spelled.
import { AssayError, isInputFault } from '../../core/errors.js';
import type { TargetPlace } from '../connector.js';
import { findFile, locate } from './locate.js';
import { mayOverlap } from './overlap.js';
import { filesAt } from './source-files.js';
import { namesOf, type OpenStore, type RemoteFile, unlessDenied } from './store.js';

/** Some stores treat a doubled slash as a single one. */
const isSameFile = (a: RemoteFile, b: RemoteFile): boolean =>
  namesOf(a.path).join('/') === namesOf(b.path).join('/') && a.inode === b.inode;

/** `inputs` are paths of any kind. `openerOf` gives nothing for one that only a cluster can reach. */
export async function checkApart(
  openerOf: (path: string) => OpenStore | undefined,
  target: TargetPlace & { path: string },
  inputs: readonly string[],
  signal?: AbortSignal,
): Promise<void> {
  const open = openerOf(target.path);
  const suspects = inputs.filter((input) => mayOverlap(target.path, input));
  if (!open || suspects.length === 0) return;
  const replaced = await unlessDenied(findFile(await locate(open, target, signal)));
  if (!replaced) return;
  for (const path of suspects) {
    const openInput = openerOf(path);
    // A source that is missing or malformed is reported when it is read.
    const files =
      openInput &&
      (await locate(openInput, { path, timeout: target.timeout }, signal)
        .then(filesAt)
        .catch((error) => (isInputFault(error) ? [] : Promise.reject(error))));
    if (files && !files.some(({ file }) => isSameFile(file, replaced))) continue;
    const how = path === target.path ? '' : `, by way of ${path}`;
    const message = `The output ${target.path} ${files ? 'is also' : 'may also be'} an input${how}, and would be overwritten.`;
    throw new AssayError('INVALID_ARGUMENT', message, { path: ['path'], hint: 'Write to another file.' });
  }
}
