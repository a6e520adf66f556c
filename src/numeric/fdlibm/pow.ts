import { expRemainder } from './exp.js';
import { headOf, highWord, sizeOf, timesTwoTo, twoTo, withHighWord } from './words.js';

/** The logarithm to base 2, as a head of 21 bits and the rest. */
function log2InParts(given: number): [number, number] {
  const shift = highWord(given) < 0x100000 ? 53 : 0;
  const scaled = given * twoTo(shift);
  const fraction = highWord(scaled) & 0xfffff;
  // The fraction is brought near to 1 or to 1.5.
  const isHalved = fraction >= 0xbb67a;
  const isMiddle = fraction > 0x3988e && !isHalved;
  const power = (highWord(scaled) >> 20) - 1023 - shift + Number(isHalved);
  const word = fraction | (isHalved ? 0x3fe00000 : 0x3ff00000);
  const x = withHighWord(scaled, word);
  const [centre, centreHigh, centreLow] = isMiddle ? [1.5, 0.5849624872207642, 1.350039202129749e-8] : [1, 0, 0];

  const inverse = 1 / (x + centre);
  const s = (x - centre) * inverse;
  const sHigh = headOf(s);
  const sumHigh = withHighWord(0, ((word >> 1) | 0x20000000) + 0x80000 + (Number(isMiddle) << 18));
  const sLow = inverse * (x - centre - sHigh * sumHigh - sHigh * (x - (sumHigh - centre)));
  const z = s * s;
  const last = 0.272728123808534 + z * (0.23066074577556175 + z * 0.20697501780033842);
  const r =
    z * z * (0.5999999999999946 + z * (0.4285714285785502 + z * (0.33333332981837743 + z * last))) + sLow * (sHigh + s);
  const tHigh = headOf(3 + sHigh * sHigh + r);
  const u = sHigh * tHigh;
  const v = sLow * tHigh + (r - (tHigh - 3 - sHigh * sHigh)) * s;
  const pHigh = headOf(u + v);
  const high = 0.9617967009544373 * pHigh;
  const low = -7.028461650952758e-9 * pHigh + (v - (pHigh - u)) * 0.9617966939259756 + centreLow;
  const head = headOf(high + low + centreHigh + power);
  return [head, low - (head - power - centreHigh - high)];
}

function positivePower(x: number, y: number): number {
  const [logHigh, logLow] = log2InParts(x);
  const yHigh = headOf(y);
  const low = (y - yHigh) * logHigh + y * logLow;
  const whole = low + yHigh * logHigh;
  if (Math.abs(whole) > 1100) return whole > 0 ? Number.POSITIVE_INFINITY : 0;
  const power = sizeOf(whole) > 0x3fe00000 ? Math.sign(whole) * Math.floor(Math.abs(whole) + 0.5) : 0;
  const high = yHigh * logHigh - power;
  const t = headOf(low + high);
  const u = t * 0.6931471824645996;
  const v = (low - (t - high)) * Math.LN2 + t * -1.904654299957768e-9;
  const z = u + v;
  const lost = v - (z - u);
  const c = expRemainder(z);
  // V8 divides by the whole difference, where fdlibm subtracts after dividing.
  return timesTwoTo(1 - ((z * c) / (c - 2 - (lost + z * lost)) - z), power);
}

function anyPower(x: number, y: number): number {
  if (typeof x !== 'number' || x === 0 || y === 0 || y === 1 || !Number.isFinite(x) || !(Math.abs(y) < 2 ** 31))
    return x ** y;
  if (y === -1) return 1 / x;
  if (x > 0) return y === 0.5 ? Math.sqrt(x) : positivePower(x, y);
  return Number.isInteger(y) ? (y % 2 ? -1 : 1) * positivePower(-x, y) : Number.NaN;
}

/** It is short, so that an engine inlines the squares in inner loops. */
export const pow = (x: number, y: number): number => (y === 2 ? x * x : anyPower(x, y));
