// Scores a block of rows. src/estimators/trees/predict.ts lays out the nodes, 24 bytes each.

const THRESHOLD = 0; // f64; in a leaf infinity; in a split of categories, the address and size (u32) of a bit set
const COLUMN = 8; // u32: the address of the feature's values
const LEFT = 12; // u32: the address of the left child, which the right one follows; in a leaf, its own address
const VALUES = 16; // u32: in a leaf, the address of its values
const BLANK_RIGHT = 20; // u8
const HAS_SET = 21; // u8
const NODE_BYTES = 24;

function isListed(node: usize, code: f64): u32 {
  // The bit after the last is always clear.
  const size = load<u32>(node, THRESHOLD + 4);
  const bit = select<u32>(min(<u32>(<i32>code), size), size, code >= 0);
  return (<u32>load<u8>(load<u32>(node, THRESHOLD) + (bit >> 3)) >> (bit & 7)) & 1;
}

/** Takes all rows down a tree together, a level at a time, so that no row waits for the load of its next node. */
function descend(root: usize, rowCount: usize, positions: usize): void {
  for (let row: usize = 0; row < rowCount; row++) store<u32>(positions + row * 4, root);
  for (let moved: usize = 1; moved; ) {
    moved = 0;
    for (let row: usize = 0; row < rowCount; row++) {
      const node = <usize>load<u32>(positions + row * 4);
      const value = load<f64>(load<u32>(node, COLUMN) + row * 8);
      let right: u32;
      if (load<u8>(node, HAS_SET)) right = (isListed(node, value) | <u32>Number.isNaN(value)) ^ 1;
      else right = <u32>(value > load<f64>(node, THRESHOLD));
      right |= <u32>Number.isNaN(value) & load<u8>(node, BLANK_RIGHT);
      const next = <usize>load<u32>(node, LEFT) + right * NODE_BYTES;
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
