// For src/data/bytes.ts.

function stir(state: u64, word: u64): u64 {
  return rotl<u64>(state ^ word, 29) * 0x9e3779b97f4a7c15;
}

/**
 * Writes a 32-byte digest of the bytes, whose count is a multiple of 32. It detects changes, but is not cryptographic.
 */
export function digest(start: usize, end: usize, to: usize): void {
  let a: u64 = 1;
  let b: u64 = 2;
  let c: u64 = 3;
  let d: u64 = 4;
  for (let at = start; at < end; at += 32) {
    a = stir(a, load<u64>(at));
    b = stir(b, load<u64>(at, 8));
    c = stir(c, load<u64>(at, 16));
    d = stir(d, load<u64>(at, 24));
  }
  store<u64>(to, a);
  store<u64>(to, b, 8);
  store<u64>(to, c, 16);
  store<u64>(to, d, 24);
}
