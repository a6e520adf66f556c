// Computes the keys of tasks/supervised/split-key.ts in WASM. SQL would read a file again, or load DuckDB for rows
// in memory. node:crypto needs far longer to set up a hash than to compute one block of MD5.
import type { ColumnType } from '../../core/table/columns.js';
import { type Column, cellAt } from '../../core/table/table.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { yieldTurn } from '../../numeric/turns.js';
import { loadKernel, sharedMemory } from '../../numeric/wasm.js';

interface Kernel {
  hashIds(ids: number, count: number, block: number, prefixBytes: number, steps: number): void;
  hashText(text: number, bytes: number, steps: number): number;
}

const ROTATIONS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
const BATCH_ROWS = 4096;

/** The constant, the index of the message word, and the rotation of one MD5 step. */
const stepOf = (_: unknown, step: number): number[] => [
  Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32),
  [step, 5 * step + 1, 3 * step + 5, 7 * step][step >> 4] & 15,
  ROTATIONS[(step >> 4) * 4 + (step & 3)],
];

function kernelWith<Name extends string>(
  sizes: Record<Name, number>,
): { memory: WebAssembly.Memory; at: Record<Name | 'steps', number>; kernel: Kernel } {
  const { memory, at } = sharedMemory<Name | 'steps'>({ steps: 64 * 12, ...sizes });
  new Uint32Array(memory.buffer, at.steps).set(Array.from({ length: 64 }, stepOf).flat());
  return { memory, at, kernel: loadKernel<Kernel>('split-keys', memory) };
}

/** Safe integers have at most 17 characters, so the seed, the repeat and an id always fit in one block. */
export const splitKeysOf = stepwise(function* (ids: Float64Array, seed: number, repeat: number): Steps<Float64Array> {
  const { memory, at, kernel } = kernelWith({ block: 64, batch: BATCH_ROWS * 8 });
  const prefix = new TextEncoder().encode(`${seed}/${repeat}/`);
  new Uint8Array(memory.buffer, at.block).set(prefix);
  const keys = new Float64Array(ids.length);
  for (let first = 0; first < ids.length; first += BATCH_ROWS) {
    const batch = new Float64Array(memory.buffer, at.batch, Math.min(BATCH_ROWS, ids.length - first));
    batch.set(ids.subarray(first, first + BATCH_ROWS));
    kernel.hashIds(at.batch, batch.length, at.block, prefix.length, at.steps);
    keys.set(batch, first);
    yield;
  }
  return keys;
});

/** A number as `digitsSql` spells it in DuckDB. */
function digitsOf(value: number): string {
  if (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63) return String(BigInt(value));
  const isFixed = Math.abs(value) >= 1e-4 && Math.abs(value) < 1e16;
  return isFixed
    ? String(value)
    : value.toExponential().replace(/e([-+])(\d)$/, (_, sign, digit) => `e${sign}0${digit}`);
}

/** A value as `splitKeySql` spells it. */
function spelling(column: Column, type: ColumnType, row: number): string {
  const cell = cellAt(column, row);
  if (cell === null) return '';
  if (typeof cell === 'number') return digitsOf(cell);
  const text = String(cell);
  if (column.kind === 'timestamp') return text.replace('T', ' ').replace(/(\.\d*[1-9])0+$/, '$1');
  return type === 'text' && text.includes('.0') ? text.replace(/^(-?\d+)\.0+$/, '$1') : text;
}

/** The keys of an id of any type, or of several columns. */
export async function splitKeysOfColumns(
  id: readonly { column: Column; type: ColumnType }[],
  rowCount: number,
  seed: number,
  repeat: number,
): Promise<Float64Array> {
  const encoder = new TextEncoder();
  const keys = new Float64Array(rowCount);
  const workspaceOf = (size: number) => {
    const { memory, at, kernel } = kernelWith({ text: size + 72 });
    // A browser's encoder does not write to shared memory.
    return { at, kernel, encoded: new Uint8Array(size), text: new Uint8Array(memory.buffer, at.text) };
  };
  let workspace = workspaceOf(1024);
  for (let row = 0; row < rowCount; row++) {
    if (row % BATCH_ROWS === 0) await yieldTurn();
    let message = `${seed}/${repeat}`;
    for (const { column, type } of id) message += `/${spelling(column, type, row)}`;
    if (message.length * 3 > workspace.encoded.length) workspace = workspaceOf(message.length * 6);
    const { at, kernel, encoded, text } = workspace;
    const { written } = encoder.encodeInto(message, encoded);
    for (let byte = 0; byte < written; byte++) text[byte] = encoded[byte];
    keys[row] = kernel.hashText(at.text, written, at.steps);
  }
  return keys;
}
