// One connection to PostgreSQL, with a time limit on everything that it waits for.
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import type { ClientConfig, QueryArrayConfig, QueryArrayResult, Submittable } from 'pg';
import { AssayError, messageOf } from '../../../core/errors.js';
import { loadDriver, watched } from '../../faults.js';
import type { TextRow } from '../../tables/columns.js';
import { describeEndpoint, isSocket, type Tls } from '../address.js';
import type { Opening } from '../connection.js';
import { databaseFault, type FaultKind, firstConnection } from '../faults.js';
import { type PostgresAddress, type PostgresEndpoint, passwordInFile } from './address.js';

const CANCEL_REQUEST = 80_877_102;
const TIDY_SECONDS = 1;

export interface PostgresClient {
  readonly server: string;
  readonly copy: typeof import('pg-copy-streams');
  /** Takes several statements. For a single statement, returns its number of rows. */
  run(sql: string): Promise<number>;
  /** Takes one statement and no more. */
  query(sql: string, values?: unknown[]): Promise<QueryArrayResult<TextRow>>;
  rows(sql: string, values?: unknown[]): Promise<TextRow[]>;
  /** Starts a COPY, and waits for `work` on its stream. */
  stream<S extends Submittable>(statement: S, work: (stream: S) => Promise<void>): Promise<void>;
  /** `lastly` is a statement to try before the connection ends. */
  close(lastly?: string): Promise<void>;
}

function kindOfFault(error: unknown): FaultKind {
  const { code = '' } = error as { code?: string };
  const message = messageOf(error);
  if (/does not support SSL/.test(message)) return 'noTls';
  if (/no encryption|SSL off|SSL required|connection is insecure/.test(message)) return 'needsTls';
  if (/^28/.test(code) || /SASL|password authentication/.test(message)) return 'login';
  if (/^(?:57P0|08(?!P01))/.test(code) || /terminated|not queryable/.test(message)) return 'lost';
  if (code === '42501') return /row-level/.test(message) ? 'policy' : 'rights';
  if (/^(?:42P01|3D000|3F000)/.test(code)) return 'missing';
  if (code === '23505') return 'repeated';
  if (code === '25006') return 'readOnly';
  return /^2[23]|^44/.test(code) ? 'data' : /^(?:42|0A)/.test(code) ? 'query' : 'other';
}

const tlsOptions = ({ check, options }: Tls, host: string): ConnectionOptions => ({
  ...options,
  ...(!isIP(host) && { servername: host }),
  rejectUnauthorized: check !== 'nothing',
  checkServerIdentity: (_, certificate) => (check === 'name' ? checkServerIdentity(host, certificate) : undefined),
});

/** A server goes on with a query whose client has left, unless another connection asks it to stop. */
async function cancel({ host, port, hostaddr }: PostgresEndpoint, processID: number, secretKey: number): Promise<void> {
  const request = Buffer.alloc(16);
  for (const [at, value] of [request.length, CANCEL_REQUEST, processID, secretKey].entries())
    request.writeInt32BE(value, 4 * at);
  const socket = isSocket(host) ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, hostaddr ?? host);
  socket
    .setTimeout(TIDY_SECONDS * 1000, () => socket.destroy())
    .resume()
    .write(request);
  await once(socket, 'close').catch(() => {});
}

/** Whether the server is of the kind that `target_session_attrs` asks for. */
async function hasRole(client: PostgresClient, role: PostgresAddress['role']): Promise<boolean> {
  if (role === 'any') return true;
  const [[readOnly, inRecovery]] = await client.rows(
    `SELECT current_setting('transaction_read_only'), pg_is_in_recovery()`,
  );
  if (role.startsWith('read-')) return (readOnly === 'on') === (role === 'read-only');
  return (inRecovery === 't') === (role !== 'primary');
}

async function connectTo(
  address: PostgresAddress,
  endpoint: PostgresEndpoint,
  tls: Tls | undefined,
  { purpose, seconds, signal }: Opening,
): Promise<PostgresClient> {
  const [{ default: pg }, { default: copy }] = await loadDriver('PostgreSQL', 'pg pg-copy-streams', () =>
    Promise.all([import('pg'), import('pg-copy-streams')]),
  );
  const { host, port, hostaddr } = endpoint;
  const server = `PostgreSQL at ${describeEndpoint(endpoint)}`;
  const refusal = (why: string, hint: string): AssayError =>
    new AssayError('SERVICE_FAILED', `${server} ${why}.`, { hint });
  let { password } = address;
  let isBound = false;
  const checkBinding = (): void => {
    if (address.channelBinding !== 'require' || isBound) return;
    throw refusal('does not offer channel binding', 'It needs TLS and a SCRAM password. Or remove channel_binding.');
  };
  const client = new pg.Client({
    ...{ host: hostaddr ?? host, port, user: address.user, database: address.database, options: address.options },
    password() {
      checkBinding();
      password ??= passwordInFile(address.passfile, endpoint, client.database, client.user);
      if (password !== undefined) return password;
      throw refusal(
        'asks for a password',
        'Give it in the URL as a variable, in PGPASSWORD, or in a .pgpass file that only you can read.',
      );
    },
    ssl: tls ? tlsOptions(tls, host) : false,
    sslnegotiation: tls ? address.negotiation : 'postgres',
    enableChannelBinding: tls !== undefined && address.channelBinding !== 'disable',
    application_name: address.applicationName,
    keepAlive: true,
    types: { getTypeParser: () => (text: string) => text },
  } as ClientConfig);
  client.connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    isBound = tls !== undefined && mechanisms.includes('SCRAM-SHA-256-PLUS');
  });
  let isProven = false;
  client.connection.on('authenticationSASLFinal', () => {
    isProven = true;
  });
  const socket = (): Socket => client.connection.stream as Socket;
  const broken = new Promise<never>((_, reject) => client.on('error', reject));
  broken.catch(() => {});
  const traffic = (): number => (socket().bytesRead ?? 0) + (socket().bytesWritten ?? 0);
  let isBusy = false;
  async function guarded<T>(work: Promise<T>, limit = seconds): Promise<T> {
    isBusy = true;
    const ended = Promise.race([work, broken]).finally(() => {
      isBusy = false;
    });
    return watched(ended, { server, seconds: limit, signal, traffic }).catch((error) => {
      throw databaseFault(error, kindOfFault(error), { server, purpose, password });
    });
  }
  const query: PostgresClient['query'] = (text, values = []) =>
    guarded(client.query({ text, values, rowMode: 'array', queryMode: 'extended' } as QueryArrayConfig));
  const opened: PostgresClient = {
    server,
    copy,
    query,
    rows: async (sql, values) => (await query(sql, values)).rows,
    run: async (sql) => (await guarded(client.query(sql))).rowCount ?? 0,
    stream: (statement, work) => guarded(work(client.query(statement))),
    async close(lastly) {
      const { processID, secretKey } = client as unknown as { processID: number | null; secretKey: number };
      if (isBusy && processID !== null) await cancel(endpoint, processID, secretKey);
      else if (lastly) await guarded(client.query(lastly), TIDY_SECONDS).catch(() => {});
      client.end().catch(() => {});
      socket().destroy();
    },
  };
  try {
    await guarded(client.connect(), address.connectSeconds);
    isBound &&= isProven;
    checkBinding();
    if (await hasRole(opened, address.role)) return opened;
    throw refusal(`is not ${address.role}`, "The URL's target_session_attrs asks for such a server.");
  } catch (error) {
    await opened.close();
    throw error;
  }
}

export function openClient(address: PostgresAddress, opening: Opening): Promise<PostgresClient> {
  const first = (role: PostgresAddress['role']): Promise<PostgresClient> =>
    firstConnection(address.endpoints, (endpoint, tls) => connectTo({ ...address, role }, endpoint, tls, opening));
  return address.role === 'prefer-standby' ? first('standby').catch(() => first('any')) : first(address.role);
}
