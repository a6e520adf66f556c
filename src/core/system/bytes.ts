// Encodings and hashes, by Node's native code.
import { createHash } from 'node:crypto';

const bufferOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

export const toBase64 = (view: ArrayBufferView): string => bufferOf(view).toString('base64');

/** The bytes are copied, as a Buffer may start at any byte of a shared pool. */
export const fromBase64 = (text: string): Uint8Array<ArrayBuffer> => new Uint8Array(Buffer.from(text, 'base64'));

export const toUtf8 = (text: string): Uint8Array => Buffer.from(text);

export const fromUtf8 = (bytes: Uint8Array): string => bufferOf(bytes).toString();

export const compareBytes = (a: Uint8Array, b: Uint8Array): number => Buffer.compare(a, b);

/** In hexadecimal. Text is hashed as UTF-8. */
export function hash(algorithm: 'md5' | 'sha256', parts: readonly (string | ArrayBufferView)[]): string {
  const state = createHash(algorithm);
  for (const part of parts) state.update(part as string | NodeJS.ArrayBufferView);
  return state.digest('hex');
}
