// Whether writing to a target changes what a source reads. Neither has to exist yet.
import { sep } from 'node:path';
import { isInputFault } from '../core/errors.js';
import { escapeRegExp } from '../core/regexp.js';
import { realPathOf } from '../data/files.js';
import type { Reach, SourcePlace, TargetPlace } from './connector.js';
import { connectorOf } from './index.js';
import { isUrl, localFileOf, shownUrl } from './place.js';
import { isOnPath, mayOverlap } from './remote-files/overlap.js';

/** The usual disks of Windows and macOS ignore letter case. */
const IGNORES_CASE = process.platform !== 'linux';

function feedsFile(target: string, source: string): boolean {
  if (isUrl(target) || isUrl(source)) return isUrl(target) && isUrl(source) && mayOverlap(target, source);
  const spellings = (path: string): string[][] => [path, realPathOf(path)].map((one) => one.split(sep));
  return spellings(target).some((names) => spellings(source).some((glob) => isOnPath(names, glob, IGNORES_CASE)));
}

/** Without its schema and its quotes. */
const bareName = (table: string): string => (table.split(/[.:]/).at(-1) as string).replace(/["`]/g, '').toLowerCase();

function namesTable(table: string, { table: read, query }: Pick<SourcePlace, 'table' | 'query'>): boolean {
  if (query === undefined) return read !== undefined && bareName(read) === bareName(table);
  return new RegExp(`(?<![\\p{L}\\p{N}_])${escapeRegExp(bareName(table))}(?![\\p{L}\\p{N}_])`, 'iu').test(query);
}

function databaseOf(place: SourcePlace | TargetPlace): string {
  const file = localFileOf(place);
  return file === undefined ? shownUrl(place.url as string) : realPathOf(file);
}

/** Undefined for a table that is not there yet. */
const reachOf = (source: SourcePlace, signal?: AbortSignal): Promise<Reach | undefined> | undefined =>
  connectorOf(source)
    ?.reach?.(source, signal)
    .catch((error) => (isInputFault(error) ? undefined : Promise.reject(error)));

async function feedsTable(target: TargetPlace, source: SourcePlace, signal?: AbortSignal): Promise<boolean> {
  const { url, into, family, timeout } = target;
  if (into === undefined || connectorOf(target) !== connectorOf(source)) return false;
  // The store knows what a view reads, and whether two addresses are one server.
  const written = await reachOf({ url, table: into, family, timeout }, signal);
  const read = written && (await reachOf(source, signal));
  if (
    written &&
    read?.tables.some((one) => written.tables.some((own) => own.server === one.server && own.name === one.name))
  )
    return true;
  if (read && !read.hidden) return false;
  return databaseOf(target) === databaseOf(source) && namesTable(into, source);
}

/** Both places are as `locate` gives them. */
export async function feeds(target: TargetPlace, source: SourcePlace, signal?: AbortSignal): Promise<boolean> {
  if (target.url !== undefined && source.url !== undefined) return feedsTable(target, source, signal);
  if (target.path !== undefined && source.path !== undefined) return feedsFile(target.path, source.path);
  const tableOf = ({ catalog, options }: SourcePlace | TargetPlace): string | undefined =>
    catalog ?? options?.dbtable?.toString();
  const written = tableOf(target) ?? target.into;
  const read = { table: tableOf(source) ?? source.table, query: source.options?.query?.toString() ?? source.query };
  return written !== undefined && namesTable(written, read);
}
