// Products with a design matrix (see src/estimators/linear/matrix.ts). Row i holds `width` dense values, a multiple
// of four, and the sparse entries from starts[i] to starts[i + 1], each a slot and a value, in ascending slot order.

/** out[i] = row i · vector */
export function multiply(
  dense: usize,
  starts: usize,
  slots: usize,
  values: usize,
  rows: usize,
  width: usize,
  vector: usize,
  out: usize,
): void {
  const rowBytes = width << 3;
  let entry: usize = 0;
  for (let i: usize = 0; i < rows; i++) {
    const row = dense + i * rowBytes;
    let low = f64x2.splat(0);
    let high = low;
    for (let at: usize = 0; at < rowBytes; at += 32) {
      low = f64x2.add(low, f64x2.mul(v128.load(row + at), v128.load(vector + at)));
      high = f64x2.add(high, f64x2.mul(v128.load(row + at, 16), v128.load(vector + at, 16)));
    }
    low = f64x2.add(low, high);
    let total = f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1);
    for (const end = load<usize>(starts + (i << 2), 4); entry < end; entry++) {
      total += load<f64>(values + (entry << 3)) * load<f64>(vector + (load<usize>(slots + (entry << 2)) << 3));
    }
    store<f64>(out + (i << 3), total);
  }
}

function addScaled(target: usize, row: usize, bytes: usize, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < bytes; at += 32) {
    v128.store(target + at, f64x2.add(v128.load(target + at), f64x2.mul(factors, v128.load(row + at))));
    v128.store(target + at, f64x2.add(v128.load(target + at, 16), f64x2.mul(factors, v128.load(row + at, 16))), 16);
  }
}

/** As `addScaled` for four listed rows in turn, with one pass over the target. */
function addFour(target: usize, dense: usize, bytes: usize, factors: usize, list: usize): void {
  const a = dense + load<usize>(list) * bytes;
  const b = dense + load<usize>(list, 4) * bytes;
  const c = dense + load<usize>(list, 8) * bytes;
  const d = dense + load<usize>(list, 12) * bytes;
  const ofA = v128.load64_splat(factors + (load<usize>(list) << 3));
  const ofB = v128.load64_splat(factors + (load<usize>(list, 4) << 3));
  const ofC = v128.load64_splat(factors + (load<usize>(list, 8) << 3));
  const ofD = v128.load64_splat(factors + (load<usize>(list, 12) << 3));
  for (let at: usize = 0; at < bytes; at += 16) {
    let total = f64x2.add(v128.load(target + at), f64x2.mul(ofA, v128.load(a + at)));
    total = f64x2.add(total, f64x2.mul(ofB, v128.load(b + at)));
    total = f64x2.add(total, f64x2.mul(ofC, v128.load(c + at)));
    v128.store(target + at, f64x2.add(total, f64x2.mul(ofD, v128.load(d + at))));
  }
}

/** out += Σ factors[i] × row i. `list` is scratch of a u32 for each row, and one more. */
export function combine(
  dense: usize,
  starts: usize,
  slots: usize,
  values: usize,
  rows: usize,
  width: usize,
  factors: usize,
  out: usize,
  list: usize,
): void {
  const rowBytes = width << 3;
  // Listing the rows with a non-zero factor needs no branch, and lets the processor fetch several rows at once.
  let listEnd = list;
  for (let i: usize = 0; i < rows; i++) {
    store<usize>(listEnd, i);
    listEnd += (<usize>(load<f64>(factors + (i << 3)) !== 0)) << 2;
  }
  let listed = list;
  for (; listed + 16 <= listEnd; listed += 16) addFour(out, dense, rowBytes, factors, listed);
  for (; listed < listEnd; listed += 4) {
    const i = load<usize>(listed);
    addScaled(out, dense + i * rowBytes, rowBytes, load<f64>(factors + (i << 3)));
  }
  for (listed = list; listed < listEnd; listed += 4) {
    const i = load<usize>(listed);
    const factor = load<f64>(factors + (i << 3));
    const end = load<usize>(starts + (i << 2), 4);
    for (let entry = load<usize>(starts + (i << 2)); entry < end; entry++) {
      const cell = out + (load<usize>(slots + (entry << 2)) << 3);
      store<f64>(cell, load<f64>(cell) + factor * load<f64>(values + (entry << 3)));
    }
  }
}

function addPair(cell: usize, left: v128, right: v128): void {
  v128.store(cell, f64x2.add(v128.load(cell), left));
  v128.store(cell, f64x2.add(v128.load(cell, 16), right), 16);
}

/** Adds scaledᵀ × plain to the lower triangle of `out`, in 4 × 4 tiles that stay in registers. */
function addTiles(plain: usize, scaled: usize, bytes: usize, rowBytes: usize, out: usize, stride: usize): void {
  for (let j: usize = 0; j < rowBytes; j += 32) {
    for (let k: usize = 0; k <= j; k += 32) {
      let a0 = f64x2.splat(0);
      let a1 = a0;
      let b0 = a0;
      let b1 = a0;
      let c0 = a0;
      let c1 = a0;
      let d0 = a0;
      let d1 = a0;
      let down = scaled + j;
      for (let across = plain + k; across < plain + bytes; across += rowBytes) {
        const left = v128.load(across);
        const right = v128.load(across, 16);
        let factor = v128.load64_splat(down);
        a0 = f64x2.add(a0, f64x2.mul(factor, left));
        a1 = f64x2.add(a1, f64x2.mul(factor, right));
        factor = v128.load64_splat(down, 8);
        b0 = f64x2.add(b0, f64x2.mul(factor, left));
        b1 = f64x2.add(b1, f64x2.mul(factor, right));
        factor = v128.load64_splat(down, 16);
        c0 = f64x2.add(c0, f64x2.mul(factor, left));
        c1 = f64x2.add(c1, f64x2.mul(factor, right));
        factor = v128.load64_splat(down, 24);
        d0 = f64x2.add(d0, f64x2.mul(factor, left));
        d1 = f64x2.add(d1, f64x2.mul(factor, right));
        down += rowBytes;
      }
      const corner = out + (j >> 3) * stride + k;
      addPair(corner, a0, a1);
      addPair(corner + stride, b0, b1);
      addPair(corner + 2 * stride, c0, c1);
      addPair(corner + 3 * stride, d0, d1);
    }
  }
}

/** The lower triangle of `out`, size × size, += Σ factors[i] × row i × row iᵀ. `scratch` holds 2 × `batch` dense rows. */
export function gram(
  dense: usize,
  starts: usize,
  slots: usize,
  values: usize,
  rows: usize,
  width: usize,
  factors: usize,
  out: usize,
  size: usize,
  scratch: usize,
  batch: usize,
): void {
  const rowBytes = width << 3;
  const stride = size << 3;
  const scaled = scratch + batch * rowBytes;
  let filled: usize = 0;
  for (let i: usize = 0; i < rows; i++) {
    const factor = load<f64>(factors + (i << 3));
    if (factor === 0) continue;
    const row = dense + i * rowBytes;
    for (let at: usize = 0; at < rowBytes; at += 16) {
      const pair = v128.load(row + at);
      v128.store(scratch + filled + at, pair);
      v128.store(scaled + filled + at, f64x2.mul(pair, f64x2.splat(factor)));
    }
    const first = load<usize>(starts + (i << 2));
    const end = load<usize>(starts + (i << 2), 4);
    for (let entry = first; entry < end; entry++) {
      const line = out + load<usize>(slots + (entry << 2)) * stride;
      const value = factor * load<f64>(values + (entry << 3));
      inline.always(addScaled(line, row, rowBytes, value));
      for (let other = first; other <= entry; other++) {
        const cell = line + (load<usize>(slots + (other << 2)) << 3);
        store<f64>(cell, load<f64>(cell) + value * load<f64>(values + (other << 3)));
      }
    }
    filled += rowBytes;
    if (filled < batch * rowBytes) continue;
    addTiles(scratch, scaled, filled, rowBytes, out, stride);
    filled = 0;
  }
  addTiles(scratch, scaled, filled, rowBytes, out, stride);
}
