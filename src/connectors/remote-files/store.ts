import type { Writable } from 'node:stream';
import { AssayError } from '../../core/errors.js';
import { invalidKey } from '../place.js';

export const API_PATH = '/webhdfs/v1';

export interface RemoteFile {
  /** From the store's root, with no slash before it. */
  path: string;
  size: number;
  /** Changes when the content does. */
  version?: string;
  /** Only in HDFS. It distinguishes a file from its copy at the same path in another cluster. */
  inode?: number;
}

export interface Listing {
  files: RemoteFile[];
  /** Their paths end in a slash. */
  folders: string[];
  /** Whether the store has further entries. */
  isCut?: boolean;
}

/** A file system that is reached over the network. */
export interface FileStore {
  readonly host: string;
  /** The file at `path`; undefined for a folder, or for nothing. */
  find(path: string): Promise<RemoteFile | undefined>;
  /**
   * The entries of a folder, hidden ones too. Its path is empty or ends in a slash. A store may use `prefix` to leave out
   * the names that begin otherwise, and `firstPage` to cut a long list.
   */
  list(folder: string, options?: { prefix?: string; firstPage?: boolean }): Promise<Listing>;
  /** Lists the files at any depth. Only for a store where that costs less than listing each folder. */
  listAll?(folder: string): Promise<RemoteFile[]>;
  download(file: RemoteFile, into: () => Writable): Promise<void>;
  /** The file appears whole or not at all. Returns false, and changes nothing, if it exists and may not be replaced. */
  upload(local: string, path: string, replace: boolean): Promise<boolean>;
  /** The scheme and authority, and the options, under which Hadoop reaches the same files. Undefined if it cannot. */
  forHadoop(): Promise<{ root: string; options: Record<string, string>; secrets: string[] } | undefined>;
}

export interface StoreOpening {
  scheme: string;
  /** A bucket, or hosts with their ports and commas between them. */
  authority: string;
  /** Where a gateway serves WebHDFS, such as `/gateway/default/webhdfs/v1`. */
  gateway?: string;
  seconds: number;
  signal?: AbortSignal;
}

export type OpenStore = (opening: StoreOpening) => FileStore | Promise<FileStore>;

export const encodePath = (path: string): string =>
  path
    .split('/')
    .map((part) =>
      encodeURIComponent(part).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`),
    )
    .join('/');

export const joinPath = (folder: string, name: string): string => (folder ? `${folder}/${name}` : name);

/** The last name in the path of a file or a folder. It is empty for the folder that a doubled slash makes. */
export const nameOf = (path: string): string => path.replace(/\/$/, '').split('/').at(-1) as string;

/** The folder that holds a file or a folder. */
export const parentOf = (path: string): string => path.replace(/[^/]*\/?$/, '');

export const namesOf = (path: string): string[] => path.split('/').filter(Boolean);

/** The store knows the user, and does not allow the call. */
export class AccessDenied extends AssayError {}

/**
 * For an optional call: returns undefined if access is denied. A user may have rights to only one folder, or only to
 * write.
 */
export const unlessDenied = <T>(call: Promise<T>): Promise<T | undefined> =>
  call.catch((error) => (error instanceof AccessDenied ? undefined : Promise.reject(error)));

export const malformedPath = (): AssayError =>
  invalidKey('path', 'This is not of the form webhdfs://HOST:PORT/PATH or s3://BUCKET/PATH.');

/** The parts of a URL. `rest` is the path in the store, as it is written. */
export function splitUrl(url = ''): Omit<StoreOpening, 'seconds'> & { rest: string } {
  const [, written = '', authority = '', path = ''] = /^(\w+):\/\/([^/]*)(.*)$/s.exec(url) ?? [];
  const scheme = written.toLowerCase();
  const at = scheme.endsWith('webhdfs') ? `${path}/`.indexOf(`${API_PATH}/`) : -1;
  const gateway = at < 0 ? undefined : path.slice(0, at + API_PATH.length);
  return { scheme, authority, gateway, rest: path.slice(gateway?.length) };
}

/** Whether a URL ends in a slash, or has no path at all. */
export const namesFolder = ({ path }: { path?: string }): boolean => /\/$|^$/.test(splitUrl(path).rest);
