// Computes the keys of tasks/supervised/split-key.ts for an integer id, in WASM. SQL would read the whole file again,
// and node:crypto needs far longer to set up a hash than to compute one block of MD5.
import { loadKernel, sharedMemory } from '../../numeric/wasm.js';

interface Kernel {
  hashIds(ids: number, count: number, block: number, prefixBytes: number, steps: number): void;
}

const ROTATIONS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
const BATCH_ROWS = 4096;

/** The constant, the index of the message word, and the rotation of one MD5 step. */
const stepOf = (_: unknown, step: number): number[] => [
  Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32),
  [step, 5 * step + 1, 3 * step + 5, 7 * step][step >> 4] & 15,
  ROTATIONS[(step >> 4) * 4 + (step & 3)],
];

/** Safe integers have at most 17 characters, so the seed, the repeat and an id always fit in one block. */
export function splitKeysOf(ids: Float64Array, seed: number, repeat: number): Float64Array {
  const { memory, at } = sharedMemory({ block: 64, steps: 64 * 12, batch: BATCH_ROWS * 8 });
  const kernel = loadKernel<Kernel>('split-keys', memory);
  new Uint32Array(memory.buffer, at.steps).set(Array.from({ length: 64 }, stepOf).flat());
  const prefix = Buffer.from(`${seed}/${repeat}/`);
  new Uint8Array(memory.buffer, at.block).set(prefix);
  const keys = new Float64Array(ids.length);
  for (let first = 0; first < ids.length; first += BATCH_ROWS) {
    const batch = new Float64Array(memory.buffer, at.batch, Math.min(BATCH_ROWS, ids.length - first));
    batch.set(ids.subarray(first, first + BATCH_ROWS));
    kernel.hashIds(at.batch, batch.length, at.block, prefix.length, at.steps);
    keys.set(batch, first);
  }
  return keys;
}
