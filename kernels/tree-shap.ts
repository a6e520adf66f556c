// Exact TreeSHAP (Lundberg and others 2020) for a block of rows. src/estimators/trees/inference/shap.ts lays out the splits.
//
// A leaf's value counts for a set of known features by a product over the features on its path: 1 or 0 for a known one,
// as the row passes its splits or not, and else the share z of the cover that passes them. The Shapley weights are Beta
// integrals, so a feature's value is the integral over t in [0, 1] of (passes − z) × Π of the others' (z (1 − t) + passes t).
// Gauss–Legendre quadrature gives that polynomial's integral exactly, and the products are shared down the tree, as in
// Linear TreeSHAP (Yu and others 2022). Each number below is a vector with one entry for each quadrature point.

const THRESHOLD = 0; // f64
const PASSED = 8; // f64: the share of the cover that passes the splits on this feature above
const COLUMN = 16; // u32: the address of the feature's values
const SHARES = 20; // u32: the address of the feature's Shapley values
const SET = 24; // u32: the address of a byte for each code, 1 where it goes left; 0 in a split of numbers
const SET_SIZE = 28; // u32
const BLANK_RIGHT = 32; // u32
const EARLIER = 36; // u32: the level just below the last split on this feature above; 0 if there is none
const BRANCHES = 40; // the left, then the right
// A branch:
const FRACTION = 0; // f64: its share of the split's cover
const LEAF = 8; // f64
const CHILD = 16; // u32: the address of a split; 0 for a leaf
const BRANCH_BYTES = 24;

/** A row's status on a branch's feature: it failed an earlier split, it fails this one, or it passes all of them. */
const FAILED = 0;
const FAILS = 1;
const PASSES = 2;

let rowCount: usize = 0;
let vectorBytes: usize = 0;
/** The points, then the weights. */
let quadrature: usize = 0;
let levels: usize = 0;
let levelBytes: usize = 0;
let blockRows: usize = 0;

export function setLayout(ofQuadrature: usize, ofVector: usize, ofLevels: usize, ofLevel: usize, rows: usize): void {
  quadrature = ofQuadrature;
  vectorBytes = ofVector;
  levels = ofLevels;
  levelBytes = ofLevel;
  blockRows = rows;
}

// A level holds the data of the node at that depth. First come three ratios and three gains, one for each status. Then,
// for each row: the product down to the node, the sum over the leaves below it, its status, and the side that it takes
// next.
function tablesAt(level: usize): usize {
  return levels + level * levelBytes;
}

function productsAt(level: usize): usize {
  return tablesAt(level) + 6 * vectorBytes;
}

function sumsAt(level: usize): usize {
  return productsAt(level) + blockRows * vectorBytes;
}

function statusesAt(level: usize): usize {
  return sumsAt(level) + blockRows * vectorBytes;
}

function findSides(split: usize, sides: usize): void {
  const column = <usize>load<u32>(split, COLUMN);
  const set = <usize>load<u32>(split, SET);
  const size = <f64>load<u32>(split, SET_SIZE);
  for (let row: usize = 0; row < rowCount; row++) {
    const value = load<f64>(column + row * 8);
    let right = <u32>(value > load<f64>(split, THRESHOLD));
    if (set) right = value >= 0 && value < size ? 1 - <u32>load<u8>(set + <usize>value) : 1;
    store<u8>(sides + row, select<u32>(right, load<u32>(split, BLANK_RIGHT), value >= -Infinity));
  }
}

/** A branch replaces its feature's factor in the product, and its feature's term in the Shapley value. */
function writeTables(tables: usize, passed: f64, fraction: f64): void {
  const gains = tables + 3 * vectorBytes;
  const passing = passed * fraction;
  for (let at: usize = 0; at < vectorBytes; at += 8) {
    const t = load<f64>(quadrature + at);
    const weight = load<f64>(quadrature + vectorBytes + at);
    const before = passed * (1 - t) + t;
    const after = passing * (1 - t) + t;
    const replaced = (1 - passed) / before;
    store<f64>(tables + FAILED * vectorBytes + at, fraction);
    store<f64>(tables + FAILS * vectorBytes + at, (passing * (1 - t)) / before);
    store<f64>(tables + PASSES * vectorBytes + at, after / before);
    store<f64>(gains + FAILED * vectorBytes + at, 0);
    store<f64>(gains + FAILS * vectorBytes + at, weight * (-1 / (1 - t) - replaced));
    store<f64>(gains + PASSES * vectorBytes + at, weight * ((1 - passing) / after - replaced));
  }
}

/** Takes the products one level down, times `scale`. */
function descend(split: usize, level: usize, side: u8, scale: f64): void {
  const bytes = vectorBytes;
  const earlier = statusesAt(load<u32>(split, EARLIER));
  const sides = statusesAt(level) + blockRows;
  const statuses = statusesAt(level + 1);
  const tables = tablesAt(level + 1);
  const factor = f64x2.splat(scale);
  let from = productsAt(level);
  let to = productsAt(level + 1);
  for (let row: usize = 0; row < rowCount; row++) {
    const status = (<usize>load<u8>(earlier + row) >> 1) << (<usize>(load<u8>(sides + row) === side));
    store<u8>(statuses + row, status);
    for (let at = tables + status * bytes, end = at + bytes; at < end; at += 16, from += 16, to += 16) {
      v128.store(to, f64x2.mul(f64x2.mul(v128.load(from), v128.load(at)), factor));
    }
  }
}

/**
 * Adds the contribution of the sums at `from` to the split's feature. Then adds those sums to the level's, which the
 * left side resets.
 */
function ascend(split: usize, level: usize, side: u8, from: usize): void {
  const bytes = vectorBytes;
  const shares = <usize>load<u32>(split, SHARES);
  const statuses = statusesAt(level + 1);
  const gains = tablesAt(level + 1) + 3 * bytes;
  const kept = i64x2.splat(-(<i64>side));
  let to = sumsAt(level);
  for (let row: usize = 0; row < rowCount; row++) {
    let share = f64x2.splat(0);
    for (
      let at = gains + <usize>load<u8>(statuses + row) * bytes, end = at + bytes;
      at < end;
      at += 16, from += 16, to += 16
    ) {
      const sum = v128.load(from);
      share = f64x2.add(share, f64x2.mul(sum, v128.load(at)));
      v128.store(to, f64x2.add(sum, v128.and(v128.load(to), kept)));
    }
    store<f64>(
      shares + row * 8,
      load<f64>(shares + row * 8) + f64x2.extract_lane(share, 0) + f64x2.extract_lane(share, 1),
    );
  }
}

function visit(split: usize, level: usize): void {
  findSides(split, statusesAt(level) + blockRows);
  for (let side: u8 = 0; side < 2; side++) {
    const branch = split + BRANCHES + <usize>side * BRANCH_BYTES;
    const child = <usize>load<u32>(branch, CHILD);
    writeTables(tablesAt(level + 1), load<f64>(split, PASSED), load<f64>(branch, FRACTION));
    descend(split, level, side, child ? 1 : load<f64>(branch, LEAF));
    if (child) visit(child, level + 1);
    ascend(split, level, side, child ? sumsAt(level + 1) : productsAt(level + 1));
  }
}

/** Adds the Shapley values of the trees whose roots are listed from `roots` on, as u32. */
export function addShares(roots: usize, rootsEnd: usize, rows: usize): void {
  rowCount = rows;
  for (let at: usize = 0; at < rows * vectorBytes; at += 8) store<f64>(productsAt(0) + at, 1);
  for (let row: usize = 0; row < rows; row++) store<u8>(statusesAt(0) + row, PASSES);
  for (let root = roots; root < rootsEnd; root += 4) visit(load<u32>(root), 0);
}
