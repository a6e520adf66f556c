// Scores rows with any trees, by following each row's path.
import type { NumberColumn } from '../../../core/table/table.js';
import { sum } from '../../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../../numeric/steps.js';
import { loadKernel, sharedMemory } from '../../../numeric/wasm.js';
import type { WalkKernel } from '../kernels.js';
import { type Ensemble, leafWidth } from '../state.js';

/** Rows scored together: few enough that their features stay in the processor's cache. */
export const BLOCK_ROWS = 128;
export const BLOCK_BYTES = BLOCK_ROWS * 8;

// The layout of a node, as kernels/tree-walk.ts reads it.
const [THRESHOLD, COLUMN, LEFT, SET, SET_SIZE, BLANK_RIGHT, VALUES, NODE_BYTES] = [0, 8, 12, 16, 20, 24, 28, 32];
const TREE_BYTES = 12;

type Regions = Record<'columns' | 'scores' | 'positions' | 'trees' | 'nodes' | 'leaves' | 'sets' | 'emptySet', number>;

export interface TreeScorer {
  /** The scores of one block of rows: all first scores, then all second scores, and so on. */
  scores: Float64Array;
  /** Makes `count` rows, from `first` on, the block. */
  readRows(columns: readonly NumberColumn[], first: number, count: number): void;
  /** Adds the leaves of the trees `from` up to `to` to `scores`, for the block's `count` rows. */
  addTrees(from: number, to: number, count: number): void;
}

export function* walkingScorer(state: Ensemble): Steps<TreeScorer> {
  const { base, trees, categorySets, importances } = state;
  const setSizes = categorySets.map((set) => set.reduce((size, code) => Math.max(size, code + 1), 0));
  const { memory, at } = sharedMemory({
    columns: (importances.length + 1) * BLOCK_BYTES,
    scores: base.length * BLOCK_BYTES,
    positions: BLOCK_ROWS * 4,
    trees: trees.length * TREE_BYTES,
    nodes: sum(trees.map((tree) => 2 * tree.feature.length + 1)) * NODE_BYTES,
    leaves: sum(trees.map((tree) => tree.leaves.length)) * 8,
    sets: sum(setSizes.map(bytesOfSet)),
    emptySet: bytesOfSet(0),
  });
  yield* writeTrees(state, setSizes, memory.buffer, at);
  const kernel = loadKernel<WalkKernel>('tree-walk', memory);
  const block = new Float64Array(memory.buffer, at.columns, importances.length * BLOCK_ROWS);
  return {
    scores: new Float64Array(memory.buffer, at.scores, base.length * BLOCK_ROWS),
    readRows(columns, first, count) {
      for (let i = 0; i < columns.length; i++) copy(columns[i].values, first, block, i * BLOCK_ROWS, count);
    },
    addTrees(from, to, count) {
      kernel.addTrees(at.trees + from * TREE_BYTES, at.trees + to * TREE_BYTES, count, at.positions, BLOCK_BYTES);
    },
  };
}

/** Unlike `set` with `subarray`, this allocates nothing. Allocation would be most of the cost of scoring one row. */
export function copy(source: Float64Array, from: number, target: Float64Array, to: number, count: number): void {
  for (let i = 0; i < count; i++) target[to + i] = source[from + i];
}

const bytesOfSet = (size: number): number => (size >> 3) + 1;

function writeTrees(
  { trees, categorySets }: Ensemble,
  setSizes: number[],
  buffer: ArrayBuffer,
  at: Regions,
): Steps<unknown> {
  const view = new DataView(buffer);
  const writeAddress = (address: number, value: number): void => view.setUint32(address, value, true);
  let [nextSet, nextNode, nextLeaves] = [at.sets, at.nodes, at.leaves];
  const setAddresses = categorySets.map((set, index) => {
    const bits = new Uint8Array(buffer, nextSet, bytesOfSet(setSizes[index]));
    for (const code of set) bits[code >> 3] |= 1 << (code & 7);
    nextSet += bits.length;
    return bits.byteOffset;
  });

  return mapInSteps(trees, (tree, index) => {
    const width = leafWidth(tree);
    const root = nextNode;
    writeAddress(at.trees + index * TREE_BYTES, root);
    writeAddress(at.trees + index * TREE_BYTES + 4, at.scores + tree.firstScore * BLOCK_BYTES);
    writeAddress(at.trees + index * TREE_BYTES + 8, width);
    new Float64Array(buffer, nextLeaves, tree.leaves.length).set(tree.leaves);
    // Breadth first, which puts the two children of a split side by side.
    const queue = [tree.feature.length ? 0 : ~0];
    for (let position = 0; position < queue.length; position++, nextNode += NODE_BYTES) {
      const node = queue[position];
      writeAddress(nextNode + SET, at.emptySet);
      if (node < 0) {
        view.setFloat64(nextNode + THRESHOLD, Number.POSITIVE_INFINITY, true);
        writeAddress(nextNode + COLUMN, at.columns);
        writeAddress(nextNode + LEFT, nextNode);
        writeAddress(nextNode + VALUES, nextLeaves + ~node * width * 8);
        continue;
      }
      const set = tree.categorySet[node];
      view.setFloat64(nextNode + THRESHOLD, set < 0 ? tree.threshold[node] : Number.NEGATIVE_INFINITY, true);
      if (set >= 0) {
        writeAddress(nextNode + SET, setAddresses[set]);
        view.setUint32(nextNode + SET_SIZE, setSizes[set], true);
      }
      view.setUint32(nextNode + BLANK_RIGHT, tree.blankLeft[node] ? 0 : 1, true);
      writeAddress(nextNode + COLUMN, at.columns + tree.feature[node] * BLOCK_BYTES);
      writeAddress(nextNode + LEFT, root + queue.length * NODE_BYTES);
      queue.push(tree.left[node], tree.right[node]);
    }
    nextLeaves += tree.leaves.length * 8;
  });
}
