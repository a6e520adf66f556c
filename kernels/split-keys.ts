// Hashes ids with MD5 (RFC 1321), for src/engines/local/split-keys.ts.

const A: u32 = 0x67452301;
const B: u32 = 0xefcdab89;
const C: u32 = 0x98badcfe;
const D: u32 = 0x10325476;

/** Writes a whole number in decimal, or nothing for a blank, and returns the address after it. */
function spell(id: f64, to: usize): usize {
  if (!(id >= -Infinity)) return to;
  if (id < 0) store<u8>(to++, 45);
  let rest = <u64>abs(id);
  let end = to + 1;
  for (let power: u64 = 10; power <= rest && end < to + 19; power *= 10) end++;
  for (let at = end; at > to; rest /= 10) store<u8>(--at, <u32>(rest % 10) + 48);
  return end;
}

/**
 * The first 13 hex digits of the digest of the padded blocks from `block` to `end`. `steps` has for each of the 64 its
 * constant (u32), its word and its turn.
 */
function keyOf(block: usize, end: usize, steps: usize): f64 {
  let a = A;
  let b = B;
  let c = C;
  let d = D;
  for (; block < end; block += 64) {
    const firstA = a;
    const firstB = b;
    const firstC = c;
    const firstD = d;
    for (let step = 0, at = steps; step < 64; step++, at += 12) {
      let mixed = c ^ (b | ~d);
      if (step < 16) mixed = d ^ (b & (c ^ d));
      else if (step < 32) mixed = c ^ (d & (b ^ c));
      else if (step < 48) mixed = b ^ c ^ d;
      const total = a + load<u32>(at) + load<u32>(block + load<usize>(at, 4) * 4) + mixed;
      a = d;
      d = c;
      c = b;
      b += rotl<u32>(total, load<u32>(at, 8));
    }
    a += firstA;
    b += firstB;
    c += firstC;
    d += firstD;
  }
  return <f64>(((<u64>bswap<u32>(a)) << 20) | (bswap<u32>(b) >> 12));
}

/** The key of a text of any length. It is padded in place, so 72 bytes after it must be free. */
export function hashText(text: usize, bytes: usize, steps: usize): f64 {
  const end = text + ((bytes + 72) & ~63);
  store<u8>(text + bytes, 0x80);
  for (let at = text + bytes + 1; at < end - 8; at++) store<u8>(at, 0);
  store<u64>(end - 8, <u64>bytes * 8);
  return keyOf(text, end, steps);
}

/** Replaces each id (f64) by the key of the text that `block` starts with, followed by that id. */
export function hashIds(ids: usize, count: usize, block: usize, prefixBytes: usize, steps: usize): void {
  for (const end = ids + count * 8; ids < end; ids += 8) {
    v128.store(block + prefixBytes, i64x2.splat(0));
    store<u64>(block + prefixBytes, 0, 16);
    const after = spell(load<f64>(ids), block + prefixBytes);
    store<u8>(after, 0x80);
    store<u32>(block, (after - block) * 8, 56);
    store<f64>(ids, keyOf(block, block + 64, steps));
  }
}
