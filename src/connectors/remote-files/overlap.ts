// Whether two URLs may name the same files, judged by their spelling alone.
import { segmentPattern } from '../../data/files.js';
import { isLoopback } from '../place.js';
import { namesOf, splitUrl } from './store.js';

const S3 = /^s3[an]?$/;
const HDFS = /^(?:s?web)?hdfs$/;

function hostOf(authority: string): string {
  const host = authority.replace(/:\d+$/, '').toLowerCase();
  return isLoopback(host) ? 'localhost' : host;
}

/**
 * A cluster has many addresses: its NameNodes, its name service and its gateways. So only two different `hdfs://` hosts
 * count as different clusters.
 */
function mayBeOneStore(first: string, second: string): boolean {
  const [a, b] = [splitUrl(first), splitUrl(second)];
  if (S3.test(a.scheme) && S3.test(b.scheme)) return a.authority.toLowerCase() === b.authority.toLowerCase();
  if (!HDFS.test(a.scheme) || !HDFS.test(b.scheme)) return false;
  if (a.scheme !== 'hdfs' || b.scheme !== 'hdfs') return true;
  return !a.authority || !b.authority || hostOf(a.authority) === hostOf(b.authority);
}

/** Whether the path `names` is inside the path or glob `segments`, or above it. */
export function isOnPath(names: readonly string[], segments: readonly string[], ignoresCase = false): boolean {
  for (const [at, segment] of segments.slice(0, names.length).entries()) {
    if (segment === '**') return true;
    if (segment !== names[at] && !segmentPattern(segment, ignoresCase).test(names[at])) return false;
  }
  return true;
}

/** Whether `target` may be a file of `source`, or a folder above one. The source is a file, a folder or a glob. */
export function mayOverlap(target: string, source: string): boolean {
  const [names, segments] = [target, source].map((url) => namesOf(splitUrl(url).rest));
  return mayBeOneStore(target, source) && isOnPath(names, segments);
}
