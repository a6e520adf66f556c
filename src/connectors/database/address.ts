// URL parsing that PostgreSQL and MySQL share. No message quotes a URL, because it may hold a password.
import { readFileSync } from 'node:fs';
import type { SecureContextOptions } from 'node:tls';
import { AssayError, suggest } from '../../core/errors.js';
import { invalidKey, isLoopback } from '../place.js';
import { expandUrl } from '../secrets.js';

const URL_PARTS = /^[a-z]+:\/\/(?:([^/?#]*)@)?([^/?#@]*)(?:\/([^?#@]*))?(?:\?([^#]*))?$/is;
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/;

/** The modes of libpq, and node-postgres's `no-verify`. */
export const TLS_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'] as const;
export type TlsMode = (typeof TLS_MODES)[number];

export interface Tls {
  /** What is checked of the server's certificate. `name` checks the chain too. */
  check: 'nothing' | 'chain' | 'name';
  options: SecureContextOptions;
}

export interface DatabaseEndpoint {
  /** A name, an IP address, or the path of a socket. */
  host: string;
  port: number;
  /** The ways to connect, in the order in which they are tried. Undefined is without TLS. */
  attempts: (Tls | undefined)[];
}

export interface DatabaseAddress {
  endpoints: DatabaseEndpoint[];
  user?: string;
  password?: string;
  database?: string;
  connectSeconds?: number;
}

export interface UrlParts {
  user?: string;
  password?: string;
  hosts: { host?: string; port?: string }[];
  database?: string;
  parameters: [name: string, value: string][];
}

export const isSocket = (host: string): boolean => host.startsWith('/');

export const describeEndpoint = ({ host, port }: DatabaseEndpoint): string =>
  isSocket(host) ? host : `${host}:${port}`;

const malformed = (): AssayError =>
  invalidKey(
    'url',
    'This is not a URL of the form SCHEME://USER:PASSWORD@HOST:PORT/DATABASE.',
    'Where one variable holds the whole URL, percent-encode marks such as / # ? & and % in its password.',
  );

function decoded(part = ''): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    throw malformed();
  }
}

/**
 * Unlike `new URL`, this takes several hosts, or none. `spelling` normalises a parameter's name before it is compared.
 */
export function splitUrl(written: string, known: readonly string[], spelling = (name: string) => name): UrlParts {
  const [whole, login = '', hosts, database, query = ''] = URL_PARTS.exec(expandUrl(written).trim()) ?? [];
  if (!whole) throw malformed();
  const [user, password] = login.split(/:(.*)/s);
  const parameters = query
    .split('&')
    .filter(Boolean)
    .map((pair): [string, string] => {
      const [name, value] = pair.split(/=(.*)/s);
      if (known.some((each) => spelling(each) === spelling(name))) return [name, decoded(value) ?? ''];
      // This may be the rest of a password that holds a question mark or an ampersand.
      if (/@|password=/.test(query)) throw malformed();
      throw invalidKey('url', `The URL has the unknown parameter "${name}".`, suggest(name, known));
    });
  return {
    user: decoded(user),
    password: decoded(password),
    hosts: hosts.split(',').map((each) => {
      const [matched, bracketed, host, port] = HOST_AND_PORT.exec(each) ?? [];
      if (matched === undefined) throw malformed();
      return { host: decoded(bracketed ?? host), port };
    }),
    database: decoded(database),
    parameters,
  };
}

export function oneOf<T extends string>(name: string, value: string | undefined, choices: readonly T[]): T | undefined {
  if (value === undefined || choices.includes(value as T)) return value as T | undefined;
  throw invalidKey('url', `${name} cannot be "${value}".`, suggest(value, choices));
}

export function wholeNumber(name: string, value: string | undefined, limit = 1e9): number | undefined {
  if (!value) return undefined;
  if (/^\d+$/.test(value) && Number(value) <= limit) return Number(value);
  throw invalidKey('url', `The URL's ${name} must be a whole number of at most ${limit}.`);
}

export function fileNamedBy(name: string, path: string | undefined): string | undefined {
  try {
    return path && readFileSync(path, 'utf8');
  } catch {
    throw new AssayError('FILE_NOT_FOUND', `Could not read ${path}, which the URL names as ${name}.`, {
      path: ['url'],
      hint: "A relative path starts from the experiment's folder.",
    });
  }
}

/**
 * The ways to connect to a host. With no mode, the certificate is fully checked, except on this machine, where traffic
 * crosses no network.
 */
export function attemptsFor(
  host: string,
  mode: TlsMode | undefined,
  options: SecureContextOptions,
): DatabaseEndpoint['attempts'] {
  if (isSocket(host)) return [undefined];
  const checking = (check: Tls['check']): Tls => ({ check, options });
  const lenient = checking(options.ca ? 'chain' : 'nothing');
  const attempts: Record<TlsMode, DatabaseEndpoint['attempts']> = {
    disable: [undefined],
    allow: [undefined, lenient],
    prefer: [lenient, undefined],
    require: [lenient],
    // Anyone can get a certificate from a public authority, so its chain alone would prove nothing.
    'verify-ca': [checking(options.ca ? 'chain' : 'name')],
    'verify-full': [checking('name')],
    'no-verify': [checking('nothing')],
  };
  return attempts[mode ?? (isLoopback(host) && !options.ca ? 'allow' : 'verify-full')];
}
