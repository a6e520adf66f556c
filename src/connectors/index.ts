// Every source and target resolves here. A new connector is one file, and one entry in the list.
import { resolve } from 'node:path';
import { AssayError, type KeyPath, suggest } from '../core/errors.js';
import type {
  Connector,
  FileAccess,
  OutgoingRows,
  Place,
  Read,
  ReadRequest,
  SourcePlace,
  TargetPlace,
  WriteRequest,
} from './connector.js';
import { mysql, postgres, sqlite } from './database/index.js';
import { file } from './file.js';
import { hbase } from './hbase/index.js';
import { memory } from './memory.js';
import { absoluteUrl, invalidKey, isUrl, schemeOf } from './place.js';
import { hdfs, s3 } from './remote-files/index.js';
import { sample } from './sample/index.js';
import { checkSecrets, expandUrl } from './secrets.js';

const CONNECTORS: readonly Connector[] = [sample, memory, file, mysql, postgres, sqlite, hbase, hdfs, s3];

const withScheme = (url: string): Connector | undefined =>
  CONNECTORS.find(({ schemes }) => schemes?.includes(schemeOf(url) ?? ''));

/**
 * Puts a place in the form that connectors take: a file as an absolute `path`, and a database under `url`. Variables
 * are expanded, except in a server's URL, which may hold a secret.
 */
export function locate<P extends Place>(place: P, folder: string): P {
  const { path, url, ...rest } = place;
  const written = url ?? path;
  if (written === undefined || place.sparkFormat || (url !== undefined && path !== undefined)) return place;
  const isVariable = url !== undefined || written.startsWith('${') || withScheme(written) !== undefined;
  const text = isVariable ? expandUrl(written) : written;
  const connector = withScheme(text);
  if (connector?.key === 'url' || (url !== undefined && !connector))
    return { ...rest, url: absoluteUrl(folder, written) } as P;
  if (isVariable && /^[^/]*\/\/[^/]*@/.test(text)) {
    const hint =
      'The user on HDFS is HADOOP_USER_NAME; the keys of S3 are AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.';
    throw invalidKey('path', 'A path cannot hold a user or a password.', hint);
  }
  return { ...rest, path: isUrl(text) || text === '-' ? text : resolve(folder, text) } as P;
}

/** The connector of a located place; undefined when only a cluster can reach it. */
export function connectorOf(place: SourcePlace | TargetPlace): Connector | undefined {
  const { url, path = '', catalog, sparkFormat, options } = place;
  if (catalog || sparkFormat || options) return undefined;
  if (url === undefined) return CONNECTORS.find((each) => each.claims?.(place as SourcePlace)) ?? withScheme(path);
  const scheme = schemeOf(expandUrl(url)) ?? '';
  const connector = withScheme(`${scheme}:`);
  if (connector) return connector;
  const hint = suggest(
    scheme,
    CONNECTORS.flatMap(({ schemes = [] }) => schemes),
  );
  throw invalidKey('url', scheme ? `There is no connector for "${scheme}:".` : 'This is not a URL.', hint);
}

function reachable(place: SourcePlace | TargetPlace): Connector {
  const { url, path, catalog, sparkFormat, options } = place;
  if (url !== undefined && path !== undefined) throw invalidKey('url', 'Give a `url` or a `path`, not both.');
  const connector = connectorOf(place);
  if (connector) return connector;
  if (!(path || catalog || sparkFormat || options)) throw invalidKey('path', 'This key is required.');
  const web = path?.startsWith('hdfs:')
    ? "name the NameNode's HTTP port as webhdfs://HOST:9870/PATH"
    : 'name a local file';
  throw new AssayError('UNSUPPORTED', 'Only a cluster can reach this: a URL, a catalog table or a Spark data source.', {
    hint: `Run with --spark sc://HOST:PORT, or ${web}.`,
  });
}

/** Runs a synchronous check, and prefixes the path of its error with `at`. */
export function checkAt<T>(at: KeyPath, check: () => T): T {
  try {
    return check();
  } catch (error) {
    if (error instanceof AssayError) error.path = [...at, ...(error.path ?? [])];
    throw error;
  }
}

export function checkSource(source: SourcePlace): Connector {
  checkSecrets({ ...source, options: undefined }, []);
  const connector = reachable(source);
  connector.checkSource?.(source);
  return connector;
}

export function checkTarget(target: TargetPlace): Connector {
  checkSecrets({ ...target, options: undefined }, []);
  const connector = reachable(target);
  connector.checkTarget?.(target);
  return connector;
}

export const readSource = (source: SourcePlace, request: ReadRequest): Promise<Read> =>
  checkSource(source).read(source, request);

/** Returns the number of rows written. */
export async function writeTarget(target: TargetPlace, rows: OutgoingRows, request: WriteRequest): Promise<number> {
  const { write, type } = checkTarget(target);
  if (!write) throw new AssayError('UNSUPPORTED', `Nothing can be written to a ${type} source.`);
  return write(target, rows, request);
}

/** How to load and save the single file at a URL. */
export async function filesAt(url: string): Promise<FileAccess> {
  checkSecrets({ path: url }, []);
  const files = withScheme(url)?.files;
  if (files) return files();
  throw new AssayError('UNSUPPORTED', `A model cannot be kept under "${schemeOf(url)}:".`, {
    hint: 'Name a local file, or one under webhdfs://, swebhdfs:// or s3://.',
  });
}
