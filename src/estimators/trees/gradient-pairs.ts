// A gradient pair is what one row adds to a histogram: two 64-bit integers, added by one SIMD instruction.
// The first is the mass: the row's weight in the high bits, and in the low bits its count, 1 unless weights are counts.
// The second is its weighted target, or its class.
// Integers add up exactly and in any order, so no result depends on the number of threads, and a node's histogram
// is exactly its parent's less its sibling's.
import type { Scales } from './kernels.js';

export const PAIR_BYTES = 16;

const powerOfTwoWithin = (limit: number): number => 2 ** Math.min(Math.floor(Math.log2(limit)), 200);

/** The finest scales at which neither all weights nor all absolute weighted targets can overflow. */
export function scalesFor(rowCount: number, totalWeight: number, totalSize: number): Scales {
  const countBits = 32 - Math.clz32(rowCount);
  return [countBits, powerOfTwoWithin(2 ** (62 - countBits) / totalWeight), powerOfTwoWithin(2 ** 62 / totalSize)];
}
