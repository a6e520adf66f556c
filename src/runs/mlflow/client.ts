import type { RequestOptions } from 'node:https';
import { setTimeout as pause } from 'node:timers/promises';
import { AssayError, messageOf, throwIfAborted } from '../../core/errors.js';
import { type MlflowReply, send, tlsOptions } from './tls.js';

const RETRY_AFTER_MS = [250, 1000, 3000];
const TRANSIENT_STATUSES = [408, 429, 500, 502, 503, 504];
/** A server that asks for a longer wait counts as down. The run can be sent later. */
const MAX_WAIT_MS = 120_000;
const CALL_MS = 10_000;
const UPLOAD_MS = 120_000;

/** The server understood the request, and said no. */
export class MlflowRefusal extends AssayError {
  constructor(
    readonly reason: string | undefined,
    message: string,
    hint?: string,
  ) {
    super('SERVICE_FAILED', message, { hint });
  }
}

function authorizationOf({ username, password }: URL): Record<string, string> {
  const {
    MLFLOW_TRACKING_USERNAME: user = decodeURIComponent(username),
    MLFLOW_TRACKING_PASSWORD: secret = decodeURIComponent(password),
    MLFLOW_TRACKING_TOKEN: token,
  } = process.env;
  // As in MLflow's own client, a name and password come before a token.
  if (user && secret) return { authorization: `Basic ${Buffer.from(`${user}:${secret}`).toString('base64')}` };
  return token ? { authorization: `Bearer ${token.trim()}` } : {};
}

function parsed(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}

/** `Retry-After` gives seconds or a date. */
function waitAskedFor(retryAfter = ''): number {
  return (/^\s*\d+\s*$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now()) || 0;
}

/** MLflow's REST API, with retries. */
export class MlflowClient {
  /** The server's address without credentials, so that it can be shown. */
  readonly address: string;
  private readonly headers: Record<string, string>;
  private readonly tls?: RequestOptions;

  constructor(
    url: string,
    private readonly signal?: AbortSignal,
  ) {
    const parts = URL.canParse(url) ? new URL(url) : undefined;
    if (!parts || !/^https?:$/.test(parts.protocol)) {
      throw new AssayError('INVALID_ARGUMENT', 'The MLflow address is not an http or https URL.', {
        hint: 'Give one such as http://127.0.0.1:5000.',
      });
    }
    this.address = `${parts.origin}${parts.pathname.replace(/\/+$/, '')}`;
    const workspace = process.env.MLFLOW_WORKSPACE?.trim();
    this.headers = { ...authorizationOf(parts), ...(workspace && { 'x-mlflow-workspace': workspace }) };
    this.tls = parts.protocol === 'https:' ? tlsOptions() : undefined;
  }

  get<T>(route: string, query: Record<string, string>): Promise<T> {
    return this.call('GET', `mlflow/${route}?${new URLSearchParams(query)}`);
  }

  /** A call may take effect although its answer is lost. `outcome` checks for that before the call is repeated. */
  post<T>(route: string, body: object, outcome?: () => Promise<T | undefined>): Promise<T> {
    return this.call('POST', `mlflow/${route}`, JSON.stringify(body), outcome);
  }

  upload(path: string, content: Uint8Array<ArrayBuffer>): Promise<unknown> {
    return this.call('PUT', `mlflow-artifacts/artifacts/${path}`, content);
  }

  private async attempt(method: string, route: string, body?: string | Uint8Array<ArrayBuffer>): Promise<MlflowReply> {
    const limit = AbortSignal.timeout(method === 'PUT' ? UPLOAD_MS : CALL_MS);
    const headers = {
      ...this.headers,
      'content-type': method === 'PUT' ? 'application/octet-stream' : 'application/json',
    };
    const signal = this.signal ? AbortSignal.any([limit, this.signal]) : limit;
    return send(`${this.address}/api/2.0/${route}`, { method, body, headers, signal }, this.tls);
  }

  private async call<T>(
    method: string,
    route: string,
    body?: string | Uint8Array<ArrayBuffer>,
    outcome?: () => Promise<T | undefined>,
  ): Promise<T> {
    let [trouble, asked] = ['', 0];
    for (const wait of [0, ...RETRY_AFTER_MS]) {
      if (asked > MAX_WAIT_MS) {
        trouble += `; it asks for a wait of ${Math.round(asked / 1000)} seconds`;
        break;
      }
      await pause(Math.max(wait, asked), undefined, { signal: this.signal }).catch(() => throwIfAborted(this.signal));
      const done = wait ? await outcome?.() : undefined;
      if (done) return done;
      const response = await this.attempt(method, route, body).catch((error: Error) => {
        throwIfAborted(this.signal);
        // The error's own message is not used, because for an invalid header it quotes the token.
        trouble = error.cause ? messageOf(error.cause) || 'no connection' : error.name;
      });
      asked = waitAskedFor(response?.retryAfter);
      if (!response) continue;
      const { status, text } = response;
      const answer = parsed(text);
      // An upload is answered with no JSON.
      if (status < 300 && (answer || method === 'PUT')) return answer as T;
      trouble = `status ${status}, ${String(answer?.message ?? 'and no answer from MLflow').slice(0, 300)}`;
      if (TRANSIENT_STATUSES.includes(status)) continue;
      const hint = [401, 403].includes(status)
        ? 'Set MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD.'
        : undefined;
      throw new MlflowRefusal(
        answer?.error_code as string | undefined,
        `${this.address} refused the request: ${trouble}.`,
        hint,
      );
    }
    throw new AssayError('SERVICE_FAILED', `MLflow at ${this.address} does not answer: ${trouble}.`, {
      hint: /certificate/i.test(trouble)
        ? 'Name its certificate authority in MLFLOW_TRACKING_SERVER_CERT_PATH.'
        : undefined,
    });
  }
}
