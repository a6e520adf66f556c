// Large ensembles as data: their nodes go into constant lists, and one small loop walks any of the trees.
import { type Ensemble, leafWidth } from '../../estimators/trees/state.js';
import { cases, double, fold, itemAt, list, mapped, shiftRight } from './expressions.js';
import type { Query } from './query.js';

/** The splits of all trees, in one numbering. A negative node `~k` is the leaf whose values start at `leaves[k]`. */
interface Tables {
  roots: number[];
  /** A position among the row's values; or for a split of categories, `~position` among its codes. */
  slots: number[];
  /** The threshold; or for a split of categories, where its set starts in `sets`. */
  limits: number[];
  /** Bit sets, 16 bits a number. Bit 0 stands for a blank, and bit c + 1 for the category c. */
  sets: number[];
  /** Left, then right, for each split. */
  children: number[];
  leaves: number[];
  depth: number;
}

/** For each feature, the bit shared by all categories above the highest one in any set. */
function lastBits({ trees, categorySets }: Ensemble): Map<number, number> {
  const last = new Map<number, number>();
  for (const tree of trees) {
    tree.feature.forEach((feature, split) => {
      const set = categorySets[tree.categorySet[split]];
      if (set) last.set(feature, Math.max(last.get(feature) ?? 0, (set.at(-1) ?? -1) + 2));
    });
  }
  return last;
}

function appendSet(sets: number[], bits: readonly number[], lastBit: number): number {
  const start = sets.length;
  for (let word = 0; word <= lastBit >> 4; word++) sets.push(0);
  for (const bit of bits) sets[start + (bit >> 4)] |= 1 << (bit & 15);
  return start;
}

function tablesOf({ trees, categorySets, importances }: Ensemble, lastBitOf: Map<number, number>): Tables {
  const tables: Tables = { roots: [], slots: [], limits: [], sets: [], children: [], leaves: [], depth: 1 };
  const { roots, slots, limits, sets, children, leaves } = tables;
  const categorical = [...lastBitOf.keys()];
  for (const tree of trees) {
    const [firstSplit, firstLeaf] = [slots.length, leaves.length];
    const renumbered = (node: number): number =>
      node < 0 ? ~(firstLeaf + ~node * leafWidth(tree)) : firstSplit + node;
    const depths = new Int32Array(tree.feature.length).fill(1);
    roots.push(renumbered(tree.feature.length ? 0 : ~0));
    tree.feature.forEach((feature, split) => {
      const bits = categorySets[tree.categorySet[split]]?.map((code) => code + 1);
      const blankLeft = tree.blankLeft[split] === 1;
      if (bits) {
        slots.push(~categorical.indexOf(feature));
        limits.push(appendSet(sets, blankLeft ? [0, ...bits] : bits, lastBitOf.get(feature) ?? 0));
      } else {
        slots.push(blankLeft ? feature : importances.length + feature);
        limits.push(tree.threshold[split]);
      }
      for (const child of [tree.left[split], tree.right[split]]) {
        children.push(renumbered(child));
        if (child > 0) depths[child] = depths[split] + 1;
      }
      tables.depth = Math.max(tables.depth, depths[split]);
    });
    for (const value of tree.leaves) leaves.push(value);
  }
  return tables;
}

/** A list of the leaf that the row reaches in each tree. */
function reachedLeaves(
  tables: Tables,
  lastBitOf: Map<number, number>,
  features: readonly string[],
  query: Query,
): string {
  const { dialect } = query;
  const at = (items: string, position: string): string => itemAt(items, position, dialect);
  // Each feature comes twice: with blanks lowest, then highest. Both engines rank NaN above infinity.
  const filled = [Number.NEGATIVE_INFINITY, Number.NaN].flatMap((blank) =>
    features.map((feature) => `coalesce(${feature}, ${double(blank)})`),
  );
  const bits = [...lastBitOf].map(
    ([feature, last]) => `least(coalesce(CAST(${features[feature]} AS INT) + 1, 0), ${last})`,
  );
  const [values, codes] = query.step(
    'row',
    (bits.length ? [filled, bits] : [filled]).map((items) => list(items, dialect)),
  );

  const slot = at(query.constants(tables.slots, 'INT'), 'node');
  const limit = at(query.constants(tables.limits, 'DOUBLE'), 'node');
  let goesLeft = `${at(values, slot)} <= ${limit}`;
  if (codes) {
    const bit = at(codes, `-1 - ${slot}`);
    const word = at(query.constants(tables.sets, 'INT'), `CAST(${limit} AS INT) + ${shiftRight(bit, '4', dialect)}`);
    goesLeft = cases([[`${slot} >= 0`, goesLeft]], `(${shiftRight(word, `(${bit} & 15)`, dialect)} & 1) = 1`);
  }
  const child = at(query.constants(tables.children, 'INT'), `2 * node + ${cases([[goesLeft, '0']], '1')}`);
  const levels = list([...Array(tables.depth).keys()].map(String), dialect);
  const descent = fold(levels, 'root', 'node, _', cases([['node < 0', 'node']], child), dialect);
  return query.value('leaves', mapped(query.constants(tables.roots, 'INT'), 'root', descent, dialect));
}

export function tabledTreeScores(state: Ensemble, features: readonly string[], query: Query): string[] {
  const { dialect } = query;
  const { base, trees } = state;
  const at = (items: string, position: string): string => itemAt(items, position, dialect);
  const lastBitOf = lastBits(state);
  const tables = tablesOf(state, lastBitOf);
  const reached = reachedLeaves(tables, lastBitOf, features, query);

  const place = `score - ${at(
    query.constants(
      trees.map(({ firstScore }) => firstScore),
      'INT',
    ),
    'tree',
  )}`;
  const adds = `${place} BETWEEN 0 AND ${at(query.constants(trees.map(leafWidth), 'INT'), 'tree')} - 1`;
  const value = at(query.constants(tables.leaves, 'DOUBLE'), `${place} - 1 - ${at(reached, 'tree')}`);
  const terms = mapped(query.constants([...trees.keys()], 'INT'), 'tree', cases([[adds, value]], '0e0'), dialect);
  const total = fold(terms, at(query.constants(base, 'DOUBLE'), 'score'), 'total, term', 'total + term', dialect);
  const scores = query.value('trees', mapped(query.constants([...base.keys()], 'INT'), 'score', total, dialect));
  return query.step(
    'scores',
    base.map((_, score) => at(scores, String(score))),
  );
}
