// Computes each feature's contribution to an ensemble's score. kernels/tree-shap.ts explains the method.
import { AssayError } from '../../../core/errors.js';
import type { Features } from '../../../core/table/table.js';
import { gaussLegendre } from '../../../numeric/quadrature.js';
import { sum } from '../../../numeric/stats.js';
import { stepwise } from '../../../numeric/steps.js';
import { loadKernel, sharedMemory } from '../../../numeric/wasm.js';
import { coverOfSplits, type Ensemble, leafWidth, type Tree } from '../state.js';

const BLOCK_ROWS = 64;
// The layout of a split and of its branches, as the kernel reads it.
const [THRESHOLD, PASSED, COLUMN, SHARES, SET, SET_SIZE, BLANK_RIGHT, EARLIER, BRANCHES] = [
  0, 8, 16, 20, 24, 28, 32, 36, 40,
];
const [FRACTION, LEAF, CHILD, BRANCH_BYTES] = [0, 8, 16, 24];
const SPLIT_BYTES = BRANCHES + 2 * BRANCH_BYTES;

interface ShapKernel {
  setLayout(quadrature: number, vectorBytes: number, levels: number, levelBytes: number, blockRows: number): void;
  addShares(roots: number, rootsEnd: number, rowCount: number): void;
}

/** A score as a sum: `base` is the same for all rows, and `of` returns each feature's contribution to each row. */
export interface Terms {
  base: number;
  of(features: Features): Float64Array[];
}

interface Layout {
  view: DataView;
  columns: number;
  shares: number;
  sets: { address: number; size: number }[];
}

function depthOf({ left, right }: Tree): number {
  const depths = new Int32Array(left.length);
  const below = (child: number): number => (child < 0 ? 0 : depths[child]);
  for (let split = left.length - 1; split >= 0; split--)
    depths[split] = 1 + Math.max(below(left[split]), below(right[split]));
  return depths[0] ?? 0;
}

/** Writes the tree's splits from the address `start`. Returns the tree's mean value, weighted by cover. */
function writeTree(tree: Tree, score: number, start: number, { view, columns, shares, sets }: Layout): number {
  const { cover } = tree;
  if (!cover) {
    throw new AssayError(
      'UNSUPPORTED',
      'This model was saved without the cover of its trees, which contributions and reasons need.',
      {
        hint: 'Train it again. It still predicts as it is.',
      },
    );
  }
  const width = leafWidth(tree);
  const leafValue = (leaf: number): number => tree.leaves[leaf * width + score - tree.firstScore];
  const totals = coverOfSplits(tree, cover);
  const passed = new Map<number, { share: number; level: number }>();
  const write = (split: number, level: number): number => {
    const at = start + split * SPLIT_BYTES;
    const feature = tree.feature[split];
    const above = passed.get(feature) ?? { share: 1, level: 0 };
    const set = sets[tree.categorySet[split]];
    view.setFloat64(at + THRESHOLD, tree.threshold[split], true);
    view.setFloat64(at + PASSED, above.share, true);
    view.setUint32(at + COLUMN, columns + feature * BLOCK_ROWS * 8, true);
    view.setUint32(at + SHARES, shares + feature * BLOCK_ROWS * 8, true);
    view.setUint32(at + SET, set?.address ?? 0, true);
    view.setUint32(at + SET_SIZE, set?.size ?? 0, true);
    view.setUint32(at + BLANK_RIGHT, tree.blankLeft[split] ? 0 : 1, true);
    view.setUint32(at + EARLIER, above.level, true);
    let mean = 0;
    for (let side = 0; side < 2; side++) {
      const child = (side ? tree.right : tree.left)[split];
      const branch = at + BRANCHES + side * BRANCH_BYTES;
      const fraction = totals[split] > 0 ? (child < 0 ? cover[~child] : totals[child]) / totals[split] : 0.5;
      view.setFloat64(branch + FRACTION, fraction, true);
      if (child < 0) view.setFloat64(branch + LEAF, leafValue(~child), true);
      else view.setUint32(branch + CHILD, start + child * SPLIT_BYTES, true);
      passed.set(feature, { share: above.share * fraction, level: level + 1 });
      mean += fraction * (child < 0 ? leafValue(~child) : write(child, level + 1));
    }
    passed.set(feature, above);
    return mean;
  };
  return tree.feature.length ? write(0, 0) : leafValue(0);
}

/** The terms of one of the scores, before the trees are combined. The ensemble must have passed `checkEnsemble`. */
export function treeTerms({ base, trees: all, categorySets, importances }: Ensemble, score: number): Terms {
  const trees = all.filter((tree) => score >= tree.firstScore && score < tree.firstScore + leafWidth(tree));
  const featureCount = importances.length;
  const depth = trees.reduce((deepest, tree) => Math.max(deepest, depthOf(tree)), 1);
  // A path with d features has a polynomial of degree d − 1, and the kernel takes two points at a time.
  const { points, weights } = gaussLegendre(2 * Math.ceil(Math.min(depth, featureCount) / 4));
  const vectorBytes = points.length * 8;
  const levelBytes = (6 + 2 * BLOCK_ROWS) * vectorBytes + 2 * BLOCK_ROWS;
  const setSizes = categorySets.map((set) => set.reduce((size, code) => Math.max(size, code + 1), 1));
  const { memory, at } = sharedMemory({
    columns: featureCount * BLOCK_ROWS * 8,
    shares: featureCount * BLOCK_ROWS * 8,
    quadrature: 2 * vectorBytes,
    levels: (depth + 1) * levelBytes,
    roots: trees.length * 4,
    splits: sum(trees.map(({ feature }) => feature.length)) * SPLIT_BYTES,
    sets: sum(setSizes),
  });
  const view = new DataView(memory.buffer);
  new Float64Array(memory.buffer, at.quadrature).set([...points, ...weights]);
  let [nextSet, nextSplit, nextRoot, expected] = [at.sets, at.splits, at.roots, base[score]];
  const sets = categorySets.map((codes, index) => {
    const address = nextSet;
    for (const code of codes) view.setUint8(address + code, 1);
    nextSet += setSizes[index];
    return { address, size: setSizes[index] };
  });
  for (const tree of trees) {
    expected += writeTree(tree, score, nextSplit, { view, columns: at.columns, shares: at.shares, sets });
    if (tree.feature.length === 0) continue;
    view.setUint32(nextRoot, nextSplit, true);
    nextRoot += 4;
    nextSplit += tree.feature.length * SPLIT_BYTES;
  }
  const kernel = loadKernel<ShapKernel>('tree-shap', memory);
  kernel.setLayout(at.quadrature, vectorBytes, at.levels, levelBytes, BLOCK_ROWS);
  const [block, blockShares] = [at.columns, at.shares].map(
    (address) => new Float64Array(memory.buffer, address, featureCount * BLOCK_ROWS),
  );

  return {
    base: expected,
    of: stepwise(function* ({ columns, rowCount }) {
      const shares = columns.map(() => new Float64Array(rowCount));
      for (let first = 0; first < rowCount; first += BLOCK_ROWS) {
        if (first > 0) yield;
        const count = Math.min(BLOCK_ROWS, rowCount - first);
        for (let i = 0; i < featureCount; i++)
          block.set(columns[i].values.subarray(first, first + count), i * BLOCK_ROWS);
        blockShares.fill(0);
        kernel.addShares(at.roots, nextRoot, count);
        for (let i = 0; i < featureCount; i++)
          shares[i].set(blockShares.subarray(i * BLOCK_ROWS, i * BLOCK_ROWS + count), first);
      }
      return shares;
    }),
  };
}
