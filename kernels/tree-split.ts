// Finds the best split in one feature's histogram, which has `bins` bins of values and then one of blanks. A bin holds
// its mass (see src/estimators/trees/gradient-pairs.ts), then either the sum of its targets or a mass for each class.

import { hash, xLogX } from './shared/maths';
import * as RECORD from './shared/split-record';

/** Categories are sorted as if each had this many more rows at the node's mean, so rare ones stay off the ends. */
const PRIOR_ROWS: f64 = 10;
/** Sorting noise and cutting it in the middle gains 2 / π of the chance gain for each category. */
const CHANCE_PER_CATEGORY: f64 = 2 / Math.PI;
const MAX_ORDERS = 8;

let countBits: i64 = 0;
let weightUnit: f64 = 0;
let sumUnit: f64 = 0;
let minRows: i64 = 0;
let minWeight: f64 = 0;
let ridge: f64 = 0;
let countPerObservation: f64 = 1;

/**
 * For monotone limits: the direction that the feature's split must have (0 for any), and the bounds on the node's
 * values.
 */
let direction: f64 = 0;
let lowest: f64 = -Infinity;
let highest: f64 = Infinity;

/** For `scanSums`: how many cuts to try (0 for all), the spread of the noise in a rank, and the node's seed. */
let maxCuts: i32 = 0;
let noise: f64 = 0;
let nodeSeed: u32 = 0;
/** The positions that a sweep of sums tries. */
let firstCut: i32 = 0;
let cutStep: i32 = 1;

/** Scratch: the occupied bins in the order tried (u8), a sort key for each bin (f64), and two rows of class masses. */
let order: usize = 0;
let keys: usize = 0;
let masses: usize = 0;

// What the latest `collect` and sweep found.
let totalMass: i64 = 0;
let totalSum: i64 = 0;
let foundGain: f64 = 0;
let foundPosition: i32 = 0;
let foundMass: i64 = 0;
let foundSum: i64 = 0;

export function setScales(bits: i32, ofWeights: f64, ofSums: f64): void {
  countBits = bits;
  weightUnit = 1 / ofWeights;
  sumUnit = 1 / ofSums;
}

export function setRules(rows: i32, weight: f64, penalty: f64, scratch: usize): void {
  minRows = rows;
  minWeight = weight;
  ridge = penalty;
  order = scratch;
  keys = order + 256;
  masses = keys + 256 * 8;
}

/** For rows that count more than once: sets the count that equals one observation. */
export function setObservation(count: f64): void {
  countPerObservation = count;
}

/** Applies to `scanSums` until it is called again. See src/estimators/trees/monotone.ts. */
export function setLimits(way: f64, low: f64, high: f64): void {
  direction = way;
  lowest = low;
  highest = high;
}

/** Applies until it is called again. */
export function setRandomness(seed: u32, cuts: i32, spread: f64): void {
  nodeSeed = seed;
  maxCuts = cuts;
  noise = spread;
}

/** The square root of a gain is a test statistic, so noise on it reorders only what chance could have reordered. */
function withNoise(rank: f64, feature: i32): f64 {
  const bits = hash(nodeSeed, 2 * feature + 1);
  // The sum of four bytes is nearly normal, with this mean and deviation.
  const normal = (<f64>((bits & 255) + ((bits >> 8) & 255) + ((bits >> 16) & 255) + (bits >> 24)) - 510) / 147.8;
  return (rank > 0 ? Math.sqrt(rank) : -Math.sqrt(-rank)) + noise * normal;
}

function weightOf(mass: i64): f64 {
  return <f64>(mass >> countBits) * weightUnit;
}

function rowsOf(mass: i64): i64 {
  return mass & (((<i64>1) << countBits) - 1);
}

function binAt(position: i32): i32 {
  return load<u8>(order + position);
}

function isAllowed(left: i64, right: i64): bool {
  return (
    rowsOf(left) >= minRows && rowsOf(right) >= minRows && weightOf(left) >= minWeight && weightOf(right) >= minWeight
  );
}

function listIfOccupied(next: usize, bin: i32, pair: usize): usize {
  store<u8>(next, bin);
  return next + <usize>(load<i64>(pair) !== 0);
}

/** Lists the occupied bins of values in `order`, totals all bins, and returns the length of the list. */
function collect(histogram: usize, bins: i32, binBytes: i32): i32 {
  let total = v128.load(histogram + bins * binBytes);
  // A global would be read again after each store.
  const first = order;
  let next = first;
  let bin = 0;
  for (; bin + 4 <= bins; bin += 4, histogram += 4 * binBytes) {
    const second = histogram + binBytes;
    const third = second + binBytes;
    const fourth = third + binBytes;
    next = inline.always(listIfOccupied(next, bin, histogram));
    next = inline.always(listIfOccupied(next, bin + 1, second));
    next = inline.always(listIfOccupied(next, bin + 2, third));
    next = inline.always(listIfOccupied(next, bin + 3, fourth));
    const firstTwo = i64x2.add(v128.load(histogram), v128.load(second));
    total = i64x2.add(total, i64x2.add(firstTwo, i64x2.add(v128.load(third), v128.load(fourth))));
  }
  for (; bin < bins; bin++, histogram += binBytes) {
    next = inline.always(listIfOccupied(next, bin, histogram));
    total = i64x2.add(total, v128.load(histogram));
  }
  totalMass = i64x2.extract_lane(total, 0);
  totalSum = i64x2.extract_lane(total, 1);
  return <i32>(next - first);
}

/** Sorts `order` by how far a bin's mean lies above `mean`: that of its sum, or of the class mass at `offset`. */
function sortCategories(histogram: usize, count: i32, binBytes: i32, offset: i32, isMass: bool, mean: f64): void {
  const prior = (PRIOR_ROWS * countPerObservation * weightOf(totalMass)) / <f64>rowsOf(totalMass);
  for (let position = 0; position < count; position++) {
    const bin = histogram + binAt(position) * binBytes;
    const weight = weightOf(load<i64>(bin));
    const sum = isMass ? weightOf(load<i64>(bin + offset)) : <f64>load<i64>(bin + offset) * sumUnit;
    store<f64>(keys + binAt(position) * 8, (sum - weight * mean) / (weight + prior));
  }
  // Shell sort, with the gaps 40, 13, 4 and 1.
  for (let gap = 40; gap > 0; gap /= 3) {
    for (let position = gap; position < count; position++) {
      const bin = binAt(position);
      let to = position;
      for (; to >= gap && load<f64>(keys + binAt(to - gap) * 8) > load<f64>(keys + bin * 8); to -= gap) {
        store<u8>(order + to, binAt(to - gap));
      }
      store<u8>(order + to, bin);
    }
  }
}

/** Records the split last found, if it ranks above the one in `record`. */
function offer(record: usize, feature: i32, bins: i32, count: i32, blanks: i64, blankLeft: bool, chance: f64): void {
  const isCategorical = chance >= 0;
  const surplus = isCategorical ? foundGain - CHANCE_PER_CATEGORY * chance * max(count - 2, 0) : foundGain;
  const rank = noise > 0 ? withNoise(surplus, feature) : surplus;
  if (!(rank > load<f64>(record, RECORD.RANK))) return;
  // Values that the node never saw go to the heavier side. Unlisted categories go right, so the right is made the
  // heavier side.
  const leftIsHeavier = foundMass > totalMass - foundMass;
  const swap = isCategorical && leftIsHeavier;
  const leftMass = swap ? totalMass - foundMass : foundMass;
  const leftSum = swap ? totalSum - foundSum : foundSum;
  store<f64>(record, rank, RECORD.RANK);
  store<f64>(record, foundGain, RECORD.GAIN);
  store<f64>(record, weightOf(leftMass), RECORD.LEFT_WEIGHT);
  store<f64>(record, weightOf(totalMass - leftMass), RECORD.RIGHT_WEIGHT);
  store<f64>(record, <f64>leftSum * sumUnit, RECORD.LEFT_SUM);
  store<f64>(record, <f64>(totalSum - leftSum) * sumUnit, RECORD.RIGHT_SUM);
  store<i32>(record, feature, RECORD.FEATURE);
  store<i32>(record, <i32>rowsOf(leftMass), RECORD.LEFT_ROWS);
  store<i32>(record, <i32>rowsOf(totalMass - leftMass), RECORD.RIGHT_ROWS);

  // Empty bins between the two sides are shared evenly.
  const next = foundPosition + 1;
  const lastLeftBin = isCategorical ? -1 : next < count ? (binAt(foundPosition) + binAt(next) - 1) >> 1 : bins - 1;
  store<i32>(record, lastLeftBin, RECORD.LAST_LEFT_BIN);
  for (let first = 0; first < bins; first += 16) {
    const sixteen = i8x16.add(i8x16.splat(<i8>first), i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    v128.store(record + first, i8x16.abs(i8x16.lt_u(sixteen, i8x16.splat(<i8>(lastLeftBin + 1)))), RECORD.GOES_LEFT);
  }
  for (let position = 0; isCategorical && position < count; position++) {
    store<u8>(record + binAt(position), position < next !== swap, RECORD.GOES_LEFT);
  }
  store<u8>(record + bins, (blanks === 0 ? leftIsHeavier : blankLeft) !== swap, RECORD.GOES_LEFT);
}

function boundedValue(mass: i64, sum: i64): f64 {
  return max(lowest, min((<f64>sum * sumUnit) / (weightOf(mass) + ridge), highest));
}

/** The fall in penalised squared error when these rows are given `value` in place of 0. */
function fallAt(value: f64, mass: i64, sum: i64): f64 {
  return value * (2 * <f64>sum * sumUnit - (weightOf(mass) + ridge) * value);
}

/** `sweepSums` under monotone limits. */
function sweepLimited(histogram: usize, count: i32, mass: i64, sum: i64): bool {
  let best = -Infinity;
  for (let position = 0, cut = firstCut; position < count; position++) {
    const bin = histogram + binAt(position) * 16;
    mass += load<i64>(bin);
    sum += load<i64>(bin, 8);
    if (position < cut) continue;
    cut += cutStep;
    if (!isAllowed(mass, totalMass - mass)) continue;
    const left = boundedValue(mass, sum);
    const right = boundedValue(totalMass - mass, totalSum - sum);
    // At the last position only blanks are on the right, and they may go either way.
    if (position < count - 1 && (right - left) * direction < 0) continue;
    const score = fallAt(left, mass, sum) + fallAt(right, totalMass - mass, totalSum - sum);
    if (score <= best) continue;
    best = score;
    foundPosition = position;
    foundMass = mass;
    foundSum = sum;
  }
  foundGain = best - fallAt(boundedValue(totalMass, totalSum), totalMass, totalSum);
  return best > -Infinity;
}

/** Moves bins one by one to the left side, which starts with `mass` and `sum`. False if no split is allowed. */
function sweepSums(histogram: usize, count: i32, mass: i64, sum: i64): bool {
  if (direction !== 0 || lowest > -Infinity || highest < Infinity) return sweepLimited(histogram, count, mass, sum);
  let best: f64 = -1;
  const listed = order;
  for (let position = firstCut, added = 0; position < count; position += cutStep) {
    for (; added <= position; added++) {
      const bin = histogram + <usize>load<u8>(listed + added) * 16;
      mass += load<i64>(bin);
      sum += load<i64>(bin, 8);
    }
    if (!isAllowed(mass, totalMass - mass)) continue;
    const left = weightOf(mass) + ridge;
    const right = weightOf(totalMass - mass) + ridge;
    // Comparing the two means, and not two sums of squares, loses no precision far from zero.
    const gap = <f64>sum * right - <f64>(totalSum - sum) * left;
    const score = (gap * gap) / (left * right);
    if (score <= best) continue;
    best = score;
    foundPosition = position;
    foundMass = mass;
    foundSum = sum;
  }
  const weight = weightOf(totalMass) + ridge;
  const total = <f64>totalSum * sumUnit;
  foundGain = (best * sumUnit * sumUnit - (total * total * ridge) / weight) / (weight + ridge);
  return best >= 0;
}

/** The gain is the fall in weighted squared error. `chance` is negative for a feature whose bins are in order. */
export function scanSums(histogram: usize, bins: i32, feature: i32, chance: f64, record: usize): void {
  const count = collect(histogram, bins, 16);
  if (chance >= 0) sortCategories(histogram, count, 16, 8, false, (<f64>totalSum * sumUnit) / weightOf(totalMass));
  const blanks = load<i64>(histogram + bins * 16);
  const possibleCuts = count - 1 + <i32>(blanks !== 0);
  cutStep = maxCuts > 0 ? max((possibleCuts + maxCuts - 1) / maxCuts, 1) : 1;
  firstCut = cutStep > 1 ? <i32>((<u64>hash(nodeSeed, 2 * feature) * cutStep) >> 32) : 0;
  if (sweepSums(histogram, count, 0, 0)) offer(record, feature, bins, count, blanks, false, chance);
  if (blanks !== 0 && sweepSums(histogram, count, blanks, load<i64>(histogram + bins * 16, 8))) {
    offer(record, feature, bins, count, blanks, true, chance);
  }
}

/** Weight times impurity, negated, for the class masses at `part`, or for the rest of those at `whole`. */
function purity(part: usize, whole: usize, binBytes: i32, entropy: bool): f64 {
  let terms: f64 = 0;
  for (let at = 8; at < binBytes; at += 8) {
    const weight = weightOf(whole ? load<i64>(whole + at) - load<i64>(part + at) : load<i64>(part + at));
    terms += entropy ? xLogX(weight) : weight * weight;
  }
  const total = weightOf(whole ? load<i64>(whole) - load<i64>(part) : load<i64>(part));
  return entropy ? terms - xLogX(total) : terms / total - total;
}

function addBin(to: usize, bin: usize, binBytes: i32): void {
  for (let at = 0; at < binBytes; at += 8) store<i64>(to + at, load<i64>(to + at) + load<i64>(bin + at));
}

function zero(to: usize, binBytes: i32): void {
  for (let at = 0; at < binBytes; at += 8) store<i64>(to + at, 0);
}

/** Like `sweepSums`. The left side starts with the bin at `start`, unless that is 0. */
function sweepClasses(histogram: usize, count: i32, binBytes: i32, entropy: bool, start: usize): bool {
  const left = masses + binBytes;
  zero(left, binBytes);
  if (start) addBin(left, start, binBytes);
  let best = -Infinity;
  for (let position = 0; position < count; position++) {
    addBin(left, histogram + binAt(position) * binBytes, binBytes);
    if (!isAllowed(load<i64>(left), totalMass - load<i64>(left))) continue;
    const score = purity(left, 0, binBytes, entropy) + purity(left, masses, binBytes, entropy);
    if (score <= best) continue;
    best = score;
    foundPosition = position;
    foundMass = load<i64>(left);
  }
  foundGain = best - purity(masses, 0, binBytes, entropy);
  return best > -Infinity;
}

/** The gain is the fall in weight times impurity. Categories are sorted by the share of each class in turn. */
export function scanClasses(
  histogram: usize,
  bins: i32,
  feature: i32,
  isCategorical: bool,
  record: usize,
  classCount: i32,
  entropy: bool,
): void {
  const binBytes = 8 + classCount * 8;
  const blankBin = histogram + bins * binBytes;
  const blanks = load<i64>(blankBin);
  const count = collect(histogram, bins, binBytes);
  zero(masses, binBytes);
  addBin(masses, blankBin, binBytes);
  for (let position = 0; position < count; position++) addBin(masses, histogram + binAt(position) * binBytes, binBytes);

  let ordersLeft = isCategorical ? MAX_ORDERS : 1;
  for (let at = 8; ordersLeft > 0 && at < binBytes; at += 8) {
    const share = weightOf(load<i64>(masses + at)) / weightOf(totalMass);
    if (share === 0) continue;
    ordersLeft--;
    let chance: f64 = -1;
    if (isCategorical) {
      sortCategories(histogram, count, binBytes, at, true, share);
      const rowWeight = (countPerObservation * weightOf(totalMass)) / <f64>rowsOf(totalMass);
      chance = rowWeight * (entropy ? Math.LOG2E / 2 : 2 * share * (1 - share));
    }
    if (sweepClasses(histogram, count, binBytes, entropy, 0))
      offer(record, feature, bins, count, blanks, false, chance);
    if (blanks !== 0 && sweepClasses(histogram, count, binBytes, entropy, blankBin)) {
      offer(record, feature, bins, count, blanks, true, chance);
    }
  }
}
