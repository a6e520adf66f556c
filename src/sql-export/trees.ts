import { type Ensemble, leafWidth, type Tree } from '../estimators/trees/state.js';
import { double, sumOf } from './expressions.js';
import type { Query } from './query.js';

export function treeScores(state: Ensemble, features: readonly string[], query: Query): string[] {
  const walk = (tree: Tree, node: number, k: number): string => {
    if (node < 0) return double(tree.leaves[~node * leafWidth(tree) + k]);
    const x = features[tree.feature[node]];
    const set = state.categorySets[tree.categorySet[node]];
    const test = set ? `${x} IN (${set.map(double).join(', ')})` : `${x} <= ${double(tree.threshold[node])}`;
    const [first, second] = tree.blankLeft[node] ? [tree.right, tree.left] : [tree.left, tree.right];
    return `CASE WHEN ${tree.blankLeft[node] ? 'NOT ' : ''}${test} THEN ${walk(tree, first[node], k)} ELSE ${walk(tree, second[node], k)} END`;
  };
  return query.step(
    'trees',
    state.base.map((base, k) =>
      sumOf(
        [
          double(base),
          ...state.trees
            .filter((t) => k >= t.firstScore && k < t.firstScore + leafWidth(t))
            .map((t) => walk(t, t.feature.length ? 0 : -1, k - t.firstScore)),
        ],
        query.dialect,
      ),
    ),
  );
}
