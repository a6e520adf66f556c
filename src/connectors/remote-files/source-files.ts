// The files that a path, a glob or a folder stands for in a store. The rules and the order are those of local files.
import { AssayError } from '../../core/errors.js';
import {
  type InputFile,
  isHidden,
  nameOrder,
  nothingFound,
  partitionIn,
  segmentPattern,
  WILDCARD,
} from '../../data/files.js';
import { tableRefusal } from '../../data/table-formats.js';
import { inParallel } from '../in-parallel.js';
import { Folders } from './folders.js';
import { findFile, type Located } from './locate.js';
import { joinPath, nameOf, namesOf, parentOf, type RemoteFile } from './store.js';

export interface SourceFile {
  file: RemoteFile;
  partition: InputFile['partition'];
}

/** A file, or else a folder, and the segments of the glob that are left to match under it. */
interface Match {
  name: string;
  path: string;
  file?: RemoteFile;
  segments: readonly string[];
}

/** A folder that some program named `.` or `..` does not count as hidden. */
const isDots = (name: string): boolean => name === '.' || name === '..';

async function matchesIn(folders: Folders, match: Match): Promise<Match[]> {
  const { path, file, segments } = match;
  const [segment = '*', ...rest] = segments;
  if (file) return segments.every((each) => each === '**') ? [{ ...match, segments: [] }] : [];
  if (segments.length === 0 || segment === '**') await folders.load(path);
  const listing = await folders.entries(path, segment.split(WILDCARD)[0]);
  const subfolders = new Set(listing.folders);
  const entries: Omit<Match, 'segments'>[] = [
    // An empty object may stand for a folder.
    ...listing.files
      .filter(({ path, size }) => size > 0 || !subfolders.has(`${path}/`))
      .map((file) => ({ path: file.path, file })),
    ...listing.folders.map((path) => ({ path })),
  ]
    .map((entry) => ({ ...entry, name: nameOf(entry.path) }))
    .sort((a, b) => nameOrder(a.name, b.name));
  const exact = segments.length > 0 ? entries.filter(({ name }) => name === segment) : [];
  if (exact.length > 0) return exact.map((entry) => ({ ...entry, segments: rest }));
  const visible = entries.filter(({ name }) => !isHidden(name) || isDots(name));
  if (segment === '**') return [{ ...match, segments: rest }, ...visible.map((entry) => ({ ...entry, segments }))];
  const pattern = segmentPattern(segment);
  return visible.filter(({ name }) => pattern.test(name)).map((entry) => ({ ...entry, segments: rest }));
}

/** Goes down one level at a time, so that only the folders that match are listed. */
async function expand(folders: Folders, start: Match[]): Promise<RemoteFile[]> {
  let matches = start;
  while (matches.some(({ file, segments }) => !file || segments.length > 0))
    matches = (await inParallel(matches, (match) => matchesIn(folders, match))).flat();
  return [...new Map(matches.map(({ path, file }) => [path, file as RemoteFile])).values()];
}

/** The folder before a path's first wildcard. */
function baseOf(path: string): string {
  const wild = path.search(WILDCARD);
  const base = (wild < 0 ? path : parentOf(`${path.slice(0, wild)}*`)).replace(/\/+$/, '');
  return base && `${base}/`;
}

export async function filesAt(located: Located): Promise<SourceFile[]> {
  const { store, root, path, literalPath, isFolder } = located;
  const isGlob = WILDCARD.test(path);
  const exact = isGlob || isFolder ? undefined : await findFile(located);
  if (exact?.size) return [{ file: exact, partition: [] }];

  const folders = new Folders(store);
  const depth = namesOf(baseOf(path)).length;
  const segments = namesOf(path).slice(depth);
  const bases = [...new Set([baseOf(path), baseOf(literalPath)])];
  const files = await expand(
    folders,
    bases.map((base) => ({ name: nameOf(base), path: base, segments })),
  );
  if (files.length === 0) {
    const file = isFolder && !isGlob ? await findFile(located) : exact;
    if (file) return [{ file, partition: [] }];
    const given = `${root}/${path}`;
    if (isGlob) throw nothingFound(given, 'glob');
    const beside = await folders.firstPage(parentOf(path));
    if (path === '' || beside?.folders.includes(`${path}/`)) throw nothingFound(given, 'folder');
    throw nothingFound(
      given,
      'file',
      beside?.files.map((file) => nameOf(file.path)),
    );
  }

  const dotted = files.find((file) => namesOf(file.path).some(isDots));
  if (dotted) {
    throw new AssayError('UNSUPPORTED', 'This key has "." or ".." as a folder, so no URL can name it.', {
      file: `${root}/${dotted.path}`,
      hint: 'Rename it, or leave it out with a glob.',
    });
  }
  const table = await folders.tableHolding(files.map((file) => file.path));
  if (table) throw tableRefusal({ ...table, folder: joinPath(root, table.folder) });
  return files.map((file) => ({ file, partition: partitionIn(namesOf(file.path).slice(depth, -1)) }));
}
