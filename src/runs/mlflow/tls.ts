// MLflow's certificate variables. `fetch` takes no certificates, so a request that needs them goes through `https`.
import { readFileSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import type { RequestOptions } from 'node:https';
import { AssayError } from '../../core/errors.js';

export interface MlflowCall {
  method: string;
  body?: string | Uint8Array<ArrayBuffer>;
  headers: Record<string, string>;
  signal: AbortSignal;
}

export interface MlflowReply {
  status: number;
  text: string;
  retryAfter?: string;
}

function fileNamedBy(variable: string): Buffer | undefined {
  const path = process.env[variable];
  try {
    return path ? readFileSync(path) : undefined;
  } catch (cause) {
    throw new AssayError('FILE_NOT_FOUND', `${variable} names ${path}, which cannot be read.`, {
      hint: 'Name a PEM file.',
      cause,
    });
  }
}

/** Undefined when no variable asks for anything. */
export function tlsOptions(): RequestOptions | undefined {
  const ca = fileNamedBy('MLFLOW_TRACKING_SERVER_CERT_PATH');
  // One file holds both the certificate and its key.
  const cert = fileNamedBy('MLFLOW_TRACKING_CLIENT_CERT_PATH');
  const insecure = /^(true|1)$/i.test(process.env.MLFLOW_TRACKING_INSECURE_TLS ?? '');
  if (ca && insecure) {
    throw new AssayError(
      'INVALID_ARGUMENT',
      'MLFLOW_TRACKING_INSECURE_TLS contradicts MLFLOW_TRACKING_SERVER_CERT_PATH.',
      {
        hint: 'Unset one of them.',
      },
    );
  }
  return ca || cert || insecure ? { ca, cert, key: cert, rejectUnauthorized: !insecure } : undefined;
}

export async function send(url: string, call: MlflowCall, tls: RequestOptions | undefined): Promise<MlflowReply> {
  if (!tls) {
    const response = await fetch(url, call);
    const retryAfter = response.headers.get('retry-after') ?? undefined;
    return { status: response.status, text: await response.text(), retryAfter };
  }
  const [{ request }, { text }] = await Promise.all([import('node:https'), import('node:stream/consumers')]);
  const { body, ...options } = call;
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(url, { ...options, ...tls }, resolve)
      .on('error', (cause) => reject(new Error('The request failed.', { cause })))
      .end(body);
  });
  return { status: response.statusCode ?? 0, text: await text(response), retryAfter: response.headers['retry-after'] };
}
