// A MySQL URL. Clients spell one parameter in several ways, as `ssl-mode`, `ssl_mode` and `sslMode`.
import type { SecureContextOptions, SecureVersion } from 'node:tls';
import { invalidKey } from '../../place.js';
import {
  attemptsFor,
  type DatabaseAddress,
  fileNamedBy,
  oneOf,
  splitUrl,
  TLS_MODES,
  type TlsMode,
  wholeNumber,
} from '../address.js';

const USUAL_PORT = 3306;
const MODES: Record<string, TlsMode> = {
  DISABLED: 'disable',
  PREFERRED: 'prefer',
  REQUIRED: 'require',
  VERIFY_CA: 'verify-ca',
  VERIFY_IDENTITY: 'verify-full',
};
/** How mysql2, Prisma and Go ask for TLS, as `ssl`, `sslaccept` and `tls`. */
const SWITCHES: Record<string, TlsMode> = {
  true: 'verify-full',
  false: 'disable',
  '{"rejectUnauthorized":true}': 'verify-full',
  '{"rejectUnauthorized":false}': 'no-verify',
  strict: 'verify-full',
  accept_invalid_certs: 'no-verify',
  'skip-verify': 'no-verify',
  preferred: 'prefer',
};
const PARAMETERS = [
  ...['ssl-mode', 'ssl-ca', 'ssl-cert', 'ssl-key', 'ssl-crl', 'ssl-cipher', 'tls-version'],
  ...['sslrootcert', 'ssl', 'tls', 'sslaccept', 'useSSL'],
  ...['socket', 'socketPath', 'unix_socket', 'user', 'password', 'connect-timeout', 'charset', 'characterEncoding'],
  ...['get-server-public-key', 'allowPublicKeyRetrieval', 'server-public-key-path', 'enable-cleartext-plugin'],
];
/** These tune a pool or another language's driver, and change neither a result nor how safe the connection is. */
const IGNORED = ['reconnect', 'autoReconnect', 'connection_limit', 'pool_timeout', 'useUnicode', 'parseTime'];

export interface MysqlAddress extends DatabaseAddress {
  /**
   * Without TLS, the password must be encrypted with the server's public key. That is this key, or one requested from
   * the server.
   */
  serverPublicKey?: string;
  asksForPublicKey: boolean;
  sendsClearPassword: boolean;
}

/** The value of the first of these parameters that the URL has. */
type Lookup = (...names: string[]) => string | undefined;

const spelling = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

function modeOf(given: Lookup): TlsMode | undefined {
  const stated = given('ssl-mode');
  if (stated) return MODES[stated.toUpperCase()] ?? oneOf('ssl-mode', stated, [...TLS_MODES, ...Object.keys(MODES)]);
  for (const name of ['sslaccept', 'ssl', 'tls']) {
    const value = oneOf(name, given(name)?.replaceAll(' ', ''), Object.keys(SWITCHES));
    if (value) return SWITCHES[value];
  }
  if (given('ssl-ca')) return 'verify-ca';
  const useSsl = oneOf('useSSL', given('useSSL'), ['true', 'false']);
  return useSsl && (useSsl === 'true' ? 'require' : 'disable');
}

function tlsOptionsOf(given: Lookup): SecureContextOptions {
  const key = fileNamedBy('ssl-key', given('ssl-key'));
  const cert = fileNamedBy('ssl-cert', given('ssl-cert'));
  const versions = given('tls-version')
    ?.split(',')
    .map((version) => oneOf<SecureVersion>('tls-version', version, ['TLSv1.2', 'TLSv1.3']))
    .sort();
  return {
    // Prisma's `sslcert`, which comes without a key, is the authority's certificate.
    ca: fileNamedBy('ssl-ca', given('ssl-ca', 'sslrootcert')) ?? (key ? undefined : cert),
    ...(key && { key, cert }),
    crl: fileNamedBy('ssl-crl', given('ssl-crl')),
    ciphers: given('ssl-cipher'),
    minVersion: versions?.[0],
    maxVersion: versions?.at(-1),
  };
}

export function parseAddress(url: string): MysqlAddress {
  const { user, password, hosts, database, parameters } = splitUrl(url, [...PARAMETERS, ...IGNORED], spelling);
  const values = new Map(parameters.map(([name, value]) => [spelling(name), value]));
  const given: Lookup = (...names) => names.map((name) => values.get(spelling(name))).find(Boolean);
  const isOn = (...names: string[]): boolean => /^(?:true|1)$/i.test(given(...names) ?? '');
  const charset = given('charset', 'characterEncoding');
  if (charset && !/^utf-?8(?:mb[34])?$/i.test(charset)) {
    const message = `Assay talks to MySQL in utf8mb4, and the URL asks for ${charset}.`;
    throw invalidKey('url', message, "Remove that parameter. The server converts each column's own character set.");
  }
  const mode = modeOf(given);
  const options = mode === 'disable' ? {} : tlsOptionsOf(given);
  // MySQL's manual puts a socket's path in brackets.
  const socket = given('socket', 'socketPath', 'unix_socket')?.replace(/^\((.*)\)$/, '$1');
  const timeout = wholeNumber('connect-timeout', given('connect-timeout')) || undefined;
  const isInMilliseconds = parameters.some(([name]) => name === 'connectTimeout');
  return {
    endpoints: (socket ? [{ host: socket }] : hosts).map(({ host = 'localhost', port }: (typeof hosts)[number]) => ({
      host,
      port: wholeNumber('port', port, 65_535) ?? USUAL_PORT,
      attempts: attemptsFor(host, mode, options),
    })),
    user: given('user') ?? user,
    password: given('password') ?? password,
    database,
    connectSeconds: timeout && (isInMilliseconds ? timeout / 1000 : timeout),
    serverPublicKey: fileNamedBy('server-public-key-path', given('server-public-key-path')),
    asksForPublicKey: isOn('get-server-public-key', 'allowPublicKeyRetrieval'),
    sendsClearPassword: isOn('enable-cleartext-plugin'),
  };
}
