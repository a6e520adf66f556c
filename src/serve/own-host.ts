import { type Notes, raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { serveFinding } from './findings.js';

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;
const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i;

/** A Host header without its port, which differs from the server's behind a tunnel or a proxy. */
const hostName = (host: string): string => host.toLowerCase().replace(/\.?(?::\d*)?$/, '');

/**
 * True if a Host header names this machine, or one of `allowed`. This stops DNS rebinding, in which a web page points its
 * own name at loopback so that the browser lets it read the answers. Such requests carry the page's name.
 */
export function isOwnHost(host: string | undefined, allowed: readonly string[] = []): boolean {
  const name = hostName(host ?? '');
  return LOOPBACK.test(name) || allowed.includes(name);
}

/** Makes the check for a model's server. The check returns the reason to refuse a Host header, if there is one. */
export function hostGuard(
  listensAs: string,
  allowHosts: readonly string[],
  notes: Notes,
): (host: string | undefined) => string | undefined {
  const odd = allowHosts.find((name) => !HOST.test(name));
  if (odd !== undefined) {
    throw new AssayError('INVALID_ARGUMENT', `"${odd}" is not a host name.`, {
      hint: 'Give --allow-host a name such as scores.example.com. With ASSAY_TOKEN set, every name is answered.',
    });
  }
  const allowed = [listensAs, ...allowHosts].map(hostName);
  let isWarned = false;
  return (host) => {
    // A browser always sends the header. A load balancer's health check in HTTP/1.0 may not.
    if (host === undefined || isOwnHost(host, allowed)) return undefined;
    const name = HOST.test(host) ? hostName(host).slice(0, 255) : 'NAME';
    const reason =
      `This server has no token, so it answers only as localhost or 127.0.0.1, and not as ${name}. ` +
      `If your own proxy passes that name on, start the server with --allow-host ${name}, or set ASSAY_TOKEN.`;
    // Behind a proxy, whoever runs the server may never see the answer.
    if (!isWarned) raise(notes, serveFinding('serve.host-refused', `A request was refused. ${reason}`));
    isWarned = true;
    return reason;
  };
}
