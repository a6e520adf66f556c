// From a URL to a store, and a path in it.
import type { Place } from '../connector.js';
import { timeoutOf } from '../place.js';
import {
  type FileStore,
  malformedPath,
  namesFolder,
  namesOf,
  type OpenStore,
  type RemoteFile,
  splitUrl,
  unlessDenied,
} from './store.js';

export interface Located {
  store: FileStore;
  /** The URL of the store's root, with no slash after it. */
  root: string;
  /** With no slash at either end, and none doubled. */
  path: string;
  /** The same with its doubled slashes, in a store whose names can hold them. */
  literalPath: string;
  /** Whether the URL can only mean a folder. */
  isFolder: boolean;
}

/** The path is taken as it is written: `?` is a wildcard, and Hive's folders have `%` in their names. */
export async function locate(open: OpenStore, place: Place, signal?: AbortSignal): Promise<Located> {
  const { rest, ...address } = splitUrl(place.path);
  const { scheme, authority, gateway = '' } = address;
  const names = namesOf(rest);
  if (!authority || names.some((name) => /^\.\.?$/.test(name))) throw malformedPath();
  const store = await open({ ...address, seconds: timeoutOf(place), signal });
  const path = names.join('/');
  const literalPath = scheme === 's3' ? rest.replace(/^\/|\/+$/g, '') : path;
  return { store, root: `${scheme}://${authority}${gateway}`, path, literalPath, isFolder: namesFolder(place) };
}

/** A doubled slash is usually a typing error in the URL. It counts only if a key really has it. */
export async function findFile({ store, path, literalPath }: Located): Promise<RemoteFile | undefined> {
  return (literalPath === path ? undefined : await unlessDenied(store.find(literalPath))) ?? store.find(path);
}
