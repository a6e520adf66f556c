import { sizeOf, withHighWord } from './words.js';

/** Half of pi in pieces of 33 bits, each with all that remains after it. */
const HALF_PI = [
  [1.5707963267341256, 6.077100506506192e-11],
  [6.077100506303966e-11, 2.0222662487959506e-21],
  [2.0222662487111665e-21, 8.4784276603689e-32],
];

/** The cosine of `x + tail`, within an eighth of a turn. */
function nearCos(x: number, tail: number): number {
  const size = sizeOf(x);
  if (size < 0x3e400000) return 1;
  const z = x * x;
  const last = -2.7557314351390663e-7 + z * (2.087572321298175e-9 + z * -1.1359647557788195e-11);
  const r = z * (0.0416666666666666 + z * (-0.001388888888887411 + z * (0.00002480158728947673 + z * last)));
  const quarter = size < 0x3fd33333 ? 0 : size > 0x3fe90000 ? 0.28125 : withHighWord(0, size - 0x200000);
  return 1 - quarter - (0.5 * z - quarter - (z * r - x * tail));
}

function nearSin(x: number, tail: number): number {
  if (sizeOf(x) < 0x3e400000) return x;
  const z = x * x;
  const cube = z * x;
  const last = 0.0000027557313707070068 + z * (-2.5050760253406863e-8 + z * 1.58969099521155e-10);
  const r = 0.00833333333332249 + z * (-0.0001984126982985795 + z * last);
  return x - (z * (0.5 * tail - cube * r) - tail - cube * -0.16666666666666632);
}

/** Beyond 800,000, where Assay takes no cosine, it is the engine's own. */
export function cos(given: number): number {
  const x = Math.abs(given);
  if (!(x < 8e5)) return Math.cos(x);
  const size = sizeOf(x);
  if (size <= 0x3fe921fb) return nearCos(x, 0);
  const quarters = Math.trunc(x * 0.6366197723675814 + 0.5);
  let rest = x - quarters * HALF_PI[0][0];
  let small = quarters * HALF_PI[0][1];
  // Each further piece is used only if the subtraction has cancelled that many bits.
  const cancelled = (): number => (size >> 20) - (sizeOf(rest - small) >> 20);
  for (let piece = 1; piece < 3; piece++) {
    if (quarters === 1 ? piece === 2 || size !== 0x3ff921fb : cancelled() <= (piece === 1 ? 16 : 49)) break;
    const [before, step] = [rest, quarters * HALF_PI[piece][0]];
    rest = before - step;
    small = quarters * HALF_PI[piece][1] - (quarters === 1 ? 0 : before - rest - step);
  }
  const angle = rest - small;
  const value = (quarters & 1 ? nearSin : nearCos)(angle, rest - angle - small);
  return (quarters + 1) & 2 ? -value : value;
}
