import { sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import type { FeatureBinning } from './binning/binning.js';
import type { BinnedData } from './binning/training-data.js';
import type { TreeSplit } from './split-search.js';
import { type Ensemble, type Tree, toCover } from './state.js';

/**
 * A tree whose splits still refer to bins. A threshold is the last bin on the left, and a category set is a position in
 * `binSets`.
 */
export interface BinnedTree extends Tree {
  cover: Float32Array;
  binSets: number[][];
  /** The gain of all its splits on each feature. */
  gains: Float64Array;
}

/** Collects the splits and leaves of one tree. A split is added before its children. */
export class BinnedTreeBuilder {
  private readonly feature: number[] = [];
  private readonly lastLeftBin: number[] = [];
  private readonly binSet: number[] = [];
  private readonly blankLeft: number[] = [];
  private readonly left: number[] = [];
  private readonly right: number[] = [];
  private readonly leaves: number[] = [];
  private readonly cover: number[] = [];
  private readonly binSets: number[][] = [];
  private readonly gains: Float64Array;

  constructor(private readonly data: BinnedData) {
    this.gains = new Float64Array(data.featureCount);
  }

  addSplit({ feature, lastLeftBin, goesLeft, gain }: TreeSplit): number {
    const bins = this.data.bins[feature];
    if (this.data.ordered[feature]) this.binSet.push(-1);
    else {
      const set: number[] = [];
      for (let bin = 0; bin < bins; bin++) if (goesLeft[bin]) set.push(bin);
      this.binSet.push(this.binSets.push(set) - 1);
    }
    this.lastLeftBin.push(lastLeftBin);
    this.blankLeft.push(goesLeft[bins]);
    this.left.push(0);
    this.right.push(0);
    this.gains[feature] += Math.max(gain, 0);
    return this.feature.push(feature) - 1;
  }

  setChildren(split: number, left: number, right: number): number {
    this.left[split] = left;
    this.right[split] = right;
    return split;
  }

  addLeaf(values: ArrayLike<number>, cover: number): number {
    for (let i = 0; i < values.length; i++) this.leaves.push(values[i]);
    return -this.cover.push(cover);
  }

  finish(firstScore: number): BinnedTree {
    return {
      feature: new Int32Array(this.feature),
      threshold: new Float64Array(this.lastLeftBin),
      categorySet: new Int32Array(this.binSet),
      blankLeft: new Uint8Array(this.blankLeft),
      left: new Int32Array(this.left),
      right: new Int32Array(this.right),
      leaves: new Float64Array(this.leaves),
      cover: toCover(this.cover),
      firstScore,
      binSets: this.binSets,
      gains: this.gains,
    };
  }
}

/** Rewrites the binned trees' splits in the features' own units and codes. */
export function* finishTrees(
  binnedTrees: BinnedTree[],
  binnings: FeatureBinning[],
): Steps<Pick<Ensemble, 'trees' | 'categorySets'>> {
  const categorySets: number[][] = [];
  const positions = new Map<string, number>();
  const trees = yield* mapInSteps(binnedTrees, ({ binSets, gains: _, ...tree }): Tree => {
    for (let split = 0; split < tree.feature.length; split++) {
      const { edges, binOfCode } = binnings[tree.feature[split]];
      const lastLeftBin = tree.threshold[split];
      tree.threshold[split] = edges ? (edges[lastLeftBin] ?? Number.POSITIVE_INFINITY) : 0;
      if (!binOfCode) continue;
      const bins = lastLeftBin < 0 ? binSets[tree.categorySet[split]] : [...Array(lastLeftBin + 1).keys()];
      const key = `${tree.feature[split]}:${bins}`;
      const position = positions.get(key) ?? categorySets.push(codesIn(bins, binOfCode)) - 1;
      positions.set(key, position);
      tree.categorySet[split] = position;
    }
    return tree;
  });
  return { trees, categorySets };
}

function codesIn(bins: number[], binOfCode: Int16Array): number[] {
  const listed = new Set(bins);
  const codes: number[] = [];
  for (let code = 0; code < binOfCode.length; code++) if (listed.has(binOfCode[code])) codes.push(code);
  return codes;
}

/** Each value's share of the total; all 0 where that is 0. */
export function shares(values: ArrayLike<number>): number[] {
  const total = sum(values) || 1;
  return Array.from(values, (value) => value / total);
}

export function importancesOf(gains: ArrayLike<number>[], featureCount: number): number[] {
  return shares(Array.from({ length: featureCount }, (_, feature) => sum(gains.map((ofTree) => ofTree[feature]))));
}
