// A PostgreSQL URL, with the meanings that libpq gives to its parameters and variables.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { SecureContextOptions } from 'node:tls';
import { invalidKey } from '../../place.js';
import {
  attemptsFor,
  type DatabaseAddress,
  type DatabaseEndpoint,
  fileNamedBy,
  isSocket,
  oneOf,
  splitUrl,
  TLS_MODES,
  type TlsMode,
  wholeNumber,
} from '../address.js';

const USUAL_PORT = 5432;
const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;
const ROLES = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'] as const;

/** Each parameter, with the environment variable that gives its default. */
const VARIABLES = {
  host: 'PGHOST',
  hostaddr: 'PGHOSTADDR',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  passfile: 'PGPASSFILE',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslcrl: 'PGSSLCRL',
  sslnegotiation: 'PGSSLNEGOTIATION',
  ssl_min_protocol_version: 'PGSSLMINPROTOCOLVERSION',
  ssl_max_protocol_version: 'PGSSLMAXPROTOCOLVERSION',
  channel_binding: 'PGCHANNELBINDING',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
  gssencmode: 'PGGSSENCMODE',
};
/** `schema` is Prisma's, and `currentSchema` is JDBC's. */
const OTHERS = ['ssl', 'sslpassword', 'fallback_application_name', 'schema', 'currentSchema'] as const;
/** These tune a pool or the network, and change neither a result nor how safe the connection is. */
const IGNORED = [
  ...['keepalives', 'keepalives_idle', 'keepalives_interval', 'keepalives_count', 'tcp_user_timeout'],
  ...['client_encoding', 'sslcompression', 'sslsni', 'load_balance_hosts'],
  ...['pgbouncer', 'connection_limit', 'pool_timeout', 'supa', 'uselibpqcompat'],
];
const UNSUPPORTED = ['service', 'require_auth', 'requirepeer', 'sslcrldir', 'krbsrvname', 'replication'];

type Settings = Partial<Record<keyof typeof VARIABLES | (typeof OTHERS)[number], string>>;

export interface PostgresEndpoint extends DatabaseEndpoint {
  /** The IP address to call, where `host` only names the server. */
  hostaddr?: string;
}

export interface PostgresAddress extends DatabaseAddress {
  endpoints: PostgresEndpoint[];
  passfile: string;
  channelBinding: 'disable' | 'prefer' | 'require';
  negotiation: 'postgres' | 'direct';
  /** The kind of server that is acceptable. */
  role: (typeof ROLES)[number];
  options?: string;
  schema?: string;
  applicationName: string;
}

function settingsOf(url: string): Settings {
  const { user, password, hosts, database, parameters } = splitUrl(url, [
    ...Object.keys(VARIABLES),
    ...OTHERS,
    ...IGNORED,
    ...UNSUPPORTED,
  ]);
  const [refused] = parameters.find(([name]) => UNSUPPORTED.includes(name)) ?? [];
  if (refused) throw invalidKey('url', `Assay cannot follow the URL's parameter "${refused}".`, 'Remove it.');
  const list = (part: 'host' | 'port'): string | undefined =>
    hosts.some((each) => each[part]) ? hosts.map((each) => each[part]).join() : undefined;
  const inUrl = Object.entries({ user, password, host: list('host'), port: list('port'), dbname: database });
  const inEnvironment = Object.entries(VARIABLES).map(([name, variable]) => [name, process.env[variable]]);
  // JDBC's way to ask for TLS, which libpq takes too.
  const asked = parameters.map(([name, value]) =>
    name === 'ssl' ? ['sslmode', { true: 'require', false: 'disable' }[value] ?? value] : [name, value],
  );
  return Object.fromEntries([...inEnvironment, ...inUrl, ...asked].filter(([, value]) => value));
}

/** Where libpq keeps a user's own files. */
function homeFile(name: string, onWindows = name): string {
  if (process.platform === 'win32') return join(process.env.APPDATA ?? '', 'postgresql', onWindows);
  try {
    return join(homedir(), name === '.pgpass' ? '' : '.postgresql', name);
  } catch {
    // A container's user may have no home.
    return '';
  }
}

function tlsOf(settings: Settings): { mode?: TlsMode; options: SecureContextOptions } {
  const { sslrootcert, sslcert, sslkey, sslcrl, sslpassword, channel_binding } = settings;
  const stated = oneOf('sslmode', settings.sslmode, TLS_MODES);
  if (stated === 'disable') return { mode: stated, options: {} };
  const atHome = (name: string): string | undefined => (existsSync(homeFile(name)) ? homeFile(name) : undefined);
  const isSystem = sslrootcert === 'system';
  if (isSystem && stated && stated !== 'verify-full')
    throw invalidKey('url', `sslrootcert=system cannot go with sslmode=${stated}.`, 'Set sslmode=verify-full.');
  const cert = fileNamedBy('sslcert', sslcert ?? atHome('postgresql.crt'));
  const options = {
    ca: isSystem ? undefined : fileNamedBy('sslrootcert', sslrootcert ?? (stated && atHome('root.crt'))),
    cert,
    key: cert && fileNamedBy('sslkey', sslkey ?? homeFile('postgresql.key')),
    crl: fileNamedBy('sslcrl', sslcrl),
    passphrase: sslpassword,
    minVersion: oneOf('ssl_min_protocol_version', settings.ssl_min_protocol_version, TLS_VERSIONS),
    maxVersion: oneOf('ssl_max_protocol_version', settings.ssl_max_protocol_version, TLS_VERSIONS),
  };
  if (channel_binding === 'require' && (stated === 'allow' || stated === 'prefer')) return { mode: 'require', options };
  return { mode: isSystem ? 'verify-full' : stated, options };
}

/** With no host, libpq calls the socket of this machine's server. */
const usualHost = (port: number): string =>
  SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${port}`)) ?? 'localhost';

function endpointsOf(settings: Settings): PostgresEndpoint[] {
  const [hosts, addresses, ports] = [settings.host, settings.hostaddr, settings.port].map((list = '') =>
    list.split(','),
  );
  const { mode, options } = tlsOf(settings);
  return (settings.host ? hosts : addresses).map((_, at) => {
    const port = wholeNumber('port', ports[ports.length > 1 ? at : 0], 65_535) ?? USUAL_PORT;
    const hostaddr = addresses[at] || undefined;
    const host = hosts[at] || hostaddr || usualHost(port);
    return { host, port, hostaddr, attempts: attemptsFor(hostaddr ?? host, mode, options) };
  });
}

export function parseAddress(url: string): PostgresAddress {
  const settings = settingsOf(url);
  oneOf('gssencmode', settings.gssencmode, ['disable', 'prefer']);
  return {
    endpoints: endpointsOf(settings),
    user: settings.user,
    password: settings.password,
    database: settings.dbname,
    connectSeconds: wholeNumber('connect_timeout', settings.connect_timeout) || undefined,
    passfile: settings.passfile ?? homeFile('.pgpass', 'pgpass.conf'),
    channelBinding: oneOf('channel_binding', settings.channel_binding, ['disable', 'prefer', 'require']) ?? 'prefer',
    negotiation: oneOf('sslnegotiation', settings.sslnegotiation, ['postgres', 'direct']) ?? 'postgres',
    role: oneOf('target_session_attrs', settings.target_session_attrs, ROLES) ?? 'any',
    options: settings.options,
    schema: settings.schema ?? settings.currentSchema,
    applicationName: settings.application_name ?? settings.fallback_application_name ?? 'assay',
  };
}

/** The password on the first matching line. As in libpq, a file that other users can open is ignored. */
export function passwordInFile(
  path: string,
  { host, port }: DatabaseEndpoint,
  database = '',
  user = '',
): string | undefined {
  const file = path ? statSync(path, { throwIfNoEntry: false }) : undefined;
  if (!file?.isFile() || (process.platform !== 'win32' && file.mode & 0o077)) return undefined;
  const wanted = [isSocket(host) && SOCKET_FOLDERS.includes(host) ? 'localhost' : host, String(port), database, user];
  const unescaped = (field: string): string => field.replace(/\\(.)/g, '$1');
  const lines = readFileSync(path, 'utf8').split(/\r?\n/);
  const fields = lines
    .map((line) => [...`${line}:`.matchAll(/((?:\\.|[^:\\])*):/g)].map(([, field]) => field))
    .find((line) => line.length > 4 && wanted.every((value, at) => line[at] === '*' || unescaped(line[at]) === value));
  return fields && unescaped(fields[4]);
}
