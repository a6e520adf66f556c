import { highWord, LN2_HIGH, LN2_LOW, sizeOf, twoTo, withHighWord } from './words.js';

const [L1, L2, L3, L4, L5, L6, L7] = [
  0.6666666666666735, 0.3999999999940942, 0.2857142874366239, 0.22222198432149784, 0.1818357216161805,
  0.15313837699209373, 0.14798198605116586,
];

export function log(given: number): number {
  if (!(given > 0 && given < Number.POSITIVE_INFINITY)) return Math.log(given);
  const shift = highWord(given) < 0x100000 ? 54 : 0;
  const x = shift ? given * twoTo(shift) : given;
  const word = highWord(x);
  const fraction = word & 0xfffff;
  // The number is 2 to the k, times 1 + f, which lies between the square roots of 1/2 and 2.
  const isHalved = (fraction + 0x95f64) & 0x100000;
  const k = (word >> 20) - 1023 - shift + (isHalved >> 20);
  const f = withHighWord(x, fraction | (isHalved ^ 0x3ff00000)) - 1;
  if (((fraction + 2) & 0xfffff) < 3) return k * LN2_HIGH - (f * f * (0.5 - (1 / 3) * f) - k * LN2_LOW - f);
  const s = f / (2 + f);
  const z = s * s;
  const w = z * z;
  const r = z * (L1 + w * (L3 + w * (L5 + w * L7))) + w * (L2 + w * (L4 + w * L6));
  if (fraction < 0x6147a || fraction > 0x6b851) return k * LN2_HIGH - (s * (f - r) - k * LN2_LOW - f);
  const halfSquare = 0.5 * f * f;
  return k * LN2_HIGH - (halfSquare - (s * (halfSquare + r) + k * LN2_LOW) - f);
}

/** ln(1 + f) + k ln 2, where `low` is the small part of the second term. */
function log1pReduced(f: number, k: number, low: number, isTiny: boolean): number {
  const halfSquare = 0.5 * f * f;
  if (isTiny) return k * LN2_HIGH - (halfSquare * (1 - (2 / 3) * f) - low - f);
  const s = f / (2 + f);
  const z = s * s;
  const r = z * (L1 + z * (L2 + z * (L3 + z * (L4 + z * (L5 + z * (L6 + z * L7))))));
  return k * LN2_HIGH - (halfSquare - (s * (halfSquare + r) + low) - f);
}

export function log1p(x: number): number {
  if (!(x > -1 && x < Number.POSITIVE_INFINITY)) return Math.log1p(x);
  const size = sizeOf(x);
  if (size < 0x3e200000) return size < 0x3c900000 ? x : x - x * x * 0.5;
  if (x > 0 ? size < 0x3fda827a : size <= 0x3fd2bec4) return log1pReduced(x, 0, 0, false);
  const isHuge = size >= 0x43400000;
  const sum = isHuge ? x : 1 + x;
  const power = (highWord(sum) >> 20) - 1023;
  const lost = isHuge ? 0 : (power > 0 ? 1 - (sum - x) : x - (sum - 1)) / sum;
  const fraction = highWord(sum) & 0xfffff;
  const isHalved = fraction >= 0x6a09e;
  const k = isHalved ? power + 1 : power;
  const f = withHighWord(sum, fraction | (isHalved ? 0x3fe00000 : 0x3ff00000)) - 1;
  return log1pReduced(f, k, k === 0 ? 0 : k * LN2_LOW + lost, (isHalved ? (0x100000 - fraction) >> 2 : fraction) === 0);
}
