// Scores many rows with small trees. Each feature value becomes one byte, and each split then tests sixteen rows at a
// time. That is several times faster than following each row's own path, and the scores are the same to the last bit.
import { countBelow, sum } from '../../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../../numeric/steps.js';
import { loadKernel, sharedMemory } from '../../../numeric/wasm.js';
import { MAX_BINS, STEP_TABLE_BYTES } from '../binning/binning.js';
import type { BinsKernel, SweepKernel } from '../kernels.js';
import { type Ensemble, leafWidth, type Tree } from '../state.js';
import { BLOCK_BYTES, BLOCK_ROWS, type TreeScorer } from './walk.js';

const MAX_LEAVES = 256;
/** With fewer rows, preparing the trees for a sweep costs more than it saves. */
export const MIN_ROWS_TO_SWEEP = 512;

// The layout of a split, as kernels/tree-sweep.ts reads it.
const [BINS, SET, SET_END, SHIFT, LIMIT, FIRST_LEAF, LEFT_LEAVES, SPLIT_BYTES] = [0, 4, 8, 12, 13, 14, 15, 16];
const TREE_BYTES = 20;
const EDGES_BYTES = MAX_BINS * 8;
const SET_BYTES = 256;

/** A binned feature. A value's bin is the number of edges below it. A blank's bin is the number of edges plus 1. */
interface Binned {
  feature: number;
  edges: Float64Array;
  position: number;
}

type Regions = Record<'bins' | 'scores' | 'trees' | 'splits' | 'leaves' | 'sets', number>;

/** A feature that is split both by threshold and by category is binned twice. */
const keyOf = (tree: Tree, split: number): number => 2 * tree.feature[split] + Number(tree.categorySet[split] >= 0);

/**
 * The binned features, keyed by `keyOf`. Category code 0 has bin 1. Undefined if a feature's bins do not fit in a byte.
 */
function* binnedFeatures({ trees, categorySets }: Ensemble): Steps<Map<number, Binned> | undefined> {
  const setSizes = categorySets.map((set) => set.reduce((size, code) => Math.max(size, code + 1), 0));
  const edges = new Map<number, Set<number>>();
  const addEdges = (tree: Tree): boolean => {
    for (let split = 0; split < tree.feature.length; split++) {
      const own = edges.get(keyOf(tree, split)) ?? new Set();
      edges.set(keyOf(tree, split), own);
      const set = tree.categorySet[split];
      if (set >= 0) while (own.size <= Math.min(setSizes[set], MAX_BINS)) own.add(own.size - 0.5);
      else if (tree.threshold[split] < Number.POSITIVE_INFINITY) own.add(tree.threshold[split]);
      if (own.size >= MAX_BINS) return false;
    }
    return true;
  };
  for (const tree of trees) {
    if (!addEdges(tree)) return undefined;
    yield;
  }
  return new Map(
    [...edges].map(([key, own], position) => [
      key,
      { feature: key >> 1, edges: Float64Array.from(own).sort(), position },
    ]),
  );
}

/** Undefined for trees that are too large, or that cut a feature too finely. */
export function* sweepingScorer(state: Ensemble): Steps<TreeScorer | undefined> {
  const { base, trees } = state;
  const features = trees.every(({ feature }) => feature.length < MAX_LEAVES) && (yield* binnedFeatures(state));
  if (!features) return undefined;
  const { memory, at } = sharedMemory({
    values: BLOCK_BYTES,
    edges: features.size * EDGES_BYTES,
    steps: features.size * STEP_TABLE_BYTES,
    bins: features.size * BLOCK_ROWS,
    places: BLOCK_ROWS,
    scores: base.length * BLOCK_BYTES,
    trees: trees.length * TREE_BYTES,
    splits: sum(trees.map((tree) => tree.feature.length)) * SPLIT_BYTES,
    leaves: sum(trees.map((tree) => tree.leaves.length)) * 8,
    sets: sum(trees.map((tree) => tree.categorySet.filter((set) => set >= 0).length)) * SET_BYTES,
  });
  yield* writeTrees(state, features, memory.buffer, at);
  const binKernel = loadKernel<BinsKernel>('tree-bins', memory);
  const sweepKernel = loadKernel<SweepKernel>('tree-sweep', memory);
  const binned = [...features.values()].map(({ feature, edges, position }) => {
    const [edgesAt, steps] = [at.edges + position * EDGES_BYTES, at.steps + position * STEP_TABLE_BYTES];
    new Float64Array(memory.buffer, edgesAt, MAX_BINS).fill(Number.POSITIVE_INFINITY).set(edges);
    binKernel.tabulateSteps(edgesAt, edges.length, steps);
    return { feature, edgesAt, edgeCount: edges.length, steps, bins: at.bins + position * BLOCK_ROWS };
  });
  const block = new Float64Array(memory.buffer, at.values, BLOCK_ROWS);

  return {
    scores: new Float64Array(memory.buffer, at.scores, base.length * BLOCK_ROWS),
    readRows(columns, first, count) {
      for (const { feature, edgesAt, edgeCount, steps, bins } of binned) {
        const { values } = columns[feature];
        for (let row = 0; row < count; row++) block[row] = values[first + row];
        binKernel.binValues(at.values, count, edgesAt, edgeCount, steps, bins);
      }
    },
    addTrees(from, to) {
      sweepKernel.addTrees(at.trees + from * TREE_BYTES, at.trees + to * TREE_BYTES, at.places);
    },
  };
}

function writeTrees(state: Ensemble, features: Map<number, Binned>, buffer: ArrayBuffer, at: Regions): Steps<unknown> {
  const [bytes, words, doubles] = [new Uint8Array(buffer), new Uint32Array(buffer), new Float64Array(buffer)];
  let [nextSplit, nextSet, nextLeaves] = [at.splits, at.sets, at.leaves];

  /**
   * Makes the split send `count` bins, starting at `first`, to the right. The kernel tests this with one signed
   * comparison.
   */
  const writeRange = (address: number, first: number, count: number): void => {
    bytes[address + SHIFT] = 128 - first;
    bytes[address + LIMIT] = count - 128;
  };

  const writeTest = (address: number, tree: Tree, split: number): void => {
    const { edges, position } = features.get(keyOf(tree, split)) as Binned;
    const blankRight = tree.blankLeft[split] ? 0 : 1;
    words[(address + BINS) / 4] = at.bins + position * BLOCK_ROWS;
    if (tree.categorySet[split] < 0) {
      const lastLeft = countBelow(edges, tree.threshold[split]);
      writeRange(address, lastLeft + 1, edges.length - lastLeft + blankRight);
      return;
    }
    bytes.fill(1, nextSet, nextSet + edges.length + 1 + blankRight);
    for (const code of state.categorySets[tree.categorySet[split]]) bytes[nextSet + code + 1] = 0;
    words[(address + SET) / 4] = nextSet;
    nextSet += Math.ceil((edges.length + 2) / 16) * 16;
    words[(address + SET_END) / 4] = nextSet;
    writeRange(address, 1, 1);
  };

  return mapInSteps(state.trees, (tree, index) => {
    const [width, leafCount, firstSplit] = [leafWidth(tree), tree.feature.length + 1, nextSplit];
    let placed = 0;
    const write = (node: number): void => {
      if (node < 0) {
        for (let i = 0; i < width; i++)
          doubles[nextLeaves / 8 + i * leafCount + placed] = tree.leaves[~node * width + i];
        placed++;
        return;
      }
      const address = nextSplit;
      nextSplit += SPLIT_BYTES;
      writeTest(address, tree, node);
      bytes[address + FIRST_LEAF] = placed;
      write(tree.left[node]);
      bytes[address + LEFT_LEAVES] = placed - bytes[address + FIRST_LEAF];
      write(tree.right[node]);
    };
    write(leafCount > 1 ? 0 : ~0);
    const leavesEnd = nextLeaves + tree.leaves.length * 8;
    const scores = at.scores + tree.firstScore * BLOCK_BYTES;
    words.set([firstSplit, nextSplit, nextLeaves, leavesEnd, scores], (at.trees + index * TREE_BYTES) / 4);
    nextLeaves = leavesEnd;
  });
}
