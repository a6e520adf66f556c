// Turns feature values into bins of one byte.

/** The span of the edges is cut into this many equal steps, and a table gives the edges below each. */
const STEPS: f64 = 4096;

/** Writes the least and the greatest value, ignoring blanks. `count` is even. */
export function findExtent(values: usize, count: usize, to: usize): void {
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  for (const end = values + count * 8; values < end; values += 16) {
    low = f64x2.pmin(low, v128.load(values));
    high = f64x2.pmax(high, v128.load(values));
  }
  store<f64>(to, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)));
  store<f64>(to, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)), 8);
}

/** Never falls as the value rises, which is all that `binValues` relies on. A blank gets 0. */
function stepOf(value: f64, first: f64, scale: f64): usize {
  const step = f64x2.pmin(f64x2.pmax(f64x2.splat(0), f64x2.splat((value - first) * scale)), f64x2.splat(STEPS - 1));
  // Adding 2^52 leaves a whole number in the low bits.
  return <usize>reinterpret<u64>(f64x2.extract_lane(step, 0) + 4503599627370496);
}

/**
 * A value's bin is the number of edges below it, and a blank's is `edgeCount + 1`.
 * The edges ascend, and infinity follows them. `table` is scratch of a byte for each step.
 */
export function binValues(
  values: usize,
  count: usize,
  edges: usize,
  edgeCount: usize,
  table: usize,
  bins: usize,
): void {
  const first = load<f64>(edges);
  const scale = edgeCount > 1 ? (STEPS - 1) / (load<f64>(edges + edgeCount * 8 - 8) - first) : 0;
  // Infinite edges, or edges too close for a finite scale, leave every value in the first step.
  const safeScale = scale > 0 && scale < Infinity ? scale : NaN;
  for (let step: usize = 0, below: usize = 0; step < <usize>STEPS; step++) {
    while (below < edgeCount && stepOf(load<f64>(edges + below * 8), first, safeScale) < step) below++;
    store<u8>(table + step, below);
  }
  for (let i: usize = 0; i < count; i++) {
    const value = load<f64>(values + i * 8);
    let bin = <usize>load<u8>(table + inline.always(stepOf(value, first, safeScale)));
    // Most steps hold one edge or none, and this passes it without a branch.
    bin += <usize>(load<f64>(edges + bin * 8) < value);
    while (load<f64>(edges + bin * 8) < value) bin++;
    store<u8>(bins + i, select<usize>(bin, edgeCount + 1, value >= -Infinity));
  }
}

/** Copies bins held column after column to bins held row after row. */
export function transpose(byColumn: usize, rowCount: usize, featureCount: usize, byRow: usize): void {
  for (let first: usize = 0; first < rowCount; first += 256) {
    const end = min(first + 256, rowCount);
    for (let feature: usize = 0; feature < featureCount; feature++) {
      const column = byColumn + feature * rowCount;
      for (let row = first; row < end; row++) store<u8>(byRow + row * featureCount + feature, load<u8>(column + row));
    }
  }
}

/** Makes each row's bin in `column` the lowest digit, in this `base`, of its byte at `joint + row * stride`. */
export function appendDigit(column: usize, rowCount: usize, base: u32, joint: usize, stride: usize): void {
  for (let row: usize = 0; row < rowCount; row++, joint += stride) {
    store<u8>(joint, <u32>load<u8>(joint) * base + <u32>load<u8>(column + row));
  }
}
