// HTTP for stores. `fetch` is not used, because it cannot upload to HDFS, and it unzips objects that are stored zipped.
import {
  type Agent,
  type ClientRequest,
  type IncomingHttpHeaders,
  type IncomingMessage,
  request as plainRequest,
} from 'node:http';
import { type RequestOptions, request as secureRequest } from 'node:https';
import type { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { AssayError, throwIfAborted } from '../core/errors.js';
import { lost, networkFault, noRoom, stalled, watched } from './faults.js';

const PASSING_FAULTS = /^(?:ECONN\w+|EPIPE|ETIMEDOUT|EAI_AGAIN|E(?:HOST|NET)UNREACH|ERR_STREAM_PREMATURE_CLOSE)$/;

export interface HttpEndpoint {
  /** For messages, such as `HDFS at namenode:9870`. */
  server: string;
  seconds: number;
  signal?: AbortSignal;
  /**
   * Reuses connections for many calls in a row. Without it each call opens its own, because an idle one may have been
   * closed.
   */
  agent?: Agent;
}

export interface HttpCall {
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer | (() => Readable);
  /** Overrides the URL's path. A proxy takes a whole URL here. */
  path?: string;
  /** Receives the body of a 200 response, which then does not go to `text`. */
  into?(): Writable;
}

export interface HttpAnswer {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

async function answerOf(response: IncomingMessage, into: HttpCall['into']): Promise<HttpAnswer> {
  const { statusCode: status = 0, headers } = response;
  const chunks: Buffer[] = [];
  if (into && status === 200) await pipeline(response, into());
  else for await (const chunk of response) chunks.push(chunk);
  return { status, headers, text: Buffer.concat(chunks).toString() };
}

/** A call that got no complete response, and may succeed if retried. The server may have carried it out. */
export class ConnectionFault extends AssayError {
  constructor(
    { code, message, hint }: AssayError,
    readonly isStall = false,
  ) {
    super(code, message, { hint });
  }
}

function faultOf(error: unknown, { server, seconds }: HttpEndpoint): AssayError {
  if (error instanceof AssayError)
    return error.message === stalled(server, seconds).message ? new ConnectionFault(error, true) : error;
  const { code = '' } = error as NodeJS.ErrnoException;
  if (/^(?:ENOSPC|EDQUOT|EROFS|EFBIG)$/.test(code)) return noRoom(error);
  const fault = networkFault(error, server);
  return !fault || PASSING_FAULTS.test(code) ? new ConnectionFault(fault ?? lost(server)) : fault;
}

export const basicAuthorization = (userAndPassword: string): string =>
  `Basic ${Buffer.from(userAndPassword).toString('base64')}`;

export const requestTo = (url: URL, options: RequestOptions): ClientRequest =>
  (url.protocol === 'https:' ? secureRequest : plainRequest)(url, options);

/** One call. An answer that is cut short, or that stalls, is an error. */
export async function send(endpoint: HttpEndpoint, url: URL, call: HttpCall = {}): Promise<HttpAnswer> {
  const { signal, agent = false } = endpoint;
  const { method, headers, body, into, path = url.pathname + url.search } = call;
  throwIfAborted(signal);
  const request = requestTo(url, { method, headers, agent, path });
  const answer = new Promise<HttpAnswer>((resolve, reject) => {
    request.on('error', reject).on('response', (response) => answerOf(response, into).then(resolve, reject));
    if (typeof body === 'function') {
      const stream = body().on('error', reject);
      stream.pipe(request).on('close', () => stream.destroy());
    } else request.end(body);
  });
  const traffic = (): number => (request.socket?.bytesRead ?? 0) + (request.socket?.bytesWritten ?? 0);
  try {
    return await watched(answer, { ...endpoint, traffic });
  } catch (error) {
    request.destroy();
    throw faultOf(error, endpoint);
  } finally {
    if (!agent) request.destroy();
  }
}

/** Waits before a call is made again. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => throwIfAborted(signal));
}

export function jsonOf<T>({ server }: HttpEndpoint, { text }: HttpAnswer): T {
  try {
    return JSON.parse(text);
  } catch {
    throw new AssayError('SERVICE_FAILED', `${server} did not answer in JSON.`, { hint: 'Check the host and port.' });
  }
}
