// Writes each row's gradient pair; see src/estimators/trees/gradient-pairs.ts. Targets, weights and scores are f64.

let countBits: i64 = 0;
let weightScale: f64 = 0;
let sumScale: f64 = 0;

export function setScales(bits: i32, ofWeights: f64, ofSums: f64): void {
  countBits = bits;
  weightScale = ofWeights;
  sumScale = ofSums;
}

/** Every row gets a weight of at least one unit, so a bin that holds a row never causes a division by zero. */
function storePair(pair: usize, weight: f64, second: i64): void {
  store<i64>(pair, (max<i64>(<i64>(weight * weightScale), 1) << countBits) | 1);
  store<i64>(pair, second, 8);
}

function storeSum(pair: usize, weight: f64, sum: f64): void {
  storePair(pair, weight, <i64>(sum * sumScale));
}

function at(values: usize, row: usize): f64 {
  return load<f64>(values + row * 8);
}

function timesPlus(a: v128, b: v128, constant: f64): v128 {
  return f64x2.add(f64x2.mul(a, b), f64x2.splat(constant));
}

/** Adding this rounds to a whole number, and leaves that in the low bits. */
const ROUNDER: f64 = 6755399441055744;

/**
 * The exponentials of two numbers up to 700, with a relative error below 1e-9. `Math.exp` needs tables, which kernels
 * cannot hold.
 */
function exps(powers: v128): v128 {
  const x = f64x2.pmax(powers, f64x2.splat(-700));
  const rounded = timesPlus(x, f64x2.splat(Math.LOG2E), ROUNDER);
  const r = f64x2.sub(x, f64x2.mul(f64x2.sub(rounded, f64x2.splat(ROUNDER)), f64x2.splat(Math.LN2)));
  let series = timesPlus(r, timesPlus(r, f64x2.splat(1.0 / 40320), 1.0 / 5040), 1.0 / 720);
  series = timesPlus(r, timesPlus(r, timesPlus(r, series, 1.0 / 120), 1.0 / 24), 1.0 / 6);
  series = timesPlus(r, timesPlus(r, timesPlus(r, series, 0.5), 1), 1);
  return i64x2.add(series, i64x2.shl(rounded, 52));
}

/**
 * For a forest: writes the pairs of the listed rows, in list order. `times` (u8) says how often each row was drawn. A
 * pair holds the row's target, or with `byClass` its class.
 */
export function drawnPairs(
  first: usize,
  end: usize,
  times: usize,
  targets: usize,
  weights: usize,
  byClass: bool,
  pairs: usize,
): void {
  for (; first < end; first += 4, pairs += 16) {
    const row = <usize>load<u32>(first);
    const weight = at(weights, row) * <f64>load<u8>(times + row);
    if (byClass) storePair(pairs, weight, <i64>at(targets, row));
    else storeSum(pairs, weight, weight * at(targets, row));
  }
}

// For boosting, a pair's sum is the negative gradient of the loss, and its weight is the Hessian.

/** For a loss with no kernel. Each pair holds the row's Hessian and negative gradient as f64, and is converted in place. */
export function quantisePairs(from: usize, to: usize, pairs: usize): void {
  for (let pair = pairs + from * 16; pair < pairs + to * 16; pair += 16) {
    storeSum(pair, load<f64>(pair), load<f64>(pair, 8));
  }
}

export function squaredPairs(
  from: usize,
  to: usize,
  targets: usize,
  weights: usize,
  scores: usize,
  pairs: usize,
): void {
  for (let row = from; row < to; row++) {
    storeSum(pairs + row * 16, at(weights, row), at(weights, row) * (at(targets, row) - at(scores, row)));
  }
}

export function absolutePairs(
  from: usize,
  to: usize,
  targets: usize,
  weights: usize,
  scores: usize,
  pairs: usize,
): void {
  for (let row = from; row < to; row++) {
    const residual = at(targets, row) - at(scores, row);
    storeSum(pairs + row * 16, at(weights, row), at(weights, row) * <f64>(<i32>(residual > 0) - <i32>(residual < 0)));
  }
}

export function quantilePairs(
  from: usize,
  to: usize,
  targets: usize,
  weights: usize,
  scores: usize,
  pairs: usize,
  share: f64,
): void {
  for (let row = from; row < to; row++) {
    const residual = at(targets, row) - at(scores, row);
    const negativeGradient = residual > 0 ? share : residual < 0 ? share - 1 : 0;
    storeSum(pairs + row * 16, at(weights, row), at(weights, row) * negativeGradient);
  }
}

/** For a log link, with the expected Hessian. Both derivatives are limited to `cap` times one plus the target. */
export function tweediePairs(
  from: usize,
  to: usize,
  targets: usize,
  weights: usize,
  scores: usize,
  pairs: usize,
  power: f64,
  cap: f64,
): void {
  for (let row = from; row < to; row++) {
    const score = max<f64>(-100, min<f64>(at(scores, row), 100));
    const powers = exps(f64x2((1 - power) * score, (2 - power) * score));
    const limit = cap * (1 + at(targets, row));
    const hessian = min(f64x2.extract_lane(powers, 1), limit);
    const negativeGradient = min(at(targets, row) * f64x2.extract_lane(powers, 0), limit) - hessian;
    storeSum(pairs + row * 16, at(weights, row) * hessian, at(weights, row) * negativeGradient);
  }
}

export function logisticPairs(
  from: usize,
  to: usize,
  targets: usize,
  weights: usize,
  scores: usize,
  pairs: usize,
): void {
  // Two short loops are faster than one, because the processor overlaps more rows. The first stores its probabilities
  // in the pairs.
  for (let first = from; first < to; first += 256) {
    const end = min(first + 256, to);
    for (let row = first; row < end; row += 2) {
      const two = v128.load(scores + row * 8);
      const likelier = f64x2.div(
        f64x2.splat(1),
        f64x2.add(f64x2.splat(1), inline.always(exps(f64x2.neg(f64x2.abs(two))))),
      );
      const lead = v128.or(f64x2.sub(likelier, f64x2.splat(0.5)), v128.and(two, f64x2.splat(-0.0)));
      const probabilities = f64x2.add(f64x2.splat(0.5), lead);
      store<f64>(pairs + min(row + 1, end - 1) * 16, f64x2.extract_lane(probabilities, 1));
      store<f64>(pairs + row * 16, f64x2.extract_lane(probabilities, 0));
    }
    for (let row = first; row < end; row++) {
      const p = load<f64>(pairs + row * 16);
      storeSum(pairs + row * 16, at(weights, row) * p * (1 - p), at(weights, row) * (at(targets, row) - p));
    }
  }
}

/** The value at `address`, and the one `next` bytes on. */
function loadTwo(address: usize, next: usize): v128 {
  return v128.load64_lane(address + next, v128.load64_zero(address), 1);
}

function storeTwo(address: usize, next: usize, two: v128): void {
  v128.store64_lane(address, two, 0);
  v128.store64_lane(address + next, two, 1);
}

/** Scores and probabilities are stored class by class, with `rowCount` values for each class. */
export function softmax(from: usize, to: usize, scores: usize, rowCount: usize, classCount: usize, out: usize): void {
  const stride = rowCount * 8;
  const end = stride * classCount;
  // Two rows at a time. If the last row has no partner, it is computed twice.
  for (let row = from; row < to; row += 2) {
    const next: usize = row + 1 < to ? 8 : 0;
    let top = f64x2.splat(-Infinity);
    for (let i = row * 8; i < end; i += stride) top = f64x2.pmax(top, inline.always(loadTwo(scores + i, next)));
    let total = f64x2.splat(0);
    for (let i = row * 8; i < end; i += stride) {
      const odds = inline.always(exps(f64x2.sub(inline.always(loadTwo(scores + i, next)), top)));
      inline.always(storeTwo(out + i, next, odds));
      total = f64x2.add(total, odds);
    }
    for (let i = row * 8; i < end; i += stride) {
      const probabilities = f64x2.div(inline.always(loadTwo(out + i, next)), total);
      inline.always(storeTwo(out + i, next, probabilities));
    }
  }
}

/** For one class of several, given its probabilities. `damping` multiplies the Hessian. */
export function classPairs(
  from: usize,
  to: usize,
  targets: usize,
  weights: usize,
  probabilities: usize,
  pairs: usize,
  ofClass: f64,
  damping: f64,
): void {
  for (let row = from; row < to; row++) {
    const p = at(probabilities, row);
    const truth = <f64>(at(targets, row) === ofClass);
    storeSum(pairs + row * 16, at(weights, row) * damping * p * (1 - p), at(weights, row) * (truth - p));
  }
}

/** Multiplies a pair by the row's count (i32). The result is exactly the sum of that many repeated rows. */
function recount(pair: usize, counts: usize, row: usize, byClass: bool): void {
  const count = <i64>load<i32>(counts + row * 4);
  store<i64>(pair, load<i64>(pair) * count);
  if (!byClass) store<i64>(pair, load<i64>(pair, 8) * count, 8);
}

export function recountRun(from: usize, to: usize, counts: usize, pairs: usize): void {
  for (let row = from; row < to; row++) recount(pairs + row * 16, counts, row, false);
}

export function recountListed(first: usize, end: usize, counts: usize, byClass: bool, pairs: usize): void {
  for (; first < end; first += 4, pairs += 16) recount(pairs, counts, <usize>load<u32>(first), byClass);
}

/**
 * The gain that a random split of the listed rows would show, estimated from up to 2,048 of them. With `areRepeats`, a
 * row that counts three times is three observations.
 */
export function chanceGain(first: usize, end: usize, pairs: usize, inOrder: bool, areRepeats: bool): f64 {
  const step = (((end - first) >> 13) + 1) * 4;
  let weights: f64 = 0;
  let sums: f64 = 0;
  for (let listed = first; listed < end; listed += step) {
    const pair = pairs + (inOrder ? (listed - first) * 4 : <usize>load<u32>(listed) * 16);
    weights += <f64>(load<i64>(pair) >> countBits);
    sums += <f64>load<i64>(pair, 8);
  }
  const mean = sums / weights;
  let squares: f64 = 0;
  for (let listed = first; listed < end; listed += step) {
    const pair = pairs + (inOrder ? (listed - first) * 4 : <usize>load<u32>(listed) * 16);
    const gap = <f64>load<i64>(pair, 8) - mean * <f64>(load<i64>(pair) >> countBits);
    const count = load<i64>(pair) & (((<i64>1) << countBits) - 1);
    squares += areRepeats && count > 1 ? (gap * gap) / <f64>count : gap * gap;
  }
  return ((squares / weights) * weightScale) / (sumScale * sumScale);
}
