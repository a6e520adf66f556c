import { type ServiceError, status } from '@grpc/grpc-js';
import { AssayError, type ErrorCode } from '../../../core/errors.js';
import type { Address } from './address.js';
import type { ErrorDetailsResponse } from './protocol.js';

/** An exception in the server, outermost first. */
export interface Cause {
  classes: string[];
  message: string;
}

const LONGEST_MESSAGE = 700;

/** The id under which the server keeps the causes of a failed call. */
export function errorIdOf(error: ServiceError): string | undefined {
  const [details] = error.metadata?.get('grpc-status-details-bin') ?? [];
  return /errorId.{2}([0-9a-f-]{36})/s.exec(details?.toString('latin1') ?? '')?.[1];
}

export function causesOf({ rootErrorIdx = 0, errors = [] }: ErrorDetailsResponse): Cause[] {
  const causes: Cause[] = [];
  for (let at: number | undefined = rootErrorIdx; at !== undefined && causes.length < errors.length; ) {
    causes.push({ classes: errors[at].errorTypeHierarchy ?? [], message: errors[at].message ?? '' });
    at = errors[at].causeIdx;
  }
  return causes;
}

/** A JVM message without its trace, query plan and class names. */
function essence(message: string): string {
  const text = message
    .replace(/^Job aborted due to stage failure:.*?executor [\w-]+\): /s, '')
    .split(/\n\s+at |\n\s*== (?:SQL|DataFrame)|\nDriver stacktrace|\nJVM stacktrace|;\n['!]?[A-Z]\w+[ \n]/)[0]
    .replace(/^(?:(?:[a-z]\w*\.)+[\w$]+(?:Exception|Error): )+/, '')
    .replace(/^requirement failed: /, '')
    .replace(/ ?SQLSTATE: \w+;?/g, '')
    .replace(/\s+/g, ' ')
    .trim();
  return text.length > LONGEST_MESSAGE ? `${text.slice(0, LONGEST_MESSAGE)}…` : text;
}

const KINDS: [pattern: RegExp, code: ErrorCode, hint?: string][] = [
  [
    /CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND/,
    'SERVICE_FAILED',
    "An executor was lost, and this run's rows with it. Run it again, on executors that are not taken away.",
  ],
  [/OutOfMemoryError|ExecutorLostFailure/, 'SERVICE_FAILED', 'Run it again, or give Spark more memory.'],
  [
    /INVALID_CURSOR|INVALID_HANDLE\.OPERATION/,
    'SERVICE_FAILED',
    'The connection broke, and the query could not be resumed: run it again.',
  ],
  [/INVALID_HANDLE\.SESSION/, 'SERVICE_FAILED', 'The server restarted or closed the session: run it again.'],
  [/PATH_NOT_FOUND/, 'FILE_NOT_FOUND', 'The path is opened by the cluster, and must exist there.'],
  [
    /DATA_SOURCE_NOT_FOUND|No suitable driver|UnsupportedFileSystem|ClassNotFound/,
    'UNSUPPORTED',
    "Add the connector's jar to the Spark server.",
  ],
  [
    /(PATH|TABLE_OR_VIEW)_ALREADY_EXISTS|already exists/,
    'INVALID_ARGUMENT',
    'Choose another target, or set the option `mode` to overwrite or append.',
  ],
  [/MALFORMED_|FAILED_READ_FILE|UNABLE_TO_INFER_SCHEMA|USER_RAISED_EXCEPTION/, 'INVALID_DATA'],
  [
    /AnalysisException|ParseException|Spark(Arithmetic|NumberFormat|DateTime|ArrayIndexOutOfBounds)Exception/,
    'INVALID_SQL',
  ],
];

/**
 * The error for a failure in the server. It has the outermost message, and the innermost one if that adds something.
 */
export function serverFault(causes: readonly Cause[], fallback: ErrorCode): AssayError {
  const messages = causes.map(({ message, classes }) => essence(message) || (classes[0] ?? ''));
  const [outer, inner] = [messages[0], messages[messages.length - 1]];
  const everything = causes.map(({ classes, message }) => `${classes.join(' ')} ${message.split('\n')[0]}`).join(' ');
  const [, code = fallback, hint] = KINDS.find(([pattern]) => pattern.test(everything)) ?? [];
  return new AssayError(code, `Spark: ${outer.includes(inner) ? outer : `${outer} Cause: ${inner}`}`, { hint });
}

/**
 * True if a call failed in transport, not in the server. That includes a server dropping a client that pings too
 * often.
 */
export function isBrokenStream(error: unknown): boolean {
  if (!(error instanceof Error && 'details' in error)) return false;
  const failure = error as ServiceError;
  if (/INVALID_CURSOR\.DISCONNECTED/.test(failure.details)) return true;
  const dropped = /RST_STREAM|Connection dropped|ECONNRESET|EPIPE|excess pings|Bandwidth exhausted/.test(
    failure.details,
  );
  return (dropped && !errorIdOf(failure)) || failure.code === status.UNAVAILABLE || failure.code === status.CANCELLED;
}

/** The error for a connection that failed or was lost. Undefined if the server itself answered with an error. */
export function connectionFault(error: ServiceError, address: Address, reached: boolean): AssayError | undefined {
  const fail = (message: string, hint: string): AssayError => new AssayError('SERVICE_FAILED', message, { hint });
  const spark = `Spark at ${address.endpoint}`;
  if (error.code === status.UNAUTHENTICATED || error.code === status.PERMISSION_DENIED) {
    return fail(
      `${spark} ${address.token ? 'refused the token' : 'asks for a token'}.`,
      'Set SPARK_CONNECT_AUTHENTICATE_TOKEN, or end the address with /;token=TOKEN.',
    );
  }
  if (!reached) {
    const reason =
      /Last error: (?:Error: )?(.*?)\.?\s*(Resolution note.*)?$/s.exec(error.details)?.[1] || error.details;
    const hint = /certificate|altnames/i.test(reason)
      ? 'To trust a private authority, name its certificate in NODE_EXTRA_CA_CERTS.'
      : `Check the address, that Spark Connect runs there, and that it ${address.tls ? 'uses' : 'does not need'} TLS (use_ssl).`;
    const plain = /wrong version number/.test(reason) ? 'it answers without TLS' : essence(reason);
    const why = error.code === status.DEADLINE_EXCEEDED ? 'no answer in time' : plain;
    return fail(`Could not reach ${spark}: ${why}.`, hint);
  }
  if (isBrokenStream(error)) {
    return fail(`The connection to ${spark} was lost.`, "See the server's log, and run it again.");
  }
  return undefined;
}
