// Scores a block of rows. src/estimators/trees/inference/walk.ts lays out the nodes.
// Every node has both a threshold and a set of categories, one of them unused, so that a step needs no branch.

const THRESHOLD = 0; // f64; in a leaf infinity, and in a split of categories minus infinity
const COLUMN = 8; // u32: the address of the feature's values
const LEFT = 12; // u32: the address of the left child, which the right one follows; in a leaf, its own address
const SET = 16; // u32: the address of a bit set of the codes that go left
const SET_SIZE = 20; // u32: the position of a clear bit after all the set ones
const BLANK_RIGHT = 24; // u32
const VALUES = 28; // u32: in a leaf, the address of its values
const NODE_BYTES = 32;

/** Adding this leaves a whole number in the low bits. */
const TWO_TO_52: f64 = 4503599627370496;

function goesRight(node: usize, value: f64): u32 {
  const bit = min(<u32>reinterpret<u64>(value + TWO_TO_52), load<u32>(node, SET_SIZE));
  const isListed = (<u32>load<u8>(load<u32>(node, SET) + (bit >> 3)) >> (bit & 7)) & 1;
  const isAbove = <u32>(value > load<f64>(node, THRESHOLD));
  return select<u32>(isAbove ^ isListed, load<u32>(node, BLANK_RIGHT), value >= -Infinity);
}

/** Takes all rows down a tree together, a level at a time, so that no row waits for the load of its next node. */
function descend(root: usize, rowCount: usize, positions: usize): void {
  for (let row: usize = 0; row < rowCount; row++) store<u32>(positions + row * 4, root);
  for (let moved: usize = 1; moved; ) {
    moved = 0;
    for (let row: usize = 0; row < rowCount; row++) {
      const node = <usize>load<u32>(positions + row * 4);
      const value = load<f64>(load<u32>(node, COLUMN) + row * 8);
      const next = <usize>load<u32>(node, LEFT) + goesRight(node, value) * NODE_BYTES;
      store<u32>(positions + row * 4, next);
      moved |= next ^ node;
    }
  }
}

/**
 * Adds every tree's leaf to the scores of each row. A tree is three u32: the address of its root, the address of the
 * first score that it adds to, and the number of values in a leaf. Scores of the next kind lie `scoreBytes` further on.
 */
export function addTrees(trees: usize, treesEnd: usize, rowCount: usize, positions: usize, scoreBytes: usize): void {
  for (let tree = trees; tree < treesEnd; tree += 12) {
    descend(load<u32>(tree), rowCount, positions);
    for (let index: usize = 0; index < <usize>load<u32>(tree, 8); index++) {
      const scores = <usize>load<u32>(tree, 4) + index * scoreBytes;
      for (let row: usize = 0; row < rowCount; row++) {
        const values = <usize>load<u32>(load<u32>(positions + row * 4), VALUES);
        store<f64>(scores + row * 8, load<f64>(scores + row * 8) + load<f64>(values + index * 8));
      }
    }
  }
}
