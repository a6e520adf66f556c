// Errors that can occur between Assay and any store.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { AssayError, cancellation, counted, messageOf } from '../core/errors.js';

export const stalled = (server: string, seconds: number): AssayError =>
  new AssayError('SERVICE_FAILED', `${server} gave no answer for ${counted(seconds, 'second')}.`, {
    hint: 'Check the server. If it is only slow, raise `timeout` or ASSAY_STORE_TIMEOUT.',
  });

export const lost = (server: string): AssayError =>
  new AssayError('SERVICE_FAILED', `The connection to ${server} was lost.`, {
    hint: "See the server's log, and run it again.",
  });

export const noRoom = (error: unknown): AssayError =>
  new AssayError('WRITE_FAILED', `Could not keep a working copy of the rows: ${messageOf(error).split(',')[0]}.`, {
    hint: 'Free some disk space, or name another folder in TMPDIR.',
  });

/** A fault of the network or of TLS; undefined for any other. */
export function networkFault(error: unknown, server: string): AssayError | undefined {
  const { code = '' } = error as { code?: string };
  const text = `${code} ${messageOf(error)}`;
  const unreachable = (why: string, hint: string): AssayError =>
    new AssayError('SERVICE_FAILED', `Could not reach ${server}: ${why}.`, { hint });
  if (/^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH|ETIMEDOUT)$/.test(code)) {
    const why = code === 'ECONNREFUSED' ? 'nothing listens there' : /FOUND|AGAIN/.test(code) ? 'no such host' : code;
    return unreachable(why, 'Check the address, and that the server is running.');
  }
  if (/CERT|UNABLE_TO_VERIFY|^HANDSHAKE_SSL_ERROR/.test(code)) {
    const hint = 'To trust a private authority, name its certificate in NODE_EXTRA_CA_CERTS.';
    return unreachable(`its certificate is not trusted (${messageOf(error).split('\n')[0]})`, hint);
  }
  if (/^EPROTO |WRONG_VERSION_NUMBER/.test(text)) return unreachable('it answers without TLS', 'Check the scheme.');
  if (/^HPE_/.test(code)) return unreachable('it does not speak HTTP there', 'Check the port and the scheme.');
  return /^(?:ECONNRESET|EPIPE|ERR_STREAM_PREMATURE_CLOSE)$/.test(code) ? lost(server) : undefined;
}

/** Explains why a driver did not load. Undefined if the cause is not its installation. */
function driverFault(store: string, packages: string, error: unknown): AssayError | undefined {
  const { code = '', requireStack = [] } = error as { code?: string; requireStack?: string[] };
  const fault = (message: string, hint: string): AssayError => new AssayError('UNSUPPORTED', message, { hint });
  const [reason] = messageOf(error).split(/\r?\n/);
  const installed = `The driver for ${store}, ${packages}, is installed`;
  const noBuild = fault(
    `${installed}, but it has no build for this platform (${process.platform}-${process.arch}).`,
    'Run Assay on another platform, or export the table to a file. Windows on ARM can run the x64 build of Node.',
  );
  // How libsql's loader refuses a platform that it has no name for.
  if (reason.startsWith('Neon: unsupported')) return noBuild;
  if (code === 'ERR_DLOPEN_FAILED') {
    const runtime = process.platform === 'win32' ? ' It also needs the Microsoft Visual C++ Redistributable.' : '';
    return fault(
      `${installed}, but this system cannot load it: ${reason}`,
      `Install it again on this machine.${runtime}`,
    );
  }
  if (!code.endsWith('MODULE_NOT_FOUND')) return undefined;
  const missing = /'([^']+)'/.exec(reason)?.[1];
  if (!missing || packages.split(' ').includes(missing)) {
    const hint = `Install it beside Assay with: npm install ${packages}`;
    return fault(`${store} needs a driver that is not installed: ${packages}.`, hint);
  }
  if (isUnlistedBuild(missing, requireStack[0])) return noBuild;
  return fault(
    `${installed}, but its part ${missing} is missing.`,
    'Remove node_modules and run `npm install --include=optional` on this machine. A copy from another platform lacks that part.',
  );
}

/**
 * A native driver lists its builds as optional packages of one scope, and asks for the one named after the platform.
 */
function isUnlistedBuild(missing: string, askedBy: string | undefined): boolean {
  const manifest = askedBy && join(dirname(askedBy), 'package.json');
  if (!manifest || !existsSync(manifest)) return false;
  const builds = Object.keys(JSON.parse(readFileSync(manifest, 'utf8')).optionalDependencies ?? {});
  return !builds.includes(missing) && builds.some((build) => build.startsWith(`${missing.split('/')[0]}/`));
}

/** Imports a driver that is not installed with Assay. */
export async function loadDriver<T>(store: string, packages: string, load: () => Promise<T>): Promise<T> {
  try {
    return await load();
  } catch (error) {
    throw driverFault(store, packages, error) ?? error;
  }
}

/**
 * Waits for `work`. Fails if the signal fires, or if `traffic`, a count of bytes moved, does not change for `seconds`.
 * It counts timer ticks, not clock time, so that time when this process was busy is not blamed on the server.
 */
export function watched<T>(
  work: Promise<T>,
  watch: { server: string; seconds: number; signal?: AbortSignal; traffic(): number },
): Promise<T> {
  const { server, seconds, signal, traffic } = watch;
  const ticks = Math.max(4, Math.ceil(seconds * 4));
  let [seen, quiet] = [traffic(), 0];
  return new Promise((resolve, reject) => {
    const tick = (): void => {
      const now = traffic();
      quiet = now === seen ? quiet + 1 : 0;
      seen = now;
      if (!signal?.aborted && quiet < ticks) return;
      clearInterval(timer);
      reject(signal?.aborted ? cancellation(signal) : stalled(server, seconds));
    };
    const timer = setInterval(tick, (seconds * 1000) / ticks);
    work.then(resolve, reject).finally(() => clearInterval(timer));
  });
}
