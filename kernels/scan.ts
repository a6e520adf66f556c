// Passes over a file's bytes, for src/data/text/scan.ts and src/data/bytes.ts.

const INTEGER: u32 = 1;
const DECIMAL: u32 = 2;
const TEXT: u32 = 4;
/** May need trimming, or may mean a blank: always reported. */
const SUSPECT: u32 = 8;

const MOST_DIGITS: usize = 15;
const LF: u32 = 10;
const CR: u32 = 13;
const SPACE: u32 = 32;
const QUOTE: u32 = 34;
const MINUS: u32 = 45;
const POINT: u32 = 46;
const ZERO: u32 = 48;

const byteAt = (at: usize): u32 => load<u8>(at);

function endsIn(at: usize, delimiters: v128): u64 {
  const bytes = v128.load(at);
  const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(13)));
  return u64(i8x16.bitmask(v128.or(breaks, i8x16.eq(bytes, delimiters))));
}

function nonDigitsIn(at: usize): u64 {
  // Moves the digits to the ten lowest signed values.
  return u64(i8x16.bitmask(i8x16.gt_s(i8x16.add(v128.load(at), i8x16.splat(80)), i8x16.splat(-119))));
}

function kindOf(start: usize, end: usize): u32 {
  const first = byteAt(start);
  const last = byteAt(end - 1);
  // Spaces, `#`, `\`, and the outer bytes of the no-break and ideographic spaces.
  if (first <= SPACE || first === 35 || first === 92 || first === 0xc2 || first === 0xe3) return SUSPECT;
  if (last <= SPACE || last === 0xa0 || last === 0x80) return SUSPECT;
  const digits = start + usize(first === MINUS);
  const whole = usize(ctz(nonDigitsIn(digits) | 0x10000));
  if (whole === 0 || whole > MOST_DIGITS || (whole > 1 && byteAt(digits) === ZERO)) return TEXT;
  let at = digits + whole;
  if (at === end) return INTEGER;
  if (byteAt(at++) !== POINT) return TEXT;
  at += usize(ctz(nonDigitsIn(at) | (nonDigitsIn(at + 16) << 16) | 0x100000000));
  return at === end ? DECIMAL : TEXT;
}

/**
 * Walks whole rows from `start`, and lists each field whose kind is not in its column's byte of `quiet`, as four
 * words: column, start, end and line. Stops at `end`, when the list passes `listEnd`, or before a row that `end` cuts.
 * `state` holds four words: the line, the rows, the empty lines, and where the list ends.
 * Returns where it stopped, or 0 at a row that is not plain CSV of `width` fields.
 * A line feed must follow `end`, with 64 readable bytes after it.
 */
export function scanRows(
  start: usize,
  end: usize,
  delimiter: u32,
  crlf: bool,
  width: usize,
  quiet: usize,
  list: usize,
  listEnd: usize,
  state: usize,
): usize {
  const delimiters = i8x16.splat(i8(delimiter));
  let at = start;
  store<u32>(state, u32(list), 12);
  while (at < end && list < listEnd) {
    const rowStart = at;
    const line = load<u32>(state);
    let lines: u32 = 1;
    let column: usize = 0;
    let quotes: usize = 0;
    let ends: u64 = 0;
    let nonDigits: u64 = 0;
    while (true) {
      if (ends === 0) {
        ends = endsIn(at, delimiters) | (endsIn(at + 16, delimiters) << 16) | (endsIn(at + 32, delimiters) << 32);
        nonDigits = nonDigitsIn(at) | (nonDigitsIn(at + 16) << 16) | (nonDigitsIn(at + 32) << 32);
      }
      const first = byteAt(at);
      const length = ctz(ends);
      const known = byteAt(quiet + column);
      // Without branches, as short whole numbers and blanks come in no order that could be predicted.
      const isShort = u32(length <= (first === ZERO ? 1 : MOST_DIGITS));
      let from = at;
      at += usize(length);
      if (u32(ctz(nonDigits) === length) & isShort & known) {
        ends >>= length + 1;
        nonDigits >>= length + 1;
      } else {
        let to = at;
        if (first === QUOTE) {
          for (at = ++from; byteAt(at) !== QUOTE || byteAt(++at) === QUOTE; at++) {
            if (at >= end) return rowStart;
            lines += u32(byteAt(at) === LF);
          }
          to = at - 1;
          quotes += 2;
          ends = 0;
        } else if (ends === 0) {
          for (at = from; endsIn(at, delimiters) === 0; ) at += 16;
          at += usize(ctz(endsIn(at, delimiters)));
          to = at;
        } else {
          ends >>= length + 1;
          nonDigits >>= length + 1;
        }
        if (to > from && (kindOf(from, to) & known) === 0) {
          store<u32>(list, u32(column));
          store<u32>(list, u32(from), 4);
          store<u32>(list, u32(to), 8);
          store<u32>(list, line, 12);
          list += 16;
        }
      }
      if (byteAt(at) !== delimiter) break;
      at++;
      if (++column === width) return 0;
    }
    const rowLength = at - rowStart;
    if (at + usize(crlf) >= end) return rowStart;
    if ((crlf && byteAt(at++) !== CR) || byteAt(at++) !== LF) return 0;
    if (rowLength === 0 && width > 1) store<u32>(state, load<u32>(state, 8) + 1, 8);
    else if (column + 1 !== width || rowLength === column + quotes) return 0;
    else store<u32>(state, load<u32>(state, 4) + 1, 4);
    store<u32>(state, line + lines);
    store<u32>(state, u32(list), 12);
  }
  return at;
}

function stir(lane: u64, word: u64): u64 {
  // biome-ignore lint/correctness/noPrecisionLoss: a 64-bit integer in AssemblyScript
  return rotl<u64>(lane ^ word, 29) * 0x9e3779b97f4a7c15;
}

/** Writes a 32-byte digest of the bytes, whose count is a multiple of 32. It shows change; it does not resist forgery. */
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
