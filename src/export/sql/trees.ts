import { type Ensemble, leafWidth, type Tree } from '../../estimators/trees/state.js';
import { sum } from '../../numeric/stats.js';
import { cases, double, sumOf } from './expressions.js';
import type { Query } from './query.js';
import { tabledTreeScores } from './tree-tables.js';

/** Nested CASE reads well, but the time and memory that the engines take to plan it grow steeply with its size. */
const MAX_CASES = 500;

/** The ensemble's scores, before they are combined. */
export function treeScores(state: Ensemble, features: readonly string[], query: Query): string[] {
  const { base, trees, categorySets } = state;
  if (sum(trees.map(({ leaves }) => leaves.length)) > MAX_CASES) return tabledTreeScores(state, features, query);

  const leafValue = (tree: Tree, node: number, place: number): string => {
    if (node < 0) return double(tree.leaves[~node * leafWidth(tree) + place]);
    const value = features[tree.feature[node]];
    const set = categorySets[tree.categorySet[node]];
    const listed = set?.length ? `${value} IN (${set.map(double).join(', ')})` : 'false';
    const test = set ? listed : `${value} <= ${double(tree.threshold[node])}`;
    return cases(
      [[tree.blankLeft[node] ? `${value} IS NULL OR ${test}` : test, leafValue(tree, tree.left[node], place)]],
      leafValue(tree, tree.right[node], place),
    );
  };
  const scores = base.map((start, score) => {
    const terms = trees.flatMap((tree) => {
      const place = score - tree.firstScore;
      return place >= 0 && place < leafWidth(tree) ? leafValue(tree, tree.feature.length ? 0 : ~0, place) : [];
    });
    return sumOf([double(start), ...terms], query.dialect);
  });
  return query.step('trees', scores);
}
