// Loops over the rows of a tree node. A list of rows is the u32 row numbers from the address `first` up to `end`. Each
// row has a gradient pair (see src/estimators/trees/gradient-pairs.ts), and here the pairs are in list order. A list of
// features holds two u32 for each feature. The first is `offset`, such that a row's bin is at `bins + row * stride +
// offset`. The second is the byte offset of the feature's histogram.

import { hash } from './shared/maths';

function addPair(address: usize, pair: v128): void {
  v128.store(address, i64x2.add(v128.load(address), pair));
}

/** Exported only so that no compiler drops the loads of `prefetch`. */
export let prefetched: u32 = 0;
/** The bytes of a list of rows that are fetched at a time. */
const PREFETCH_BYTES = 512;

/** WASM has no prefetch instruction, but in a loop this short the cache misses of many rows overlap. */
function prefetch(first: usize, end: usize, bins: usize, stride: usize): void {
  let bytes: u32 = 0;
  for (const stop = min(first + PREFETCH_BYTES, end); first < stop; first += 4) {
    const row = <usize>load<u32>(first);
    bytes ^= load<u8>(bins + row * stride) ^ load<u8>(bins + (row + 1) * stride - 1);
  }
  prefetched = bytes;
}

/** Adds each row's pair to its bin in the histogram of each listed feature. */
export function fillSums(
  first: usize,
  end: usize,
  bins: usize,
  stride: usize,
  pairs: usize,
  features: usize,
  featuresEnd: usize,
  histograms: usize,
): void {
  const start = first;
  // Four rows at a time, which share the reading of the list of features.
  for (; first + 16 <= end; first += 16, pairs += 64) {
    if (stride > 1 && (first - start) % PREFETCH_BYTES === 0) prefetch(first, end, bins, stride);
    const pairA = v128.load(pairs);
    const pairB = v128.load(pairs, 16);
    const pairC = v128.load(pairs, 32);
    const pairD = v128.load(pairs, 48);
    const binsA = bins + <usize>load<u32>(first) * stride;
    const binsB = bins + <usize>load<u32>(first, 4) * stride;
    const binsC = bins + <usize>load<u32>(first, 8) * stride;
    const binsD = bins + <usize>load<u32>(first, 12) * stride;
    for (let listed = features; listed < featuresEnd; listed += 8) {
      const offset = <usize>load<u32>(listed);
      const histogram = histograms + load<u32>(listed, 4);
      addPair(histogram + <usize>load<u8>(binsA + offset) * 16, pairA);
      addPair(histogram + <usize>load<u8>(binsB + offset) * 16, pairB);
      addPair(histogram + <usize>load<u8>(binsC + offset) * 16, pairC);
      addPair(histogram + <usize>load<u8>(binsD + offset) * 16, pairD);
    }
  }
  for (; first < end; first += 4, pairs += 16) {
    const pair = v128.load(pairs);
    for (let listed = features; listed < featuresEnd; listed += 8) {
      const bin = <usize>load<u8>(bins + <usize>load<u32>(first) * stride + load<u32>(listed));
      addPair(histograms + load<u32>(listed, 4) + bin * 16, pair);
    }
  }
}

/**
 * Like `fillSums`, but the second half of a pair is a class. A bin holds its total mass, then one mass for each class.
 */
export function fillClasses(
  first: usize,
  end: usize,
  bins: usize,
  stride: usize,
  pairs: usize,
  binBytes: usize,
  features: usize,
  featuresEnd: usize,
  histograms: usize,
): void {
  for (const start = first; first < end; first += 4, pairs += 16) {
    if (stride > 1 && (first - start) % PREFETCH_BYTES === 0) prefetch(first, end, bins, stride);
    const row = <usize>load<u32>(first);
    const mass = load<i64>(pairs);
    const ofClass = 8 + <usize>load<u32>(pairs, 8) * 8;
    for (let listed = features; listed < featuresEnd; listed += 8) {
      const bin = <usize>load<u8>(bins + row * stride + load<u32>(listed));
      const address = histograms + load<u32>(listed, 4) + bin * binBytes;
      store<i64>(address, load<i64>(address) + mass);
      store<i64>(address + ofClass, load<i64>(address + ofClass) + mass);
    }
  }
}

/** Adds a joint histogram to that of one of its features, which has `bins` bins, each `run` joint bins long. */
export function addMargin(joint: usize, jointEnd: usize, bins: usize, run: usize, histogram: usize): void {
  while (joint < jointEnd) {
    for (let bin: usize = 0; bin < bins; bin++) {
      let total = i64x2.splat(0);
      for (const end = joint + run * 16; joint < end; joint += 16) total = i64x2.add(total, v128.load(joint));
      addPair(histogram + bin * 16, total);
    }
  }
}

export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}

/** Subtracts a child's histograms from its parent's, which leaves those of the other child. */
export function subtract(parent: usize, child: usize, bytes: usize): void {
  const end = parent + bytes;
  for (; parent + 64 <= end; parent += 64, child += 64) {
    v128.store(parent, i64x2.sub(v128.load(parent), v128.load(child)));
    v128.store(parent, i64x2.sub(v128.load(parent, 16), v128.load(child, 16)), 16);
    v128.store(parent, i64x2.sub(v128.load(parent, 32), v128.load(child, 32)), 32);
    v128.store(parent, i64x2.sub(v128.load(parent, 48), v128.load(child, 48)), 48);
  }
  for (; parent < end; parent += 16, child += 16) v128.store(parent, i64x2.sub(v128.load(parent), v128.load(child)));
}

/** Returns 4 (the bytes of one listed row) if the row goes left, and otherwise 0. */
function stepOf(row: usize, bins: usize, stride: usize, goesLeft: usize): usize {
  return <usize>load<u8>(goesLeft + <usize>load<u8>(bins + row * stride)) * 4;
}

/** Writing to both sides and advancing one avoids a branch that no processor could predict. */
function place(row: usize, left: usize, right: usize): void {
  store<usize>(left, row);
  store<usize>(right, row);
}

/** Quicker than `memory.copy`, which in shared memory moves a word at a time. */
function copyBack(to: usize, from: usize, bytes: usize): void {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(to + at, v128.load(from + at));
  for (; at < bytes; at += 4) store<u32>(to + at, load<u32>(from + at));
}

/**
 * Moves the rows whose bin, at `bins + row * stride`, is 1 in the table `goesLeft` to the front of the list, and
 * gives the address of the rest. Both parts keep their order.
 */
export function partition(first: usize, end: usize, bins: usize, stride: usize, goesLeft: usize, spare: usize): usize {
  let left = first;
  let right = spare;
  for (; first < end; first += 4) {
    const row = load<usize>(first);
    const step = inline.always(stepOf(row, bins, stride, goesLeft));
    inline.always(place(row, left, right));
    left += step;
    right += 4 - step;
  }
  copyBack(left, spare, right - spare);
  return left;
}

/** Like `partition`, and moves the rows' pairs with them. `spare` has 20 bytes for each row. */
export function partitionWithPairs(
  first: usize,
  end: usize,
  bins: usize,
  stride: usize,
  goesLeft: usize,
  spare: usize,
  pairs: usize,
): usize {
  const sparePairs = spare + end - first;
  let left: usize = 0;
  let right: usize = 0;
  let at: usize = 0;
  // Four rows are read before any is written, because a read would otherwise wait for the address of the write before
  // it.
  for (; at + 16 <= end - first; at += 16) {
    const rowA = load<usize>(first + at, 0);
    const pairA = v128.load(pairs + at * 4, 0);
    const rowB = load<usize>(first + at, 4);
    const pairB = v128.load(pairs + at * 4, 16);
    const rowC = load<usize>(first + at, 8);
    const pairC = v128.load(pairs + at * 4, 32);
    const rowD = load<usize>(first + at, 12);
    const pairD = v128.load(pairs + at * 4, 48);
    const stepA = inline.always(stepOf(rowA, bins, stride, goesLeft));
    const stepB = inline.always(stepOf(rowB, bins, stride, goesLeft));
    const stepC = inline.always(stepOf(rowC, bins, stride, goesLeft));
    const stepD = inline.always(stepOf(rowD, bins, stride, goesLeft));
    inline.always(place(rowA, first + left, spare + right));
    v128.store(pairs + left * 4, pairA);
    v128.store(sparePairs + right * 4, pairA);
    left += stepA;
    right += 4 - stepA;
    inline.always(place(rowB, first + left, spare + right));
    v128.store(pairs + left * 4, pairB);
    v128.store(sparePairs + right * 4, pairB);
    left += stepB;
    right += 4 - stepB;
    inline.always(place(rowC, first + left, spare + right));
    v128.store(pairs + left * 4, pairC);
    v128.store(sparePairs + right * 4, pairC);
    left += stepC;
    right += 4 - stepC;
    inline.always(place(rowD, first + left, spare + right));
    v128.store(pairs + left * 4, pairD);
    v128.store(sparePairs + right * 4, pairD);
    left += stepD;
    right += 4 - stepD;
  }
  for (; at < end - first; at += 4) {
    const row = load<usize>(first + at);
    const pair = v128.load(pairs + at * 4);
    const step = inline.always(stepOf(row, bins, stride, goesLeft));
    inline.always(place(row, first + left, spare + right));
    v128.store(pairs + left * 4, pair);
    v128.store(sparePairs + right * 4, pair);
    left += step;
    right += 4 - step;
  }
  copyBack(first + left, spare, right);
  copyBack(pairs + left * 4, sparePairs, right * 4);
  return first + left;
}

/** Copies the listed rows' items side by side to `target`. It reads and writes up to 15 bytes too far. */
export function gather(first: usize, end: usize, items: usize, itemBytes: usize, target: usize): void {
  for (; first < end; first += 4, target += itemBytes) {
    const item = items + <usize>load<u32>(first) * itemBytes;
    for (let at: usize = 0; at < itemBytes; at += 16) v128.store(target + at, v128.load(item + at));
  }
}

export function addToRows(first: usize, end: usize, scores: usize, value: f64): void {
  for (; first < end; first += 4) {
    const score = scores + <usize>load<u32>(first) * 8;
    store<f64>(score, load<f64>(score) + value);
  }
}

export function sumOfRows(first: usize, end: usize, values: usize, total: f64): f64 {
  for (; first < end; first += 4) total += load<f64>(values + <usize>load<u32>(first) * 8);
  return total;
}

/** Draws rows with replacement, and adds 1 to `times` (u8) for each draw. */
export function bootstrap(rowCount: u32, draws: u32, seed: u32, times: usize): void {
  for (let draw: u32 = 0; draw < draws; draw++) {
    const count = times + <usize>((<u64>hash(seed, draw) * rowCount) >> 32);
    store<u8>(count, load<u8>(count) + 1);
  }
}

/**
 * Lists a pseudo-random `share` of the rows that are not `heldOut` at `chosen`, and all other rows at `others`. Returns
 * how many it chose.
 */
export function chooseRows(
  from: u32,
  to: u32,
  heldOut: usize,
  share: f64,
  seed: u32,
  chosen: usize,
  others: usize,
): u32 {
  const limit = <u64>(share * 4294967296);
  let count: u32 = 0;
  for (let row = from; row < to; row++) {
    store<u32>(chosen + count * 4, row);
    store<u32>(others + (row - from - count) * 4, row);
    count += <u32>(share >= 1 || <u64>hash(seed, row) < limit) & (<u32>load<u8>(heldOut + row) ^ 1);
  }
  return count;
}
