import { type Ensemble, type Tree, toCover } from '../../../estimators/trees/state.js';
import { sum } from '../../../numeric/stats.js';

/** A node as MLlib saves it. A leaf's children are -1. */
export interface SavedNode {
  id: number;
  prediction: number;
  /** For a classifier, the weight of each class. For a regressor, and in boosting, the weight and then two sums. */
  impurityStats: ArrayLike<number>;
  leftChild: number;
  rightChild: number;
  split: { featureIndex: number; leftCategoriesOrThreshold: ArrayLike<number>; numCategories: number };
}

/**
 * MLlib's trees accept no blanks. A blank number is replaced by this value, which is below every real one. A blank
 * category gets the last code, and a category that was not seen in training gets the code before that.
 */
export const BLANK_NUMBER = -1e300;

export const classShares = ({ impurityStats }: SavedNode): number[] => {
  const weights = Array.from(impurityStats);
  const total = sum(weights);
  return weights.map((weight) => (total > 0 ? weight / total : 1 / weights.length));
};

function importTree(
  nodes: readonly SavedNode[],
  leafOf: (node: SavedNode) => number[],
  categorySets: number[][],
  countsClasses: boolean,
): Tree {
  // Ids count depth first, so a split comes before its children.
  const inOrder = nodes.toSorted((a, b) => a.id - b.id);
  const splits = inOrder.filter((node) => node.leftChild >= 0);
  const leaves = inOrder.filter((node) => node.leftChild < 0);
  const positionOf = new Map([
    ...splits.map((node, position) => [node.id, position] as const),
    ...leaves.map((node, position) => [node.id, ~position] as const),
  ]);
  const rules = splits.map(({ split: { leftCategoriesOrThreshold: values, numCategories } }) => {
    if (numCategories < 0) return { threshold: values[0], categorySet: -1, blankLeft: 1 };
    const codes = Array.from(values).sort((a, b) => a - b);
    const blank = numCategories - 1;
    const categorySet = categorySets.push(codes.filter((code) => code !== blank)) - 1;
    return { threshold: 0, categorySet, blankLeft: Number(codes.includes(blank)) };
  });
  return {
    feature: Int32Array.from(splits, (node) => node.split.featureIndex),
    threshold: Float64Array.from(rules, (rule) => rule.threshold),
    categorySet: Int32Array.from(rules, (rule) => rule.categorySet),
    blankLeft: Uint8Array.from(rules, (rule) => rule.blankLeft),
    left: Int32Array.from(splits, (node) => positionOf.get(node.leftChild) as number),
    right: Int32Array.from(splits, (node) => positionOf.get(node.rightChild) as number),
    leaves: Float64Array.from(leaves.flatMap(leafOf)),
    cover: toCover(
      leaves
        .map(({ impurityStats }) => Array.from(impurityStats))
        .map((stats) => (countsClasses ? sum(stats) : stats[0])),
    ),
    firstScore: 0,
  };
}

export function importEnsemble(
  saved: readonly { tree: number; node: SavedNode }[],
  leafOf: (node: SavedNode, tree: number) => number[],
  { combine, importances }: Pick<Ensemble, 'combine' | 'importances'>,
): Ensemble {
  const nodesByTree: SavedNode[][] = [];
  for (const { tree, node } of saved) {
    nodesByTree[tree] ??= [];
    nodesByTree[tree].push(node);
  }
  const categorySets: number[][] = [];
  const base = leafOf(saved[0].node, saved[0].tree).map(() => 0);
  const trees = nodesByTree.map((nodes, tree) =>
    importTree(nodes, (node) => leafOf(node, tree), categorySets, base.length > 1),
  );
  return { combine, base, trees, categorySets, importances };
}
