import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { loadKernel, sharedMemory } from '../numeric/wasm.js';

/** Gives a path for a working file. */
export type Scratch = (extension: string) => string;

/** Small enough to stay in the processor's cache while it is checked and hashed. */
const BLOCK_BYTES = 2 ** 18;
const DIGEST_BYTES = 32;

/** @internal */
export function readBytes(path: string, position: number, length: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(file, bytes, 0, length, position));
  } finally {
    closeSync(file);
  }
}

export interface Survey {
  size: number;
  fingerprint: string;
  /** The start of the first block that is not UTF-8, if there is one. */
  notUtf8At?: number;
}

let workspace: ReturnType<typeof sharedMemory<'block' | 'digest'>> | undefined;

/** Finds a file's size and fingerprint, and checks that it is UTF-8, in one pass. */
export function survey(path: string): Survey {
  workspace ??= sharedMemory({ block: BLOCK_BYTES, digest: DIGEST_BYTES });
  const { memory, at } = workspace;
  const { digest } = loadKernel<{ digest(start: number, end: number, to: number): void }>('digest', memory);
  const block = Buffer.from(memory.buffer, at.block, BLOCK_BYTES);
  const hash = createHash('sha256');
  const file = openSync(path, 'r');
  let size = 0;
  let notUtf8At: number | undefined;
  try {
    for (let length = readSync(file, block, 0, BLOCK_BYTES, 0); length > 0; ) {
      // A block ends between characters, so that each can be checked alone.
      if (length === BLOCK_BYTES) for (length--; length > BLOCK_BYTES - 4 && block[length] >> 6 === 2; ) length--;
      if (notUtf8At === undefined && !isUtf8(block.subarray(0, length))) notUtf8At = size;
      const padded = Math.ceil(length / DIGEST_BYTES) * DIGEST_BYTES;
      block.fill(0, length, padded);
      digest(at.block, at.block + padded, at.digest);
      hash.update(new Uint8Array(memory.buffer, at.digest, DIGEST_BYTES));
      size += length;
      length = readSync(file, block, 0, BLOCK_BYTES, size);
    }
  } finally {
    closeSync(file);
  }
  return { size, fingerprint: hash.update(String(size)).digest('hex'), notUtf8At };
}
