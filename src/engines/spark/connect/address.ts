import { AssayError } from '../../../core/errors.js';

export interface Address {
  /** `host:port`. It holds no secret, so messages and records may show it. */
  endpoint: string;
  loopback: boolean;
  tls: boolean;
  token?: string;
  userId?: string;
  userAgent?: string;
  /** A `time` of -1 sends no pings. */
  keepAlive: { time: number; timeout: number };
  /** Parameters that Spark's clients pass on as headers, for a gateway. */
  headers: Record<string, string>;
}

/** Spark 4.1 keeps gRPC's default, and drops a client that pings more often than every five minutes. */
const KEEP_ALIVE_MS = 310_000;

const FORM = /^sc:\/\/(\[[0-9a-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?\/?((?:;.*)?)$/i;

// Errors never quote the address, because it may hold a token.
const invalid = (what: string): AssayError =>
  new AssayError('INVALID_ARGUMENT', `The Spark address ${what}.`, {
    hint: 'Write it as sc://HOST:PORT, or sc://HOST:PORT/;use_ssl=true;token=TOKEN.',
  });

function parseParameters(text: string): Record<string, string> {
  const pairs = text.split(';').filter(Boolean);
  return Object.fromEntries(
    pairs.map((pair) => {
      const match = /^([\w.-]+)=([\x20-\x7e]*)$/.exec(pair);
      if (!match) throw invalid('has a parameter that is not KEY=VALUE');
      try {
        return [match[1].toLowerCase(), decodeURIComponent(match[2])];
      } catch {
        throw invalid(`has a broken % escape in "${match[1]}"`);
      }
    }),
  );
}

function milliseconds(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw invalid('has a keep-alive time that is not a number of milliseconds');
  return Number(text);
}

/** Reads a connection string as Spark's own clients do. */
export function parseAddress(text: string, env: NodeJS.ProcessEnv = process.env): Address {
  const match = FORM.exec(text.trim());
  if (!match) throw invalid('is not a Spark Connect address');
  const [, host, port = '15002', parameters] = match;
  if (Number(port) < 1 || Number(port) > 65_535) throw invalid('has a port outside 1 to 65535');
  const {
    use_ssl: useSsl,
    token = env.SPARK_CONNECT_AUTHENTICATE_TOKEN || undefined,
    user_id: userId,
    user_agent: userAgent,
    session_id: sessionId,
    grpc_keepalive_time_ms: time = String(KEEP_ALIVE_MS),
    grpc_keepalive_enabled: pings = 'true',
    // Assay pings only during a call, so this parameter is ignored. It is not passed on as a header either.
    grpc_keepalive_without_calls: _,
    grpc_keepalive_timeout_ms: timeout = '20000',
    ...headers
  } = parseParameters(parameters);
  if (sessionId !== undefined) throw invalid('names a session, but Assay opens and releases one of its own');
  if (useSsl !== undefined && !/^(true|false)$/i.test(useSsl)) throw invalid('has a use_ssl that is not true or false');
  if (![token ?? '', ...Object.values(headers)].every((value) => /^[\x20-\x7e]*$/.test(value))) {
    throw invalid('has a token or header that is not plain ASCII');
  }
  const loopback = /^(localhost|127(\.\d+){3}|\[::1\])$/i.test(host);
  return {
    endpoint: `${host}:${port}`,
    loopback,
    // A token is never sent to another machine without TLS.
    tls: useSsl?.toLowerCase() === 'true' || (token !== undefined && !loopback),
    token,
    userId,
    userAgent,
    keepAlive: { time: pings.toLowerCase() === 'false' ? -1 : milliseconds(time), timeout: milliseconds(timeout) },
    headers,
  };
}
