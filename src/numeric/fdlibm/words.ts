// The two halves of a double, by which fdlibm tells its range and splits it exactly.

const view = new DataView(new ArrayBuffer(8));

/** The sign, the exponent and the first 20 bits of the fraction. */
export function highWord(x: number): number {
  view.setFloat64(0, x);
  return view.getInt32(0);
}

/** The high word without its sign. */
export const sizeOf = (x: number): number => highWord(x) & 0x7fffffff;

export function withHighWord(x: number, high: number): number {
  view.setFloat64(0, x);
  view.setInt32(0, high);
  return view.getFloat64(0);
}

/** The first 21 bits of `x`. The product of two such numbers is exact. */
export function headOf(x: number): number {
  view.setFloat64(0, x);
  view.setInt32(4, 0);
  return view.getFloat64(0);
}

/** For a power from -1022 to 1023. */
export const twoTo = (power: number): number => withHighWord(0, (1023 + power) << 20);

/** `x` is near 1, and the result may be subnormal. */
export const timesTwoTo = (x: number, power: number): number => x * twoTo(power >> 1) * twoTo(power - (power >> 1));

/** ln 2 in two parts. The first has an exact product with any exponent. */
export const [LN2_HIGH, LN2_LOW] = [0.6931471803691238, 1.9082149292705877e-10];
