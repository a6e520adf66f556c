// Finds where a source or a target is, and describes it without its secrets.
import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import { AssayError } from '../core/errors.js';
import type { Place, TargetPlace } from './connector.js';
import type { Allowance } from './keys.js';
import { expandUrl } from './secrets.js';

const DEFAULT_TIMEOUT_SECONDS = 60;

export const isUrl = (path: string): boolean => /^[a-z][a-z\d+.-]+:\/\//i.test(path);

export const schemeOf = (url: string): string | undefined => /^([a-z][a-z\d+.-]+):/i.exec(url)?.[1].toLowerCase();

export const isLoopback = (host: string): boolean => /^(?:localhost|127(?:\.\d+){3}|\[?::1\]?)$/i.test(host);

/** Other text after a question mark is part of the file's name. */
const SQLITE_URL = /^sqlite:(?:\/\/)?(.*?)(\?(?:(?:mode|immutable|cache|uri)=\w+&?)+)?$/is;
/** The parameters of a server's URL that name a file of this machine. */
const FILE_PARAMETER = /[?&](ssl[-_]?(?:rootcert|ca|cert|key|crl)|passfile|server-public-key-path)=([^&]+)/gi;
/** Matches a whole address before the first question mark, which shows that the mark is not part of a password. */
const WITH_PARAMETERS = /^([^?/]*\/\/(?:[^?/]*@)?(?:\[[^\]]*\]|:\d+(?=[,/?])|[^?/:@[])*(?:\/[^?@]*)?)(\?.*)$/s;
/** Parameters that may hold an `@`, which could be mistaken for the end of a password. */
const FREE_PARAMETER = /[?&](?:user|(?:ssl)?password|host|(?:unix_)?socket|options|application_name|ssl[\w-]+)=[^&]*/gi;

export function sqliteFile(url: string, platform: string = process.platform): string | undefined {
  const file = SQLITE_URL.exec(url)?.[1];
  // In `sqlite:///C:/shop.db`, the third slash belongs to the URL.
  return platform === 'win32' ? file?.replace(/^\/(?=[a-z]:[\\/])/i, '') : file;
}

export const sqliteParameters = (url: string): URLSearchParams => new URLSearchParams(SQLITE_URL.exec(url)?.[2]);

/**
 * Resolves the file names in a URL against `folder`. The rest of a server's URL stays as written, because it may hold a
 * secret.
 */
export function absoluteUrl(folder: string, written: string): string {
  const url = expandUrl(written);
  const database = sqliteFile(url);
  if (database) return `sqlite:${resolve(folder, database)}${SQLITE_URL.exec(url)?.[2] ?? ''}`;
  const files = new Map([...url.matchAll(FILE_PARAMETER)].map(([, name, path]) => [name, percentDecoded(path)]));
  // Of two parameters with one name, the later counts.
  const moved = [...files]
    .filter(([, path]) => path !== 'system' && !isAbsolute(path) && existsSync(resolve(folder, path)))
    .map(([name, path]) => `&${name}=${encodeURIComponent(resolve(folder, path))}`);
  return written + moved.join('');
}

/** A URL as runs and messages show it: with no user, password or parameters. */
export function shownUrl(written: string): string {
  const url = expandUrl(written);
  if (sqliteFile(url) !== undefined) return url;
  const [, server = url, parameters = ''] = WITH_PARAMETERS.exec(url) ?? [];
  return (server + parameters.replace(FREE_PARAMETER, '?')).replace(/\/\/.*@/s, '//').replace(/[?#].*|\/+$/s, '');
}

export function describePlace(place: Place & { table?: string; query?: string; into?: string }): string {
  const { path, url, catalog, sparkFormat, table, query, into } = place;
  if (url === undefined) return path ?? catalog ?? `a ${sparkFormat} source`;
  return `${query === undefined ? (into ?? table) : 'a query'} in ${shownUrl(url)}`;
}

/** The local file that a place names, if any. */
export const localFileOf = ({ path, url }: Place): string | undefined =>
  url === undefined ? (path && !isUrl(path) ? path : undefined) : sqliteFile(url);

export function timeoutOf({ timeout }: Place): number {
  const seconds = timeout ?? Number(process.env.ASSAY_STORE_TIMEOUT || DEFAULT_TIMEOUT_SECONDS);
  if (seconds > 0 && seconds <= 86_400) return seconds;
  throw new AssayError('INVALID_ARGUMENT', 'ASSAY_STORE_TIMEOUT must be a number of seconds, up to a day.');
}

export const invalidKey = (key: string, message: string, hint?: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path: [key], hint });

export function refuseKeys(place: object, isStray: (key: string) => boolean, what: string): void {
  const [stray] = Object.entries(place).find(([key, value]) => value !== undefined && isStray(key)) ?? [];
  if (stray) throw invalidKey(stray, `"${stray}" has no meaning for ${what}.`, 'Remove it.');
}

export const allows = ({ allow = [] }: TargetPlace, what: Allowance): boolean => [allow].flat().includes(what);

export const alreadyExists = (target: TargetPlace, modes = 'append, overwrite or upsert'): AssayError =>
  new AssayError('INVALID_ARGUMENT', `${target.url ? 'The table ' : ''}${describePlace(target)} already exists.`, {
    hint: `Choose another target, or set \`mode\` to ${modes}.`,
  });
