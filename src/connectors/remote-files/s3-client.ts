// Signed calls to one bucket. Temporary errors are retried as in Amazon's own clients.
import { createHash, randomInt } from 'node:crypto';
import { Agent as PlainAgent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import { createSecureContext } from 'node:tls';
import { AwsV4Signer } from 'aws4fetch';
import { AssayError } from '../../core/errors.js';
import { ConnectionFault, type HttpAnswer, type HttpCall, type HttpEndpoint, pause, send } from '../http.js';
import { type HttpProxy, proxyFor, proxyRefusal, TunnelAgent } from './proxy.js';
import { codeOf, isPassing, isSuccess, isThrottled, refusal, regionIn } from './s3-answers.js';
import { bucketUrl, type S3Settings, trustedAuthorities } from './s3-settings.js';
import { encodePath } from './store.js';

const MAX_DELAY_MS = 20_000;
const MAX_REDIRECTS = 3;
/** Servers close an idle connection after 5 seconds or more. */
const IDLE_MS = 4000;

export interface S3Call extends Pick<HttpCall, 'method' | 'headers' | 'into'> {
  /** Empty for the bucket itself. */
  key: string;
  query?: Record<string, string>;
  body?: Buffer;
  /** A tag that a success must hold. Without it, the response was truncated. */
  result?: string;
}

export interface S3Answer extends HttpAnswer {
  /** Whether an earlier attempt failed but may still have been carried out by the server. */
  isRepeat: boolean;
}

interface Route {
  endpoint: HttpEndpoint;
  proxy?: HttpProxy;
}

/** Exponential backoff with full jitter. `random` is from 0 to 1. */
export function delayAfter(attempt: number, answer: HttpAnswer | undefined, random: number): number {
  const base = answer && isThrottled(answer) ? 500 : 100;
  const asked = Number(answer?.headers['retry-after']) * 1000 || 0;
  return Math.min(MAX_DELAY_MS, Math.max(asked, random * Math.min(MAX_DELAY_MS, base * 2 ** (attempt - 1))));
}

export class S3Client {
  private readonly routes = new Map<string, Route>();
  /** How far the server's clock is ahead of this machine's. */
  private skewMs = 0;

  constructor(
    /** Its region is corrected when the server names another. */
    public settings: S3Settings,
    private readonly limits: Pick<HttpEndpoint, 'seconds' | 'signal'>,
  ) {}

  get url(): URL {
    return new URL(bucketUrl(this.settings));
  }

  get server(): string {
    return this.routeTo(this.url).endpoint.server;
  }

  private routeTo(url: URL): Route {
    const known = this.routes.get(url.origin);
    if (known) return known;
    const proxy = proxyFor(url);
    const server = `S3 at ${url.host}${proxy ? ` (through the proxy at ${proxy.url.host})` : ''}`;
    const endpoint: HttpEndpoint = { server, ...this.limits };
    const pool = { keepAlive: true, timeout: IDLE_MS };
    if (url.protocol === 'https:') {
      const ca = trustedAuthorities();
      const options = { ...pool, secureContext: ca && createSecureContext({ ca }) };
      endpoint.agent = proxy ? new TunnelAgent(proxy, endpoint, options) : new SecureAgent(options);
    } else endpoint.agent = new (proxy?.url.protocol === 'https:' ? SecureAgent : PlainAgent)(pool);
    this.routes.set(url.origin, { endpoint, proxy });
    return { endpoint, proxy };
  }

  private async headersFor(
    url: URL,
    { method = 'GET', headers: given, body }: S3Call,
  ): Promise<Record<string, string>> {
    const { keys, region } = this.settings;
    const digest = (name: string): Buffer =>
      createHash(name)
        .update(body ?? '')
        .digest();
    const headers = {
      ...given,
      'x-amz-content-sha256': digest('sha256').toString('hex'),
      // A bucket with Object Lock takes no upload without a checksum. Every store knows this one.
      ...(method === 'PUT' && { 'content-md5': digest('md5').toString('base64') }),
    };
    if (!keys) return headers;
    const datetime = new Date(Date.now() + this.skewMs).toISOString().replace(/[:-]|\.\d+/g, '');
    const signer = new AwsV4Signer({ ...keys, region, service: 's3', datetime, method, url: url.href, headers });
    return Object.fromEntries((await signer.sign()).headers);
  }

  private async sendOnce(url: URL, call: S3Call, limits?: Partial<HttpEndpoint>): Promise<HttpAnswer> {
    const { proxy, ...route } = this.routeTo(url);
    const endpoint = { ...route.endpoint, ...limits };
    const headers = await this.headersFor(url, call);
    if (!proxy || url.protocol === 'https:') {
      return send(endpoint, url, { ...call, headers }).catch((error: AssayError) => {
        error.hint &&= error.hint.replace('NODE_EXTRA_CA_CERTS', 'AWS_CA_BUNDLE or NODE_EXTRA_CA_CERTS');
        throw error;
      });
    }
    const forwarded = { ...call, path: url.href, headers: { ...headers, ...proxy.headers, host: url.host } };
    const answer = await send(endpoint, proxy.url, forwarded);
    if (answer.status === 407) throw proxyRefusal(proxy, url.host, answer.status);
    return answer;
  }

  private urlOf({ key, query = {} }: S3Call): URL {
    const parameters = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
    return new URL(
      `${bucketUrl(this.settings)}/${encodePath(key)}${parameters.length ? '?' : ''}${parameters.join('&')}`,
    );
  }

  /** Follows what the server says of the bucket's address, its region and the time. */
  private async sendCorrected(call: S3Call): Promise<HttpAnswer> {
    let url = this.urlOf(call);
    for (let redirects = 0; ; redirects++) {
      const { region: signedFor } = this.settings;
      const answer = await this.sendOnce(url, call);
      if (isSuccess(answer) || redirects === MAX_REDIRECTS) return answer;
      const { location = '', date = '' } = answer.headers;
      const region = regionIn(answer) ?? signedFor;
      const next = answer.status === 307 && location && URL.canParse(location, url.href) && new URL(location, url);
      if (region !== signedFor) {
        this.settings = { ...this.settings, region };
        url = this.urlOf(call);
      } else if (next && [url.protocol, 'https:'].includes(next.protocol)) url = next;
      else if (codeOf(answer) === 'RequestTimeTooSkewed' && Date.parse(date))
        this.skewMs = Date.parse(date) - Date.now();
      else return answer;
    }
  }

  /** Returns a successful response, or an error response that a retry would not change. */
  async attempt(call: S3Call): Promise<S3Answer> {
    let stalls = 0;
    for (let attempt = 1; ; attempt++) {
      let answer: HttpAnswer | undefined;
      let fault: AssayError;
      try {
        answer = await this.sendCorrected(call);
        const isCut = isSuccess(answer) && call.result !== undefined && !answer.text.includes(`</${call.result}>`);
        if (!isCut && (isSuccess(answer) || !isPassing(answer))) return { ...answer, isRepeat: attempt > 1 };
        fault = isCut ? this.notS3() : this.refusal(answer, call);
      } catch (error) {
        if (!(error instanceof ConnectionFault)) throw error;
        fault = error;
        if (error.isStall) stalls++;
      }
      // Each stall has taken the whole time limit.
      if (attempt === this.settings.attempts || stalls === 2) {
        if (attempt > 1) fault.message += ` It was tried ${attempt} times.`;
        throw fault;
      }
      await pause(delayAfter(attempt, answer, randomInt(1000) / 1000), this.limits.signal);
    }
  }

  /** Returns a successful response, or throws. */
  async ask(call: S3Call): Promise<HttpAnswer> {
    const answer = await this.attempt(call);
    if (isSuccess(answer)) return answer;
    throw this.refusal(answer, call);
  }

  /** For cleaning up, also after the work was cancelled. A failure is ignored. */
  async tryOnce(call: S3Call): Promise<void> {
    await this.sendOnce(this.urlOf(call), call, { seconds: 2, signal: undefined }).catch(() => {});
  }

  refusal(answer: HttpAnswer, { key }: Pick<S3Call, 'key'>): AssayError {
    return refusal(answer, this.server, this.settings, key);
  }

  private notS3(): AssayError {
    return new AssayError('SERVICE_FAILED', `${this.server} gave an answer that is cut short, or is not S3's.`, {
      hint: "Check that AWS_ENDPOINT_URL names the store's API, and not its web console.",
    });
  }
}
