// The one file that a write to a store may touch.

import { randomBytes } from 'node:crypto';
import { AssayError } from '../../core/errors.js';
import { isHidden } from '../../data/files.js';
import { DEFAULT_FORMAT, hasExtension, WRITABLE_FORMATS } from '../../data/formats/index.js';
import { tableWriteRefusal } from '../../data/table-formats.js';
import type { TargetPlace } from '../connector.js';
import { alreadyExists, invalidKey } from '../place.js';
import { Folders } from './folders.js';
import { findFile, type Located } from './locate.js';
import { joinPath, nameOf, unlessDenied } from './store.js';

/** A folder whose name ends in one of these gets parts of that kind. */
const PART_EXTENSIONS = [...WRITABLE_FORMATS.map(({ name }) => name), 'tsv'];

/**
 * Returns the path of the file to write, or refuses the target. A URL that ends in a slash is a folder, to which a part
 * file is added.
 */
export async function fileToWrite(located: Located, target: TargetPlace): Promise<string> {
  const { store, root, path, isFolder } = located;
  const { mode = 'create', format } = target;
  const folders = new Folders(store);
  const existing = await unlessDenied(findFile(located));
  const inside = await folders.firstPage(path && `${path}/`);
  const entries = [...(inside?.files.map((file) => file.path) ?? []), ...(inside?.folders ?? [])].map(nameOf);
  const extension = format ?? PART_EXTENSIONS.find((one) => path.endsWith(`.${one}`)) ?? DEFAULT_FORMAT.name;
  const part = joinPath(path, `part-${Date.now()}-${randomBytes(4).toString('hex')}.${extension}`);

  const table = await folders.tableHolding([isFolder || entries.length > 0 ? part : path]);
  if (table) throw tableWriteRefusal({ ...table, folder: joinPath(root, table.folder) });
  if (!isFolder) {
    // S3 would put an object beside the folder, and a read of that name would then miss the folder's rows.
    if (entries.length > 0 && !existing?.size) {
      throw new AssayError('INVALID_ARGUMENT', `${root}/${path} is a folder.`, {
        hint: 'Name a file, or end the path with a slash to add a part.',
      });
    }
    if (existing && mode === 'create') throw alreadyExists(target, 'overwrite');
    return existing?.path ?? path;
  }

  const parts = entries.filter((name) => !isHidden(name));
  if (existing?.size && parts.length === 0)
    throw invalidKey('path', `${root}/${path} is a file, so no part can be added to it.`, 'Name a folder.');
  if (mode === 'create' && parts.length > 0) throw alreadyExists(target, 'append');
  const typed = WRITABLE_FORMATS.find((one) => one.kind === 'typed' && parts.every((name) => hasExtension(name, one)));
  if (typed && parts.length > 0 && extension !== typed.name) {
    const message = `The parts of ${root}/${path} are ${typed.title}. With a ${extension} part among them, the folder could not be read.`;
    throw invalidKey('format', message, `Set format: ${typed.name}.`);
  }
  return part;
}
