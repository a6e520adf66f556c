// The proxy that HTTPS_PROXY, HTTP_PROXY and NO_PROXY choose. Node 20 follows none of them.
import { Agent, type AgentOptions, type RequestOptions } from 'node:https';
import { BlockList, isIP, isIPv6 } from 'node:net';
import { unescape as percentDecoded } from 'node:querystring';
import type { Duplex } from 'node:stream';
import { type ConnectionOptions, connect } from 'node:tls';
import { AssayError } from '../../core/errors.js';
import { stalled } from '../faults.js';
import { basicAuthorization, ConnectionFault, type HttpEndpoint, requestTo } from '../http.js';
import { isLoopback } from '../place.js';

export interface HttpProxy {
  /** With no user or password. */
  url: URL;
  headers: Record<string, string>;
}

const unbracketed = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

function isInSubnet(host: string, subnet: string): boolean {
  const [address, bits] = subnet.split('/');
  const family = isIPv6(address) ? 'ipv6' : 'ipv4';
  if (!isIP(address) || !/^\d+$/.test(bits) || Number(bits) > (family === 'ipv6' ? 128 : 32)) return false;
  const list = new BlockList();
  list.addSubnet(address, Number(bits), family);
  return list.check(host, family);
}

/** An entry of NO_PROXY is `*`, a subnet, or a host with its subdomains and perhaps a port. */
function isExempt(url: URL, entry: string): boolean {
  const host = unbracketed(url.hostname);
  if (entry === '*') return true;
  if (entry.includes('/')) return isInSubnet(host, entry);
  const [, name = entry, port] = (!isIPv6(entry) && /^(.*):(\d+)$/.exec(entry)) || [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  return `.${host}`.endsWith(`.${unbracketed(name).replace(/^\*?\./, '')}`);
}

/** Loopback is always called directly, as to a proxy it would mean another machine. */
export function proxyFor(url: URL, env = process.env): HttpProxy | undefined {
  const variable = (name: string): string => env[name.toLowerCase()] || env[name] || '';
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const given = variable(name);
  const exempt =
    variable('NO_PROXY')
      .toLowerCase()
      .match(/[^\s,]+/g) ?? [];
  if (!given || isLoopback(url.hostname) || exempt.some((entry) => isExempt(url, entry))) return undefined;
  const text = given.includes('://') ? given : `http://${given}`;
  if (!/^https?:/i.test(text) || !URL.canParse(text)) {
    throw new AssayError('INVALID_ARGUMENT', `${name} must be a URL such as http://HOST:PORT.`, {
      hint: `To go without a proxy, add ${url.hostname} to NO_PROXY.`,
    });
  }
  const { origin, username, password } = new URL(text);
  const user = username && basicAuthorization(percentDecoded(`${username}:${password}`));
  return { url: new URL(origin), headers: user ? { 'proxy-authorization': user } : {} };
}

export function proxyRefusal({ url }: HttpProxy, target: string, status: number): AssayError {
  const hint =
    status === 407
      ? 'Give the proxy as http://USER:PASSWORD@HOST:PORT.'
      : 'Check the proxy, or add the host to NO_PROXY to go without it.';
  const message = `The proxy at ${url.host} answered ${status} when asked for ${target}.`;
  const refusal = new AssayError('SERVICE_FAILED', message, { hint });
  return status >= 500 ? new ConnectionFault(refusal) : refusal;
}

/** Makes each TLS connection through a tunnel that the proxy opens. */
export class TunnelAgent extends Agent {
  constructor(
    private readonly proxy: HttpProxy,
    private readonly endpoint: HttpEndpoint,
    options: AgentOptions,
  ) {
    super(options);
  }

  override createConnection(options: RequestOptions, done?: (error: Error | null, socket: Duplex) => void): undefined {
    const { server, seconds, signal } = this.endpoint;
    const target = `${isIPv6(options.host ?? '') ? `[${options.host}]` : options.host}:${options.port}`;
    const fail = (error: Error): void => done?.(error, undefined as never);
    const request = requestTo(this.proxy.url, {
      method: 'CONNECT',
      path: target,
      headers: { host: target, ...this.proxy.headers },
      // The proxy's certificate is for its own name, not for the one in the Host header.
      servername: isIP(unbracketed(this.proxy.url.hostname)) ? '' : this.proxy.url.hostname,
      agent: false,
      timeout: seconds * 1000,
      signal,
    });
    request.on('error', fail).on('timeout', () => request.destroy(stalled(server, seconds)));
    request.on('connect', ({ statusCode = 0 }, socket) => {
      socket.setTimeout(0);
      if (statusCode === 200) return done?.(null, connect({ ...(options as ConnectionOptions), socket }));
      socket.destroy();
      fail(proxyRefusal(this.proxy, target, statusCode));
    });
    request.end();
  }
}
