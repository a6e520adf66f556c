// A database's errors, each with a hint that fits what Assay was doing.
import { AssayError, type ErrorCode, messageOf } from '../../core/errors.js';
import { lost, networkFault } from '../faults.js';
import { concealed } from '../secrets.js';
import type { DatabaseEndpoint, Tls } from './address.js';
import type { Opening } from './connection.js';

const FAULTS = {
  login: ['SERVICE_FAILED', "Check the user, the password and the user's rights."],
  rights: [
    'SERVICE_FAILED',
    "Grant that right to the user. The manual's page on databases lists those that each mode needs.",
  ],
  policy: ['SERVICE_FAILED', "The table's row-level security does not let this user write these rows."],
  noTls: [
    'SERVICE_FAILED',
    'The server offers no TLS. On a network that you trust, end the URL with ?sslmode=disable.',
  ],
  needsTls: ['SERVICE_FAILED', 'The server takes this user only over TLS. End the URL with ?sslmode=verify-full.'],
  publicKey: [
    'SERVICE_FAILED',
    'Without TLS, MySQL needs its public key for the password. Use TLS, or add get-server-public-key=true to the URL.',
  ],
  missing: ['FILE_NOT_FOUND', 'Check the name, and its letter case.'],
  query: ['INVALID_SQL', "A source's query is one SELECT, in the database's own SQL, and can change nothing."],
  statement: ['INVALID_SQL', 'Check that the table and its columns can be written. `columns` chooses the columns.'],
  readOnly: ['SERVICE_FAILED', 'The database can only be read. Write to one that takes changes, such as the primary.'],
  needsKey: ['INVALID_EXPERIMENT', 'This server requires a primary key on every table. Name its columns in `key`.'],
  repeated: ['INVALID_DATA', 'Each key may appear only once. To change rows that are there, set mode: upsert.'],
  data: ['INVALID_DATA', "Make the values fit the table's columns."],
  lost: ['SERVICE_FAILED'],
  other: ['SERVICE_FAILED'],
} satisfies Record<string, [ErrorCode, string?]>;

export type FaultKind = keyof typeof FAULTS;

const UNTRUSTED_HINT =
  'Name the certificate of a private authority with ?sslrootcert=FILE. If the certificate is for another name, add sslmode=verify-ca.';

const kinds = new WeakMap<AssayError, FaultKind>();

function inContext(kind: FaultKind, purpose: Opening['purpose']): FaultKind {
  if (purpose === 'read') return kind === 'readOnly' ? 'query' : kind;
  return kind === 'query' ? 'statement' : kind;
}

/** The driver's error is not kept as the cause, as it may hold the connection's settings. */
export function databaseFault(
  error: unknown,
  kind: FaultKind,
  { server, purpose, password }: { server: string; purpose: Opening['purpose']; password?: string },
): AssayError {
  if (error instanceof AssayError) return error;
  if (kind === 'lost') return lost(server);
  const network = networkFault(error, server);
  if (network?.message.includes('certificate')) network.hint = UNTRUSTED_HINT;
  if (network) return network;
  const [code, hint]: [ErrorCode, string?] = FAULTS[inContext(kind, purpose)];
  const said = concealed(messageOf(error), [password]).replace(/\s+/g, ' ').slice(0, 500).replace(/\.$/, '');
  const fault = new AssayError(code, `${server}: ${said}.`, { hint });
  kinds.set(fault, kind);
  return fault;
}

export const isFaultOf = (error: unknown, ...wanted: FaultKind[]): boolean =>
  error instanceof AssayError && wanted.includes(kinds.get(error) as FaultKind);

/**
 * Connects to the first server that answers. It tries the next way of connecting only if the server refused the last
 * one.
 */
export async function firstConnection<E extends DatabaseEndpoint, T>(
  endpoints: readonly E[],
  connect: (endpoint: E, tls: Tls | undefined) => Promise<T>,
): Promise<T> {
  let fault: unknown;
  for (const endpoint of endpoints) {
    for (const [at, tls] of endpoint.attempts.entries()) {
      try {
        return await connect(endpoint, tls);
      } catch (error) {
        if (!(error instanceof AssayError) || error.code === 'ABORTED') throw error;
        if (at === 0 || !isFaultOf(error, 'noTls')) fault = error;
        if (!isFaultOf(error, 'noTls', 'needsTls', 'publicKey', 'login')) break;
      }
    }
    if (isFaultOf(fault, 'login')) break;
  }
  throw fault;
}
