// Local files. An output file appears whole or not at all.
import { existsSync } from 'node:fs';
import { readFile } from '../data/read.js';
import { checkOutputPath, writeRows } from '../data/write.js';
import type {
  Connector,
  OutgoingRows,
  Read,
  ReadRequest,
  SourcePlace,
  TargetPlace,
  WriteRequest,
} from './connector.js';
import { alreadyExists, invalidKey, localFileOf, refuseKeys } from './place.js';
import { hasListed, renamedRows } from './tables/mapping.js';

export function checkFileTarget(target: TargetPlace, isFolder = false): void {
  const { mode } = target;
  refuseKeys(target, (key) => ['into', 'family', 'key', 'allow'].includes(key), 'a file');
  if (hasListed(target)) throw invalidKey('columns', '`listed` is for a table in a store.');
  if (mode !== 'upsert' && (mode !== 'append' || isFolder)) return;
  const hint = 'Write a new file, or a table. On HDFS and S3, `append` adds a part to a path that ends in a slash.';
  throw invalidKey('mode', `A file is written whole, so the mode cannot be ${mode}.`, hint);
}

export function readLocalFile(
  source: SourcePlace,
  { session, name, context, omitsUnread: _, database: __, ...options }: ReadRequest,
): Promise<Read> {
  return readFile(session, name, { ...source, path: source.path as string }, context, options);
}

export async function writeLocalFile(
  target: TargetPlace,
  rows: OutgoingRows,
  { context, session }: WriteRequest,
): Promise<number> {
  const { path = '', columns, mode } = target;
  if (mode === 'create' && existsSync(path)) throw alreadyExists(target, 'overwrite');
  const isList = columns === undefined || Array.isArray(columns);
  const output = { ...target, path, columns: isList ? columns : undefined };
  return writeRows(isList ? rows : await renamedRows(target, rows, session), output, context, session);
}

export const file: Connector = {
  type: 'file',
  claims: (place) => place.url === undefined && localFileOf(place) !== undefined,
  checkTarget(target) {
    checkFileTarget(target);
    checkOutputPath(target.path as string);
  },
  read: readLocalFile,
  write: writeLocalFile,
};
