import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, relative, resolve, sep } from 'node:path';
import { AssayError, messageOf, suggest } from '../core/errors.js';
import { escapeRegExp } from '../core/regexp.js';
import { type FoundTable, MARKER_FOLDERS, tableAbove, tableRefusal, tableWriteRefusal } from './table-formats.js';

export interface InputFile {
  path: string;
  /** Set when `path` is a working copy. Messages name this original, and its extension helps to detect the format. */
  origin?: string;
  /** Columns named by folders such as `day=2024-01-31` between the source's root and the file. */
  partition: [name: string, value: string][];
}

const HIVE_BLANK = '__HIVE_DEFAULT_PARTITION__';
const MAX_FOLDER_DEPTH = 16;
export const WILDCARD = /[*?[{]/;

/** Spark's `_SUCCESS` and `.crc` files, and Excel's lock files. */
export const isHidden = (name: string): boolean => /^(?:[._]|~\$)/.test(name);
export const nameOrder = new Intl.Collator('en', { numeric: true }).compare;

export function unreadable(path: string, cause: unknown): unknown {
  if (!(cause as NodeJS.ErrnoException).syscall) return cause;
  const message = `Could not read ${path}: ${messageOf(cause).split(',')[0]}.`;
  return new AssayError('FILE_NOT_FOUND', message, { hint: 'Check the path and its permissions.', cause });
}

function kindAt(path: string): 'folder' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

function namesIn(folder: string): string[] {
  if (kindAt(folder) !== 'folder') return [];
  try {
    return readdirSync(folder)
      .filter((name) => !isHidden(name))
      .sort(nameOrder);
  } catch (error) {
    throw unreadable(folder, error);
  }
}

function filesUnder(path: string, depth = 0): string[] {
  if (kindAt(path) === 'file') return [path];
  return depth > MAX_FOLDER_DEPTH ? [] : namesIn(path).flatMap((name) => filesUnder(join(path, name), depth + 1));
}

export function segmentPattern(segment: string, ignoresCase = false): RegExp {
  const source = segment.replace(/\*+|\[!?(?:[a-z]-[a-z]|\d-\d|\w)+\]|\{[^{}]*\}|./gs, (token) => {
    if (token[0] === '*') return '.*';
    if (token.length === 1) return token === '?' ? '.' : escapeRegExp(token);
    if (token[0] === '{') return `(?:${token.slice(1, -1).split(',').map(escapeRegExp).join('|')})`;
    return token.replace('[!', '[^').replace(/(.)-(.)/g, (range, from, to) => (from <= to ? range : to));
  });
  return new RegExp(`^${source}$`, ignoresCase ? 'si' : 's');
}

function expand(folder: string, segments: readonly string[], depth = 0): string[] {
  if (segments.length === 0) return filesUnder(folder);
  const [segment, ...rest] = segments;
  if (depth > MAX_FOLDER_DEPTH) return [];
  if (!WILDCARD.test(segment) || kindAt(join(folder, segment))) return expand(join(folder, segment), rest, depth);
  if (segment === '**') {
    const deeper = namesIn(folder).flatMap((name) => expand(join(folder, name), segments, depth + 1));
    return [...expand(folder, rest, depth), ...deeper];
  }
  // On Windows, `*.csv` matches B.CSV in every other program.
  const pattern = segmentPattern(segment, process.platform === 'win32');
  return namesIn(folder).flatMap((name) => (pattern.test(name) ? expand(join(folder, name), rest, depth) : []));
}

/** The columns that folders with these names stand for. */
export function partitionIn(folders: readonly string[]): InputFile['partition'] {
  const unescaped = (text: string): string =>
    text.replace(/%([0-7][0-9A-F])/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return folders.flatMap((folder): InputFile['partition'] => {
    const [, name, value] = /^([^=]+)=(.*)$/.exec(folder) ?? [];
    return name ? [[unescaped(name), value === HIVE_BLANK ? '' : unescaped(value)]] : [];
  });
}

export const partitionOf = (root: string, path: string): InputFile['partition'] =>
  partitionIn(relative(root, dirname(path)).split(sep));

/**
 * Lists a folder, including hidden names. Returns nothing if the user may not read it, as can happen above the data.
 */
function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** The path with its links followed, as far as it exists. */
export function realPathOf(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

/**
 * The Delta Lake or similar table that holds any of these files. It follows links, as one may lead into such a table.
 */
function localTableHolding(paths: readonly string[]): FoundTable | undefined {
  const oneInEachFolder = [...new Map(paths.map((path) => [dirname(path), path])).values()];
  const files = oneInEachFolder.flatMap((path) => [path, realPathOf(path)]).map((path) => path.replaceAll(sep, '/'));
  const table = tableAbove(files, (folder) =>
    entriesOf(`${folder}/`).flatMap((name) =>
      MARKER_FOLDERS.includes(name) ? entriesOf(`${folder}/${name}`).map((entry) => `${name}/${entry}`) : name,
    ),
  );
  return table && { ...table, folder: resolve(`${table.folder}/`) };
}

export function refuseWriteIntoTable(path: string): void {
  const table = localTableHolding([resolve(path)]);
  if (table) throw tableWriteRefusal(table);
}

/** `neighbours` are the names beside a missing file. */
export function nothingFound(given: string, kind: 'file' | 'folder' | 'glob', neighbours: string[] = []): AssayError {
  if (kind === 'folder') return new AssayError('FILE_NOT_FOUND', `The folder ${given} holds no data files.`);
  if (kind === 'glob') return new AssayError('FILE_NOT_FOUND', `No file matches ${given}.`);
  const near = suggest(basename(given), neighbours);
  const hint = near.startsWith('Did you mean') ? near : 'Check the path.';
  return new AssayError('FILE_NOT_FOUND', `There is no file ${given}.`, { hint });
}

/** The files that a path, a glob or a folder stands for, in the order of their names. */
export function findFiles(given: string): InputFile[] {
  const path = resolve(given);
  const kind = kindAt(path);
  if (kind === 'file') return [{ path, partition: [] }];
  let root = path;
  while (!kind && WILDCARD.test(root)) root = dirname(root);
  const top = parse(path).root;
  const paths = [...new Set(expand(top, path.slice(top.length).split(sep)))];
  const table = localTableHolding(paths);
  if (table) throw tableRefusal(table);
  if (paths.length > 0) return paths.map((file) => ({ path: file, partition: partitionOf(root, file) }));
  if (kind || root !== path) throw nothingFound(given, kind ?? 'glob');
  throw nothingFound(given, 'file', namesIn(dirname(path)));
}
