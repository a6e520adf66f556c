// Web Crypto is not used: it is asynchronous, has no MD5, and is missing from a page that is served over plain HTTP.

import { md5 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import type { Replaces } from './replaces.js';

/** Bytes are passed as arguments, whose number is limited. */
const BLOCK_BYTES = 8192;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

export function toBase64(view: ArrayBufferView): string {
  const bytes = bytesOf(view);
  let binary = '';
  for (let at = 0; at < bytes.length; at += BLOCK_BYTES)
    binary += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + BLOCK_BYTES));
  return btoa(binary);
}

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

export const toUtf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

/** A browser refuses to decode shared memory, so that is copied. */
export const fromUtf8 = (bytes: Uint8Array): string =>
  new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes.buffer instanceof ArrayBuffer ? bytes : bytes.slice());

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  for (let at = 0; at < a.length && at < b.length; at++) if (a[at] !== b[at]) return Math.sign(a[at] - b[at]);
  return Math.sign(a.length - b.length);
}

export function hash(algorithm: 'md5' | 'sha256', parts: readonly (string | ArrayBufferView)[]): string {
  const state = { md5, sha256 }[algorithm].create();
  for (const part of parts) state.update(typeof part === 'string' ? toUtf8(part) : bytesOf(part));
  return bytesToHex(state.digest());
}

type _Checked = Replaces<typeof import('./bytes.js'), typeof import('./bytes.browser.js')>;
