// Trees as ai.onnx.ml's TreeEnsemble, the only tree operator whose thresholds, leaves and output are all doubles.
import { type Ensemble, leafWidth, type Tree } from '../../estimators/trees/state.js';
import type { Graph } from './graph.js';
import { tensor } from './protocol.js';

/** A tree that adds one number to one of the operator's targets. */
interface Term {
  tree: Tree;
  target: number;
  leafValue(leaf: number): number;
}

const shape = (graph: Graph, ...dims: number[]): string => graph.constant(tensor('int64', dims));

/**
 * The features, followed by a column for each categorical split, which is 0 where a row goes left. Every split then
 * tests a threshold. Otherwise onnxruntime would copy a categorical split's subtree for each category in its set.
 */
function withSetColumns(
  { trees, categorySets }: Ensemble,
  features: readonly string[],
  graph: Graph,
): { matrix: string; columnOf(tree: Tree, split: number): number } {
  const keyOf = (tree: Tree, split: number): number => 2 * tree.categorySet[split] + tree.blankLeft[split];
  const slots = features.map(() => new Map<number, number>());
  for (const tree of trees) {
    for (const [split, feature] of tree.feature.entries()) {
      const key = keyOf(tree, split);
      if (key >= 0 && !slots[feature].has(key)) slots[feature].set(key, slots[feature].size);
    }
  }
  const blocks = [...features];
  let width = features.length;
  const starts = slots.map((slotOf, feature) => {
    const { size } = slotOf;
    if (size === 0) return width;
    const unlisted = [...slotOf.keys()].reduce(
      (end, key) => Math.max(end, (categorySets[key >> 1].at(-1) ?? 0) + 1),
      0,
    );
    const blank = unlisted + 1;
    const goesRight = new Uint8Array((blank + 1) * size).fill(1);
    for (const [key, slot] of slotOf) {
      for (const code of categorySets[key >> 1]) goesRight[code * size + slot] = 0;
      goesRight[blank * size + slot] = 1 - (key & 1);
    }
    const code = features[feature];
    const listed = graph.node('Where', [graph.node('Less', [code, unlisted]), code, unlisted]);
    const row = graph.node('Where', [graph.node('IsNaN', [code]), blank, listed]);
    const sides = graph.gather(tensor('uint8', goesRight, [blank + 1, size]), row);
    blocks.push(graph.cast(graph.node('Flatten', [sides]), 'double'));
    width += size;
    return width - size;
  });
  return {
    matrix: graph.matrix(blocks),
    columnOf(tree, split) {
      const feature = tree.feature[split];
      const slot = slots[feature].get(keyOf(tree, split));
      return slot === undefined ? feature : starts[feature] + slot;
    },
  };
}

/** The sum of the terms of each target: [N, targets]. */
function addTerms(
  terms: readonly Term[],
  targets: number,
  inputs: ReturnType<typeof withSetColumns>,
  graph: Graph,
): string {
  const roots: number[] = [];
  const splits: { column: number; threshold: number; blankLeft: number; left: number; right: number }[] = [];
  const leaves: { target: number; value: number }[] = [];
  for (const { tree, target, leafValue } of terms) {
    const [firstSplit, firstLeaf] = [splits.length, leaves.length];
    const moved = (child: number): number => (child < 0 ? child - firstLeaf : child + firstSplit);
    roots.push(firstSplit);
    for (let split = 0; split < tree.feature.length; split++) {
      splits.push({
        column: inputs.columnOf(tree, split),
        threshold: tree.categorySet[split] < 0 ? tree.threshold[split] : 0.5,
        blankLeft: tree.blankLeft[split],
        left: moved(tree.left[split]),
        right: moved(tree.right[split]),
      });
    }
    for (let leaf = 0; leaf <= tree.feature.length; leaf++) leaves.push({ target, value: leafValue(leaf) });
    if (tree.feature.length > 0) continue;
    // A root must be a split, so a tree with one leaf gets a split that has this leaf on both sides.
    splits.push({ column: 0, threshold: 0, blankLeft: 0, left: moved(~0), right: moved(~1) });
    leaves.push({ target, value: leafValue(0) });
  }
  const each = (read: (split: (typeof splits)[number]) => number): number[] => splits.map(read);
  const [thresholds, values] = [each(({ threshold }) => threshold), leaves.map(({ value }) => value)];
  return graph.node('TreeEnsemble', [inputs.matrix], {
    n_targets: targets,
    tree_roots: roots,
    // Mode 0 is "at most".
    nodes_modes: tensor('uint8', new Uint8Array(splits.length)),
    nodes_featureids: each(({ column }) => column),
    nodes_splits: tensor('double', thresholds),
    nodes_missing_value_tracks_true: each(({ blankLeft }) => blankLeft),
    nodes_trueleafs: each(({ left }) => Number(left < 0)),
    nodes_truenodeids: each(({ left }) => (left < 0 ? ~left : left)),
    nodes_falseleafs: each(({ right }) => Number(right < 0)),
    nodes_falsenodeids: each(({ right }) => (right < 0 ? ~right : right)),
    leaf_targetids: leaves.map(({ target }) => target),
    leaf_weights: tensor('double', values),
  });
}

/**
 * A forest's votes often tie, and then the last digit picks the class. A runtime adds trees in an order of its own,
 * so here the operator only finds each tree's leaf, and a running sum adds them in Assay's order.
 */
function addInOrder({ base, trees }: Ensemble, inputs: ReturnType<typeof withSetColumns>, graph: Graph): string {
  const values: number[] = [];
  const terms = trees.map((tree, target): Term => {
    const first = values.length / base.length;
    for (const [at, value] of tree.leaves.entries()) values.push(target ? value : base[at % base.length] + value);
    return { tree, target, leafValue: (leaf) => first + leaf };
  });
  const table = tensor('double', values, [values.length / base.length, base.length]);
  const reached = graph.gather(table, addTerms(terms, trees.length, inputs, graph));
  const sums = graph.node('CumSum', [reached, graph.constant(tensor('int64', [1], []))]);
  return graph.node('Flatten', [graph.node('Gather', [sums, shape(graph, trees.length - 1)], { axis: 1 })]);
}

export function treeScores(ensemble: Ensemble, features: readonly string[], graph: Graph): string[] {
  const { base, trees, combine } = ensemble;
  if (trees.length === 0)
    return base.map((start) => graph.node('Where', [graph.node('IsNaN', [features[0]]), start, start]));
  const inputs = withSetColumns(ensemble, features, graph);
  if (combine === 'mean' && trees.every((tree) => leafWidth(tree) === base.length)) {
    return graph.columnsOf(addInOrder(ensemble, inputs, graph), base.length);
  }
  const terms = trees.flatMap((tree) => {
    const width = leafWidth(tree);
    return Array.from({ length: width }, (_, place): Term => {
      return { tree, target: tree.firstScore + place, leafValue: (leaf) => tree.leaves[leaf * width + place] };
    });
  });
  const sums = graph.node('Add', [addTerms(terms, base.length, inputs, graph), graph.constant(tensor('double', base))]);
  return graph.columnsOf(sums, base.length);
}
