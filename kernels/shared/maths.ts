/** The pseudo-random number at `position` in the stream of `seed`. It is the same on any thread. */
export function hash(seed: u32, position: u32): u32 {
  let bits = (((<u64>seed) << 32) | position) * 0x9e3779b1;
  bits = (bits ^ (bits >> 32)) * 0x85ebca6b;
  bits = (bits ^ (bits >> 32)) * 0xc2b2ae35;
  return <u32>(bits ^ (bits >> 32));
}

/** x log₂ x, within 1e-12 x. `Math.log` needs tables, which kernels cannot hold. */
export function xLogX(x: f64): f64 {
  const twos = (reinterpret<i64>(x * Math.SQRT2) >> 52) - 1023;
  const rest = reinterpret<f64>(reinterpret<i64>(x) - (twos << 52));
  const r = (rest - 1) / (rest + 1);
  const s = r * r;
  const series = 1 + s * (1.0 / 3 + s * (0.2 + s * (1.0 / 7 + s * (1.0 / 9 + s * (1.0 / 11 + s * (1.0 / 13))))));
  return x * (<f64>twos + 2 * Math.LOG2E * r * series);
}
