// Detects Delta Lake tables and similar formats, which Spark's plain readers would mistake for a folder of files.
// The cluster lists the paths, because this machine may not reach them.
import { AssayError } from '../../../core/errors.js';
import { type FoundTable, tableHolding } from '../../../data/table-formats.js';
import type { SparkSession } from '../session.js';
import type { ClusterPlace } from './place.js';

/** Spark skips hidden folders, unless a glob names them. */
const MARKERS = '{_delta_log/*.json,.hoodie/hoodie.properties,metadata/*.metadata.json*,manifest/manifest-list-*}';

/** The files at a path or a glob. Undefined if the cluster cannot list them, for example without permission. */
async function filesAt(
  session: SparkSession,
  path: string,
  options: Record<string, string>,
): Promise<string[] | undefined> {
  try {
    const read = { dataSource: { format: 'binaryFile', options, paths: [path] } };
    return (await session.client.analyze({ inputFiles: { plan: { root: { read } } } })).inputFiles?.files ?? [];
  } catch (error) {
    if (!(error instanceof AssayError) || error.code === 'ABORTED') throw error;
    return error.code === 'FILE_NOT_FOUND' ? [] : undefined;
  }
}

/** The table whose folder is this path, or is above it. `sparkFormat` says that the user has chosen the reader. */
export async function tableAt(
  session: SparkSession,
  { path, sparkFormat }: ClusterPlace,
  options: Record<string, string>,
  use: 'read' | 'write',
): Promise<FoundTable | undefined> {
  const [, root, rest] = (!sparkFormat && /^([^/]*\/\/[^/]*)(.*)$/s.exec(path ?? '')) || [];
  if (!root) return undefined;
  const names = rest.split('/').filter(Boolean);
  const globs = Array.from({ length: names.length + 1 }, (_, depth) => [...names.slice(0, depth), MARKERS].join('/'));
  const list = (glob: string): Promise<string[] | undefined> => filesAt(session, `${root}/${glob}`, options);
  // One call is enough, unless a name contains a comma or a parent folder cannot be listed.
  const together = rest.includes(',') ? undefined : await list(`{${globs.join(',')}}`);
  const markers = together ?? (await Promise.all(globs.map(list))).flatMap((files) => files ?? []);
  if (markers.length === 0) return undefined;

  // Spark spells the host its own way, and escapes the names.
  const inStore = (url: string): string => decodeURIComponent(url.replace(/^[^/]*(?:\/\/[^/]*)?\//, ''));
  const named = names.join('/');
  const files =
    use === 'write'
      ? [`${named}/part`]
      : ((await filesAt(session, path as string, { ...options, recursiveFileLookup: 'true' })) ?? []).map(inStore);
  // As on this machine, one file may be read by its own name.
  const table = files.includes(named) ? undefined : tableHolding(files, markers.map(inStore));
  return table && { ...table, folder: `${root}/${table.folder}` };
}
