// Takes 128 rows through a tree at once, a byte each. src/estimators/trees/inference/sweep.ts lays out the splits.
// Leaves are numbered from left to right, and a row's place is the first leaf that it can still reach. Splits come in
// the order of a descent, left first, so the rows at a split are those whose place is its first leaf.

const BINS = 0; // u32: the address of the rows' bins
const SET = 4; // u32: for categories, the address of a byte for each bin, 1 where it goes right
const SET_END = 8; // u32
const SHIFT = 12; // i8: a row goes right where its bin plus this is below LIMIT
const LIMIT = 13;
const FIRST_LEAF = 14;
const LEFT_LEAVES = 15;
const SPLIT_BYTES = 16;

const ROWS: usize = 128;

function lookUp(bins: usize, set: usize, setEnd: usize, found: usize): void {
  for (let row: usize = 0; row < ROWS; row += 16) {
    let positions = v128.load(bins + row);
    let sides = i8x16.splat(0);
    for (let part = set; part < setEnd; part += 16) {
      // A position beyond these sixteen gives 0.
      sides = v128.or(sides, i8x16.swizzle(v128.load(part), positions));
      positions = i8x16.sub(positions, i8x16.splat(16));
    }
    v128.store(found + row, sides);
  }
}

function moved(places: v128, bins: v128, shift: v128, limit: v128, first: v128, jump: v128): v128 {
  const goesRight = v128.and(i8x16.gt_s(limit, i8x16.add(bins, shift)), i8x16.eq(places, first));
  return i8x16.add(places, v128.and(goesRight, jump));
}

/** Writes each row's leaf to `places`. */
function sweep(split: usize, end: usize, places: usize): void {
  let a = i8x16.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  let h = a;
  for (; split < end; split += SPLIT_BYTES) {
    let bins = load<usize>(split, BINS);
    if (load<usize>(split, SET)) {
      inline.always(lookUp(bins, load<usize>(split, SET), load<usize>(split, SET_END), places));
      bins = places;
    }
    const shift = v128.load8_splat(split, SHIFT);
    const limit = v128.load8_splat(split, LIMIT);
    const first = v128.load8_splat(split, FIRST_LEAF);
    const jump = v128.load8_splat(split, LEFT_LEAVES);
    a = inline.always(moved(a, v128.load(bins), shift, limit, first, jump));
    b = inline.always(moved(b, v128.load(bins, 16), shift, limit, first, jump));
    c = inline.always(moved(c, v128.load(bins, 32), shift, limit, first, jump));
    d = inline.always(moved(d, v128.load(bins, 48), shift, limit, first, jump));
    e = inline.always(moved(e, v128.load(bins, 64), shift, limit, first, jump));
    f = inline.always(moved(f, v128.load(bins, 80), shift, limit, first, jump));
    g = inline.always(moved(g, v128.load(bins, 96), shift, limit, first, jump));
    h = inline.always(moved(h, v128.load(bins, 112), shift, limit, first, jump));
  }
  v128.store(places, a);
  v128.store(places, b, 16);
  v128.store(places, c, 32);
  v128.store(places, d, 48);
  v128.store(places, e, 64);
  v128.store(places, f, 80);
  v128.store(places, g, 96);
  v128.store(places, h, 112);
}

function addLeaves(places: usize, values: usize, scores: usize): void {
  for (const end = places + ROWS; places < end; places += 2, scores += 16) {
    const first = v128.load64_zero(values + <usize>load<u8>(places) * 8);
    const pair = v128.load64_lane(values + <usize>load<u8>(places, 1) * 8, first, 1);
    v128.store(scores, f64x2.add(v128.load(scores), pair));
  }
}

/**
 * Adds every tree's leaf to the scores of each row. A tree is five u32: where its splits start and end, where its
 * values start and end (all leaves' for one score, then for the next), and the address of its first score.
 */
export function addTrees(trees: usize, treesEnd: usize, places: usize): void {
  for (let tree = trees; tree < treesEnd; tree += 20) {
    sweep(load<usize>(tree), load<usize>(tree, 4), places);
    const leafCount = (load<usize>(tree, 4) - load<usize>(tree)) / SPLIT_BYTES + 1;
    let scores = load<usize>(tree, 16);
    for (let values = load<usize>(tree, 8); values < load<usize>(tree, 12); values += leafCount * 8) {
      addLeaves(places, values, scores);
      scores += ROWS * 8;
    }
  }
}
