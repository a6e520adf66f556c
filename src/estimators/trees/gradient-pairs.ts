// A gradient pair is what one row adds to a histogram: two 64-bit integers, added by one SIMD instruction. The first is
// the mass. Its high bits hold the row's Hessian (in a forest, its weight), and its low bits hold the row's count,
// which is 1 unless weights are counts. The second is the row's negative gradient (in a forest, its weighted target or
// its class). Integers add up exactly in any order. So no result depends on the number of threads, and a node's
// histogram is exactly its parent's minus its sibling's.
import type { Scales } from './kernels.js';

export const PAIR_BYTES = 16;

const powerOfTwoWithin = (limit: number): number => 2 ** Math.min(Math.floor(Math.log2(limit)), 200);

/** The largest scales at which the sum of the weights and the sum of the absolute weighted targets cannot overflow. */
export function scalesFor(rowCount: number, totalWeight: number, totalSize: number): Scales {
  const countBits = 32 - Math.clz32(rowCount);
  return [countBits, powerOfTwoWithin(2 ** (62 - countBits) / totalWeight), powerOfTwoWithin(2 ** 62 / totalSize)];
}
