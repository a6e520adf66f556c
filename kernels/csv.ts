// Reads plain CSV a block at a time, for src/data/text/blocks.ts: first where the fields end, then column by column.
// Every function may read 64 bytes past the text.

const INTEGER: u32 = 1;
const DECIMAL: u32 = 2;
const TEXT: u32 = 4;
/** May need trimming, may mean a blank, or may label a total: always reported. */
const SUSPECT: u32 = 8;
/** Has more digits than a double is sure to hold. */
const LONG_DECIMAL: u32 = 16;

const MAX_DIGITS: usize = 15;
const LF: u32 = 10;
const CR: u32 = 13;
const SPACE: u32 = 32;
const QUOTE: u32 = 34;
const MINUS: u32 = 45;
const POINT: u32 = 46;
const ZERO: u32 = 48;
const COLON: u32 = 58;

function byteAt(at: usize): u32 {
  return load<u8>(at);
}

function matches(at: usize, byte: v128): u64 {
  return u64(i8x16.bitmask(i8x16.eq(v128.load(at), byte)));
}

/** A bit for each of 64 bytes that equals `byte`. */
function allMatches(at: usize, byte: u32): u64 {
  const bytes = i8x16.splat(i8(byte));
  const low = inline.always(matches(at, bytes)) | (inline.always(matches(at + 16, bytes)) << 16);
  return low | (inline.always(matches(at + 32, bytes)) << 32) | (inline.always(matches(at + 48, bytes)) << 48);
}

/** A bit for each of 16 bytes that is not a digit, and one more bit after them. */
function nonDigitsIn(at: usize): u32 {
  // Moves the digits to the ten lowest signed values.
  return i8x16.bitmask(i8x16.gt_s(i8x16.add(v128.load(at), i8x16.splat(80)), i8x16.splat(-119))) | 0x10000;
}

function isEmptyRow(start: usize, end: usize, delimiter: u32): bool {
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    if (byte > SPACE && byte !== delimiter && byte !== QUOTE) return false;
  }
  return true;
}

/**
 * Writes to `ends` the address before the text, then that of each field's delimiter or line feed.
 * Gives the number of whole rows, or -1 where the text is not plain CSV of `width` fields.
 */
export function findFields(start: usize, end: usize, delimiter: u32, crlf: bool, width: usize, ends: usize): i32 {
  store<u32>(ends, u32(start - 1));
  let next = ends + 4;
  let rows: usize = 0;
  // What the byte before these 64 was.
  let wasInside: u64 = 0;
  let wasEnd: u64 = 1;
  let wasClosing: u64 = 0;
  let wasReturn: u64 = 0;
  for (let at = start; at < end; at += 64) {
    const real: u64 = end - at < 64 ? (u64(1) << (end - at)) - 1 : u64.MAX_VALUE;
    const quotes = inline.always(allMatches(at, QUOTE)) & real;
    let inside = quotes;
    if (quotes) for (let shift: u64 = 1; shift < 64; shift <<= 1) inside ^= inside << shift;
    inside ^= wasInside;
    const outside = ~inside & real;
    const feeds = inline.always(allMatches(at, LF)) & outside;
    const returns = inline.always(allMatches(at, CR)) & outside;
    let found = (inline.always(allMatches(at, delimiter)) & outside) | feeds;
    const opening = quotes & inside;
    const closing = quotes & outside;
    const afterClosing = (closing << 1) | wasClosing;
    const strayQuotes =
      (opening & ~((found << 1) | wasEnd | afterClosing)) | (afterClosing & ~(found | returns | opening));
    const strayBreaks = crlf ? ((returns << 1) | wasReturn) ^ feeds : returns;
    if ((strayQuotes | strayBreaks) & real) return -1;
    wasInside = u64(i64(inside) >> 63);
    wasEnd = found >> 63;
    wasClosing = closing >> 63;
    wasReturn = returns >> 63;
    rows += usize(popcnt(feeds));
    // Four at a time, needed or not, as a branch for each would be mispredicted.
    const last = next + 4 * usize(popcnt(found));
    for (; next < last; next += 16) {
      store<u32>(next, u32(at) + u32(ctz(found)));
      found &= found - 1;
      store<u32>(next, u32(at) + u32(ctz(found)), 4);
      found &= found - 1;
      store<u32>(next, u32(at) + u32(ctz(found)), 8);
      found &= found - 1;
      store<u32>(next, u32(at) + u32(ctz(found)), 12);
      found &= found - 1;
    }
    next = last;
  }
  for (let row: usize = 1; row <= rows; row++) {
    const place = ends + 4 * width * row;
    if (place >= next || byteAt(load<u32>(place)) !== LF) return -1;
    if (isEmptyRow(load<u32>(place - 4 * width) + 1, load<u32>(place), delimiter)) return -1;
  }
  return i32(rows);
}

/** Whether the text starts or ends as a label of src/data/text/subtotals.ts does. Words are read low byte first. */
function mayLabelTotal(start: usize, end: usize): bool {
  if (end - start < 5) return false;
  const head = load<u32>(start) | 0x20202020;
  const last = load<u32>(end - 4 - usize(byteAt(end - 1) === COLON));
  const tail = last | 0x20202020;
  // "tota", "subt", "sub-", "sous" and "zwis"
  const starts =
    u32(head === 0x61746f74) |
    u32(head === 0x74627573) |
    u32(head === 0x2d627573) |
    u32(head === 0x73756f73) |
    u32(head === 0x7369777a);
  // "otal", "tals", "umme", "samt" and "bnis"
  const ends =
    u32(tail === 0x6c61746f) |
    u32(tail === 0x736c6174) |
    u32(tail === 0x656d6d75) |
    u32(tail === 0x746d6173) |
    u32(tail === 0x73696e62);
  // 计, 計 and 总
  const sign = last >> 8;
  return (starts | ends | u32(sign === 0xa1aee8) | u32(sign === 0x88a8e8) | u32(sign === 0xbb80e6)) !== 0;
}

function kindOf(start: usize, end: usize): u32 {
  const digits = start + usize(byteAt(start) === MINUS);
  const whole = usize(ctz(inline.always(nonDigitsIn(digits))));
  if (whole !== 0 && whole <= MAX_DIGITS && (whole === 1 || byteAt(digits) !== ZERO)) {
    const point = digits + whole;
    // As a number, `-0` would lose its sign, which an id must keep.
    if (point === end) return digits > start && byteAt(digits) === ZERO ? TEXT : INTEGER;
    if (byteAt(point) === POINT) {
      let at = point + 1 + usize(ctz(inline.always(nonDigitsIn(point + 1))));
      if (at === point + 17) at += usize(ctz(inline.always(nonDigitsIn(at))));
      if (at === end) return end - digits > MAX_DIGITS + 1 ? LONG_DECIMAL : DECIMAL;
    }
  }
  const first = byteAt(start);
  const last = byteAt(end - 1);
  // Spaces, `#`, `\`, and the outer bytes of the no-break and ideographic spaces.
  if (first <= SPACE || first === 35 || first === 92 || first === 0xc2 || first === 0xe3) return SUSPECT;
  if (inline.always(mayLabelTotal(start, end))) return SUSPECT;
  return last <= SPACE || (last === 0xa0 && byteAt(end - 2) === 0xc2) || (last === 0x80 && byteAt(end - 2) === 0x80)
    ? SUSPECT
    : TEXT;
}

// The functions below walk one column: `field` is the entry of `ends` before its first field, `stride` the bytes of a
// row's entries, and `cut` is 1 where a carriage return ends the field.

/** The first row from `row` on whose field is not of one of the `knownKinds`. Returns `rows` if there is none. */
export function nextUnusual(field: usize, stride: usize, cut: usize, row: usize, rows: usize, knownKinds: u32): usize {
  for (field += row * stride; row < rows; row++, field += stride) {
    const start: usize = load<u32>(field) + 1;
    const length = load<u32>(field, 4) - cut - start;
    const first = byteAt(start);
    // Without branches, as short whole numbers and blanks come in no order that could be predicted.
    const isShort = u32(length <= MAX_DIGITS) & (u32(first !== ZERO) | u32(length === 1));
    if ((u32(usize(ctz(inline.always(nonDigitsIn(start)))) === length) & isShort & knownKinds) | u32(length === 0))
      continue;
    const quoted = usize(first === QUOTE);
    if (length > 2 * quoted && (inline.always(kindOf(start + quoted, start + length - quoted)) & knownKinds) === 0)
      break;
  }
  return row;
}

/** The value of up to eight digits, by three multiplications in place of a loop. */
function eightDigits(at: usize, count: usize): u64 {
  // In two steps, as a shift by 64 would do nothing.
  const half = u64(32 - 4 * count);
  let word = ((load<u64>(at) & 0x0f0f0f0f0f0f0f0f) << half) << half;
  word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
  word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
  return (word * 10000 + (word >> 32)) & 0xffffffff;
}

function digitsValue(at: usize, count: usize): i64 {
  if (count <= 8) return inline.always(eightDigits(at, count));
  return eightDigits(at, count - 8) * 100000000 + eightDigits(at + count - 8, 8);
}

/**
 * Writes each field as a double, from `row` on. Stops at one that is not a plain number of up to 15 digits, for which
 * one division rounds correctly, and gives its row. `tens` holds the powers of ten as doubles.
 */
export function readNumbers(
  field: usize,
  stride: usize,
  cut: usize,
  row: usize,
  rows: usize,
  tens: usize,
  values: usize,
): usize {
  for (field += row * stride; row < rows; row++, field += stride) {
    let start: usize = load<u32>(field) + 1;
    let end = load<u32>(field, 4) - cut;
    if (byteAt(start) === QUOTE) {
      start++;
      end--;
    }
    const isNegative = byteAt(start) === MINUS;
    start += usize(isNegative);
    const length = end - start;
    const others = inline.always(nonDigitsIn(start));
    const whole = usize(ctz(others));
    if (length > MAX_DIGITS) break;
    let value = f64(inline.always(digitsValue(start, whole)));
    if (whole !== length) {
      if (byteAt(start + whole) !== POINT || usize(ctz(others & (others - 1))) !== length) break;
      const places = length - whole - 1;
      const scale = load<f64>(tens + 8 * places);
      value = (value * scale + f64(inline.always(digitsValue(start + whole + 1, places)))) / scale;
    }
    store<f64>(values + 8 * row, length === 0 ? f64.NaN : isNegative ? 0 - value : value);
  }
  return row;
}

/** Writes four words that stand for each field's text: its length, then its bytes, or their first four and a hash. */
export function textKeys(field: usize, stride: usize, cut: usize, rows: usize, keys: usize): void {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (const last = keys + 16 * rows; keys < last; keys += 16, field += stride) {
    const quoted = usize(byteAt(load<u32>(field) + 1) === QUOTE);
    const start = load<u32>(field) + 1 + quoted;
    const end = load<u32>(field, 4) - cut - quoted;
    const length = end - start;
    store<u32>(keys, u32(length));
    v128.store(keys + 4, v128.and(v128.load(start), i8x16.lt_u(places, i8x16.splat(i8(min<usize>(length, 12))))));
    if (length <= 12) continue;
    let hash: u64 = 0;
    for (let at = start; at < end; at += 8) {
      hash = (hash ^ load<u64>(min<usize>(at, end - 8))) * 0x9e3779b97f4a7c15;
      hash ^= hash >> 29;
      hash *= 0x85ebca6b;
      hash ^= hash >> 32;
    }
    store<u64>(keys + 8, hash);
  }
}
