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

/**
 * Sorts the values that are not blank to the front, and returns their number. `spare` has room for them all, and `tallies`
 * for 8 × 256 u32. A radix sort, which skips each byte that all values share: several times as quick as JavaScript's sort.
 */
export function sortPresent(values: usize, count: usize, spare: usize, tallies: usize): usize {
  for (let at: usize = 0; at < 8192; at += 16) v128.store(tallies + at, i64x2.splat(0));
  let bytes: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    if (!(load<f64>(values + i * 8) >= -Infinity)) continue;
    // As unsigned integers, these keys are in the order of the values.
    const bits = load<i64>(values + i * 8);
    store<i64>(values + bytes, bits ^ ((bits >> 63) | i64.MIN_VALUE));
    for (let byte: usize = 0; byte < 8; byte++) {
      const tally = tallies + byte * 1024 + <usize>load<u8>(values + bytes + byte) * 4;
      store<u32>(tally, load<u32>(tally) + 8);
    }
    bytes += 8;
  }
  let from = values;
  for (let byte: usize = 0; byte < 8; byte++, tallies += 1024) {
    if (load<usize>(tallies + <usize>load<u8>(from + byte) * 4) === bytes) continue;
    const to = from === values ? spare : values;
    for (let digit: usize = 0, start = to; digit < 1024; digit += 4) {
      const size = load<usize>(tallies + digit);
      store<usize>(tallies + digit, start);
      start += size;
    }
    for (let at = from; at < from + bytes; at += 8) {
      const tally = tallies + <usize>load<u8>(at + byte) * 4;
      const place = load<usize>(tally);
      store<i64>(place, load<i64>(at));
      store<usize>(tally, place + 8);
    }
    from = to;
  }
  for (let at: usize = 0; at < bytes; at += 8) {
    const key = load<i64>(from + at);
    store<i64>(values + at, key ^ ((~key >> 63) | i64.MIN_VALUE));
  }
  return bytes / 8;
}

/** A larger value never gets a smaller step, which is all that `binValues` relies on. A blank gets 0. */
function stepOf(value: f64, first: f64, scale: f64): usize {
  const step = f64x2.pmin(f64x2.pmax(f64x2.splat(0), f64x2.splat((value - first) * scale)), f64x2.splat(STEPS - 1));
  // Adding 2^52 leaves a whole number in the low bits.
  return <usize>reinterpret<u64>(f64x2.extract_lane(step, 0) + 4503599627370496);
}

function scaleOf(edges: usize, edgeCount: usize): f64 {
  const scale = edgeCount > 1 ? (STEPS - 1) / (load<f64>(edges + edgeCount * 8 - 8) - load<f64>(edges)) : 0;
  // Infinite edges, or edges too close for a finite scale, leave every value in the first step.
  return scale > 0 && scale < Infinity ? scale : NaN;
}

/** Writes a byte for each step. The edges ascend, and infinity follows them. */
export function tabulateSteps(edges: usize, edgeCount: usize, table: usize): void {
  const first = load<f64>(edges);
  const scale = scaleOf(edges, edgeCount);
  for (let step: usize = 0, below: usize = 0; step < <usize>STEPS; step++) {
    while (below < edgeCount && stepOf(load<f64>(edges + below * 8), first, scale) < step) below++;
    store<u8>(table + step, below);
  }
}

/** A value's bin is the number of edges below it, and a blank's is `edgeCount + 1`. `table` is from `tabulateSteps`. */
export function binValues(
  values: usize,
  count: usize,
  edges: usize,
  edgeCount: usize,
  table: usize,
  bins: usize,
): void {
  const first = load<f64>(edges);
  const scale = scaleOf(edges, edgeCount);
  for (let i: usize = 0; i < count; i++) {
    const value = load<f64>(values + i * 8);
    let bin = <usize>load<u8>(table + inline.always(stepOf(value, first, scale)));
    // Most steps hold one edge or none, and this passes it without a branch.
    bin += <usize>(load<f64>(edges + bin * 8) < value);
    while (load<f64>(edges + bin * 8) < value) bin++;
    store<u8>(bins + i, select<usize>(bin, edgeCount + 1, value >= -Infinity));
  }
}

function interleaveLow(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

/** Writes four bytes to each of four rows. */
function storeFour(to: usize, stride: usize, bins: v128): void {
  v128.store32_lane(to, bins, 0);
  v128.store32_lane(to + stride, bins, 1);
  v128.store32_lane(to + 2 * stride, bins, 2);
  v128.store32_lane(to + 3 * stride, bins, 3);
}

/** Exported so that it is not inlined. V8 optimises a running kernel only when a function is called again. */
export function transposeRun(
  byColumn: usize,
  rowCount: usize,
  featureCount: usize,
  byRow: usize,
  first: usize,
  end: usize,
): void {
  let feature: usize = 0;
  for (; (end - first) % 8 === 0 && feature + 4 <= featureCount; feature += 4) {
    for (let row = first; row < end; row += 8) {
      const from = byColumn + feature * rowCount + row;
      const ab = interleaveLow(v128.load64_zero(from), v128.load64_zero(from + rowCount));
      const cd = interleaveLow(v128.load64_zero(from + 2 * rowCount), v128.load64_zero(from + 3 * rowCount));
      const to = byRow + row * featureCount + feature;
      storeFour(to, featureCount, i16x8.shuffle(ab, cd, 0, 8, 1, 9, 2, 10, 3, 11));
      storeFour(to + 4 * featureCount, featureCount, i16x8.shuffle(ab, cd, 4, 12, 5, 13, 6, 14, 7, 15));
    }
  }
  for (; feature < featureCount; feature++) {
    const column = byColumn + feature * rowCount;
    for (let row = first; row < end; row++) store<u8>(byRow + row * featureCount + feature, load<u8>(column + row));
  }
}

/** Copies bins held column after column to bins held row after row. */
export function transpose(byColumn: usize, rowCount: usize, featureCount: usize, byRow: usize): void {
  for (let first: usize = 0; first < rowCount; first += 256) {
    transposeRun(byColumn, rowCount, featureCount, byRow, first, min(first + 256, rowCount));
  }
}

/** Makes each row's bin in `column` the lowest digit, in this `base`, of its byte at `joint + row * stride`. */
export function appendDigit(column: usize, rowCount: usize, base: u32, joint: usize, stride: usize): void {
  for (let row: usize = 0; row < rowCount; row++, joint += stride) {
    store<u8>(joint, <u32>load<u8>(joint) * base + <u32>load<u8>(column + row));
  }
}
