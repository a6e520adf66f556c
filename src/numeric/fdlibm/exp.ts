import { LN2_HIGH, LN2_LOW, sizeOf, timesTwoTo, twoTo } from './words.js';

const HALF_LN2 = 0x3fd62e42;

/** The nearest multiple of ln 2, or 0 for a small `x`. */
const multipleOfLn2 = (x: number): number =>
  sizeOf(x) > HALF_LN2 ? Math.trunc(Math.LOG2E * x + (x < 0 ? -0.5 : 0.5)) : 0;

/** `x` less its square times a polynomial, from which e to the `x` follows by one division. */
export function expRemainder(x: number): number {
  const t = x * x;
  const tail = 0.00006613756321437934 + t * (-0.0000016533902205465252 + t * 4.1381367970572385e-8);
  return x - t * (0.16666666666666602 + t * (-0.0027777777777015593 + t * tail));
}

export function exp(x: number): number {
  if (!(x > -746 && x < 710) || x === 1) return x === 1 ? Math.E : Math.exp(x);
  if (sizeOf(x) < 0x3e300000) return 1 + x;
  const k = multipleOfLn2(x);
  const high = x - k * LN2_HIGH;
  const low = k * LN2_LOW;
  const r = high - low;
  const c = expRemainder(r);
  return k === 0 ? 1 - ((r * c) / (c - 2) - r) : timesTwoTo(1 - (low - (r * c) / (2 - c) - high), k);
}

export function expm1(x: number): number {
  if (!(x > -39 && x < 710) || sizeOf(x) < 0x3c900000) return Math.expm1(x);
  const k = multipleOfLn2(x);
  const high = x - k * LN2_HIGH;
  const low = k * LN2_LOW;
  const r = high - low;
  const half = 0.5 * r;
  const s = r * half;
  const tail = -0.0000793650757867488 + s * (0.000004008217827329362 + s * -2.0109921818362437e-7);
  const r1 = 1 + s * (-0.03333333333333313 + s * (0.0015873015872548146 + s * tail));
  const t = 3 - r1 * half;
  const first = s * ((r1 - t) / (6 - r * t));
  if (k === 0) return r - (r * first - s);
  const lost = high - r - low;
  const e = r * (first - lost) - lost - s;
  if (k === -1) return 0.5 * (r - e) - 0.5;
  if (k === 1) return r < -0.25 ? -2 * (e - (r + 0.5)) : 1 + 2 * (r - e);
  if (k <= -2 || k > 56) return timesTwoTo(1 - (e - r), k) - 1;
  return timesTwoTo(k < 20 ? 1 - twoTo(-k) - (e - r) : r - (e + twoTo(-k)) + 1, k);
}
