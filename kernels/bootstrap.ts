// Sums over bootstrap resamples, for src/metrics/bootstrap.ts. A unit's draws are `count` bytes, one for each resample.
// Eight resamples are summed at once, so `draws` and `sums` need room for seven more at their end.

/** For each resample, the sum of each unit's value times its draws. Units are added in order, so the rounding is always the same. */
export function weightedSums(draws: usize, count: usize, values: usize, units: usize, sums: usize): void {
  for (let first: usize = 0; first < count; first += 8) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let unit: usize = 0; unit < units; unit++) {
      if (load<f64>(values + unit * 8) === 0) continue;
      const value = v128.load64_splat(values + unit * 8);
      const eight = v128.load8x8_u(draws + unit * count + first);
      const low = i32x4.extend_low_i16x8_u(eight);
      const high = i32x4.extend_high_i16x8_u(eight);
      a = f64x2.add(a, f64x2.mul(f64x2.convert_low_i32x4_s(low), value));
      b = f64x2.add(b, f64x2.mul(f64x2.convert_low_i32x4_s(i32x4.shuffle(low, low, 2, 3, 2, 3)), value));
      c = f64x2.add(c, f64x2.mul(f64x2.convert_low_i32x4_s(high), value));
      d = f64x2.add(d, f64x2.mul(f64x2.convert_low_i32x4_s(i32x4.shuffle(high, high, 2, 3, 2, 3)), value));
    }
    const out = sums + first * 8;
    v128.store(out, a);
    v128.store(out, b, 16);
    v128.store(out, c, 32);
    v128.store(out, d, 48);
  }
}
