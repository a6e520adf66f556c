// Fills the histograms of all features from a list of rows; see tree-rows.ts for lists and pairs. All the histograms
// together do not fit in the L1 cache. So a block of rows is first copied to one place. It is then read once for every
// eight features, whose histograms do fit.

/** A copied row is its pair, and then this many of its bins. src/estimators/trees/boosting/steps.ts sizes the block. */
const COPIED_BINS: usize = 32;
const COPY_BYTES: usize = 16 + COPIED_BINS;

function add(address: usize, pair: v128): void {
  v128.store(address, i64x2.add(v128.load(address), pair));
}

/** `bins` holds a byte for each of four histograms. */
function addToFour(a: usize, b: usize, c: usize, d: usize, bins: u32, pair: v128): void {
  inline.always(add(a + <usize>((bins << 4) & 0xff0), pair));
  inline.always(add(b + <usize>((bins >> 4) & 0xff0), pair));
  inline.always(add(c + <usize>((bins >> 12) & 0xff0), pair));
  inline.always(add(d + <usize>((bins >> 20) & 0xff0), pair));
}

// The passes are exported so that they are not inlined: each then has the processor's registers to itself.
// `targets` lists the addresses of their histograms.

export function fillEight(copy: usize, end: usize, place: usize, targets: usize): void {
  const a = load<usize>(targets);
  const b = load<usize>(targets, 4);
  const c = load<usize>(targets, 8);
  const d = load<usize>(targets, 12);
  const e = load<usize>(targets, 16);
  const f = load<usize>(targets, 20);
  const g = load<usize>(targets, 24);
  const h = load<usize>(targets, 28);
  for (; copy < end; copy += COPY_BYTES) {
    const pair = v128.load(copy);
    const low = load<u32>(copy + place, 16);
    const high = load<u32>(copy + place, 20);
    inline.always(addToFour(a, b, c, d, low, pair));
    inline.always(addToFour(e, f, g, h, high, pair));
  }
}

export function fillFour(copy: usize, end: usize, place: usize, targets: usize): void {
  const a = load<usize>(targets);
  const b = load<usize>(targets, 4);
  const c = load<usize>(targets, 8);
  const d = load<usize>(targets, 12);
  for (; copy < end; copy += COPY_BYTES) {
    inline.always(addToFour(a, b, c, d, load<u32>(copy + place, 16), v128.load(copy)));
  }
}

/** Reads up to 31 bytes past a row. */
export function copyRows(first: usize, end: usize, bins: usize, stride: usize, pairs: usize, copy: usize): usize {
  for (; first < end; first += 4, copy += COPY_BYTES) {
    const row = load<usize>(first);
    const pair = v128.load(pairs + row * 16);
    const low = v128.load(bins + row * stride);
    const high = v128.load(bins + row * stride, 16);
    v128.store(copy, pair);
    v128.store(copy, low, 16);
    v128.store(copy, high, 32);
  }
  return copy;
}

/**
 * Adds each listed row's pair to the histograms of `count` features, whose bins start at `bins + row * stride`.
 * `offsets` has a u32 for each: where its histogram lies, in bytes from `histograms`. `block` is scratch for the
 * copies of `blockRows` rows, and then 64 bytes and one histogram of 256 bins.
 */
export function fillAll(
  first: usize,
  end: usize,
  bins: usize,
  stride: usize,
  pairs: usize,
  offsets: usize,
  count: usize,
  histograms: usize,
  block: usize,
  blockRows: usize,
): void {
  const targets = block + blockRows * COPY_BYTES;
  // A pass with fewer than four or eight features left adds the bytes after them to a histogram that nobody reads.
  const unread = targets + 64;
  for (; first < end; first += blockRows * 4) {
    for (let done: usize = 0; done < count; done += COPIED_BINS) {
      const copied = copyRows(first, min(first + blockRows * 4, end), bins + done, stride, pairs, block);
      for (let place: usize = 0; place < COPIED_BINS && done + place < count; place += 8) {
        for (let i: usize = 0, feature = done + place; i < 8; i++, feature++) {
          store<usize>(targets + i * 4, feature < count ? histograms + load<usize>(offsets + feature * 4) : unread);
        }
        if (done + place + 4 < count) fillEight(block, copied, place, targets);
        else fillFour(block, copied, place, targets);
      }
    }
  }
}

/** Adds one thread's histograms to another's. */
export function merge(total: usize, part: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) add(total + at, v128.load(part + at));
}
