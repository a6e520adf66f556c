import { createRandom, type Random } from '../../../numeric/random.js';
import { indexes } from '../../../numeric/stats.js';
import { type Steps, stepwise } from '../../../numeric/steps.js';
import { loadKernel } from '../../../numeric/wasm.js';
import { type BinnedTree, BinnedTreeBuilder } from '../binned-tree.js';
import { type BinLayout, layoutByRow, layoutFor, packedRows } from '../binning/bin-layout.js';
import { type BinnedData, TIME_SLICE_MS, type TreeTrainingRows } from '../binning/training-data.js';
import { PAIR_BYTES, scalesFor } from '../gradient-pairs.js';
import type { GradientKernel, RowsKernel, SplitKernel } from '../kernels.js';
import { boundLeaves, boundsBelow, type LeafBounds, UNBOUNDED } from '../monotone.js';
import {
  drawFeatures,
  IN_ORDER,
  LISTED_FEATURE_BYTES,
  RECORD_BYTES,
  SplitRecord,
  splitScratchBytes,
} from '../split-search.js';
import { toCover } from '../state.js';
import { fillLeaves, type LeafRows } from './leaves.js';

export interface ForestSettings {
  numTrees: number;
  maxDepth: number;
  featuresPerSplit: number;
  minWeightFractionPerNode: number;
  /** The minimum gain of a split, per unit of the node's weight, in the kernel's units. */
  minGain: number;
  /** `variance` also serves for the Gini impurity of two classes, which is twice the variance. */
  impurity: 'variance' | 'gini' | 'entropy';
  bootstrap: boolean;
  subsamplingRate: number;
  /** Set if there are monotone limits. See `directionsOf`, and `TreeTrainingRows` for the units of the targets. */
  limits?: { directions: number[]; centre: number; spread: number };
  seed: number;
}

type WorkspaceRegion =
  'pairs' | 'rows' | 'spare' | 'times' | 'features' | 'histograms' | 'record' | 'scratch' | 'packed';

export interface ForestJob {
  data: BinnedData<'labels'>;
  /** The addresses of this job's own working memory. */
  workspace: Record<WorkspaceRegion, number>;
  settings: ForestSettings;
  /** Shared by all jobs: the number of trees taken so far. */
  taken: Int32Array;
}

const MIN_ROWS_A_STEP = 2048;

const binBytesOf = ({ impurity }: ForestSettings, classCount: number): number =>
  impurity === 'variance' ? PAIR_BYTES : 8 * (classCount + 1);

export function workspaceSizes(
  settings: ForestSettings,
  { features: { rowCount, columns }, classCount }: TreeTrainingRows,
  totalBins: number,
): Record<WorkspaceRegion, number> {
  return {
    pairs: rowCount * PAIR_BYTES,
    rows: (rowCount + 1) * 4,
    spare: rowCount * (4 + PAIR_BYTES),
    times: rowCount,
    features: settings.featuresPerSplit * LISTED_FEATURE_BYTES,
    histograms: Math.min(totalBins, settings.featuresPerSplit * 256) * binBytesOf(settings, classCount),
    record: RECORD_BYTES,
    scratch: splitScratchBytes(classCount),
    // `gather` writes a little past its last row.
    packed: packedRows(rowCount, columns.length) * columns.length + 16,
  };
}

/** Grows trees that no other job has taken, for one time slice. A tree depends only on the seed and its number. */
export const growForestTrees = stepwise(function* (job: ForestJob): Steps<[number, BinnedTree][]> {
  const grower = new ForestGrower(job);
  const grown: [number, BinnedTree][] = [];
  const deadline = performance.now() + TIME_SLICE_MS;
  do {
    const index = Atomics.add(job.taken, 0, 1);
    if (index >= job.settings.numTrees) break;
    grown.push([index, yield* grower.growTree(createRandom(job.settings.seed, 'tree', index))]);
    yield;
  } while (performance.now() < deadline);
  return grown;
});

/** A node is the rows listed from position `start` up to `end`. Their pairs lie at the same positions. */
class ForestGrower {
  private readonly data: ForestJob['data'];
  private readonly workspace: ForestJob['workspace'];
  private readonly settings: ForestSettings;
  private readonly rowKernel: RowsKernel;
  private readonly gradientKernel: GradientKernel;
  private readonly splitKernel: SplitKernel;
  private readonly targets: Float64Array;
  private readonly rows: Int32Array;
  private readonly leafRows: LeafRows;
  /** Set while a subtree is grown on packed rows. It maps each packed row to its original row. */
  private origins?: Int32Array;
  private readonly featureList: Uint32Array;
  private readonly best: SplitRecord;

  constructor({ data, workspace, settings }: ForestJob) {
    const { memory, at, rowCount, classCount } = data;
    this.data = data;
    this.workspace = workspace;
    this.settings = settings;
    this.rowKernel = loadKernel('tree-rows', memory);
    this.gradientKernel = loadKernel('tree-gradients', memory);
    this.splitKernel = loadKernel('tree-split', memory);
    this.splitKernel.setObservation(data.leafSizes.perObservation);
    const floats = (address: number): Float64Array => new Float64Array(memory.buffer, address, rowCount);
    this.targets = floats(at.targets);
    this.rows = new Int32Array(memory.buffer, workspace.rows, rowCount + 1);
    const times = new Uint8Array(memory.buffer, workspace.times, rowCount);
    const leafOf = new Int32Array(rowCount);
    this.leafRows = { classCount, labels: floats(at.labels), weights: floats(at.weights), times, leafOf };
    this.featureList = new Uint32Array(memory.buffer, workspace.features, settings.featuresPerSplit * 2);
    this.best = new SplitRecord(memory, workspace.record);
  }

  *growTree(random: Random): Steps<BinnedTree> {
    const { data, best } = this;
    const { maxDepth, limits } = this.settings;
    const leafBounds: LeafBounds[] = [];
    const binnedTree = new BinnedTreeBuilder(data);
    const features = indexes(data.featureCount);
    const maxPacked = packedRows(data.rowCount, data.featureCount);
    const noValues = new Float64Array(data.classCount || 1);
    const leafAt = (start: number, end: number, bounds: LeafBounds): number => {
      const leaf = binnedTree.addLeaf(noValues, 0);
      if (limits) leafBounds.push(bounds);
      this.markLeaf(start, end, ~leaf);
      return leaf;
    };
    /** If so, `best` holds the split. */
    const splits = (start: number, end: number, size: number, depth: number, bounds: LeafBounds): boolean =>
      depth < maxDepth &&
      size >= 2 * data.leafSizes.min &&
      !this.isPure(start, end) &&
      this.findSplit(start, end, features, random, bounds);
    const boundsOfSides = (bounds: LeafBounds): LeafBounds[] | undefined =>
      limits &&
      boundsBelow(bounds, best, { ...limits, bins: data.bins }, (side) => best.sums[side] / best.weights[side]);
    const grow = (start: number, end: number, size: number, depth: number, bounds = UNBOUNDED): number => {
      if (!this.origins && end - start <= maxPacked && depth < maxDepth - 1) {
        this.pack(start, end);
        const subtree = grow(start, end, size, depth, bounds);
        this.origins = undefined;
        return subtree;
      }
      if (!splits(start, end, size, depth, bounds)) return leafAt(start, end, bounds);
      const split = binnedTree.addSplit(best);
      const leftSize = best.sizes[0];
      const below = boundsOfSides(bounds);
      const middle = this.partition(start, end);
      const left = grow(start, middle, leftSize, depth + 1, below?.[0]);
      return binnedTree.setChildren(split, left, grow(middle, end, size - leftSize, depth + 1, below?.[1]));
    };
    const partition = this.partition.bind(this);
    // A generator for each of the many small nodes would be slow, so a small subtree is one step.
    function* growInSteps(start: number, end: number, size: number, depth: number, bounds = UNBOUNDED): Steps<number> {
      yield;
      if (end - start <= Math.max(maxPacked, MIN_ROWS_A_STEP)) return grow(start, end, size, depth, bounds);
      if (!splits(start, end, size, depth, bounds)) return leafAt(start, end, bounds);
      const [split, leftSize, below] = [binnedTree.addSplit(best), best.sizes[0], boundsOfSides(bounds)];
      const middle = partition(start, end);
      const left = yield* growInSteps(start, middle, leftSize, depth + 1, below?.[0]);
      return binnedTree.setChildren(
        split,
        left,
        yield* growInSteps(middle, end, size - leftSize, depth + 1, below?.[1]),
      );
    }
    this.drawRows(random);
    const { count, size } = this.listRows();
    const drawn = this.rows.slice(0, count);
    yield* growInSteps(0, count, size, 0);
    yield;
    const tree = binnedTree.finish(0);
    tree.cover = toCover(fillLeaves(tree.leaves, drawn, this.leafRows));
    if (limits) boundLeaves(tree.leaves, leafBounds, limits);
    return tree;
  }

  private at(position: number): number {
    return this.workspace.rows + position * 4;
  }

  private pairAt(position: number): number {
    return this.workspace.pairs + position * PAIR_BYTES;
  }

  private rowAt(position: number): number {
    return this.origins ? this.origins[this.rows[position]] : this.rows[position];
  }

  private binLayoutOf(start: number, end: number): BinLayout {
    return this.origins
      ? layoutByRow(this.workspace.packed, this.data.featureCount)
      : layoutFor(this.data, end - start);
  }

  private pack(start: number, end: number): void {
    const { data, rows } = this;
    this.rowKernel.gather(this.at(start), this.at(end), data.at.byRow, data.featureCount, this.workspace.packed);
    this.origins = rows.slice(start, end);
    for (let position = start; position < end; position++) rows[position] = position - start;
  }

  private markLeaf(start: number, end: number, leaf: number): void {
    const { leafOf } = this.leafRows;
    for (let position = start; position < end; position++) leafOf[this.rowAt(position)] = leaf;
  }

  /** Partitions the rows by the best split. Returns the position of the first row on the right. */
  private partition(start: number, end: number): number {
    const { workspace, best } = this;
    const { bins, stride, featureStride } = this.binLayoutOf(start, end);
    const rest = this.rowKernel.partitionWithPairs(
      this.at(start),
      this.at(end),
      bins + best.feature * featureStride,
      stride,
      best.goesLeft.byteOffset,
      workspace.spare,
      this.pairAt(start),
    );
    return (rest - workspace.rows) >>> 2;
  }

  private drawRows(random: Random): void {
    const { times } = this.leafRows;
    const { bootstrap, subsamplingRate } = this.settings;
    let wanted = Math.max(1, Math.round(times.length * subsamplingRate));
    times.fill(0);
    if (bootstrap) {
      this.rowKernel.bootstrap(times.length, wanted, random.uint32(), times.byteOffset);
      return;
    }
    for (let row = 0; wanted > 0; row++) {
      times[row] = random.below(times.length - row) < wanted ? 1 : 0;
      wanted -= times[row];
    }
    // Uses as many random numbers as repeated rows would, so that the features drawn next are the same.
    const { total, perObservation } = this.data.leafSizes;
    for (let row = times.length; perObservation === 1 && row < total; row++) random.uint32();
  }

  /** Lists the drawn rows and writes their pairs. Returns their number, and their size as `LeafSizes` counts it. */
  private listRows(): { count: number; size: number } {
    const { data, workspace, settings, rows, targets } = this;
    const { times, weights } = this.leafRows;
    let [count, totalWeight, totalSize] = [0, 0, 0];
    for (let row = 0; row < times.length; row++) {
      rows[count] = row;
      count += (times[row] + 255) >> 8;
      totalWeight += times[row] * weights[row];
      totalSize += times[row] * weights[row] * Math.abs(targets[row]);
    }
    const counts = data.leafSizes.isCounted && new Int32Array(data.memory.buffer, data.at.counts, data.rowCount);
    const size = counts ? rows.subarray(0, count).reduce((total, row) => total + counts[row], 0) : count;
    const scales = scalesFor(size, totalWeight, totalSize);
    this.gradientKernel.setScales(...scales);
    this.splitKernel.setScales(...scales);
    const minWeight = settings.minWeightFractionPerNode * totalWeight;
    this.splitKernel.setRules(data.leafSizes.min, minWeight, 0, workspace.scratch);
    const byClass = settings.impurity !== 'variance';
    this.gradientKernel.drawnPairs(
      workspace.rows,
      this.at(count),
      workspace.times,
      data.at.targets,
      data.at.repeatWeights,
      byClass,
      workspace.pairs,
    );
    if (counts)
      this.gradientKernel.recountListed(workspace.rows, this.at(count), data.at.counts, byClass, workspace.pairs);
    return { count, size };
  }

  private isPure(start: number, end: number): boolean {
    const { labels } = this.leafRows;
    const label = labels[this.rowAt(start)];
    for (let position = start + 1; position < end; position++) if (labels[this.rowAt(position)] !== label) return false;
    return true;
  }

  /** Tries a random subset of the features, and further subsets for as long as none of them can split the node. */
  private findSplit(start: number, end: number, features: Int32Array, random: Random, bounds: LeafBounds): boolean {
    const { best } = this;
    const { featuresPerSplit, minGain } = this.settings;
    best.reset();
    for (let from = 0; from < features.length && !best.found; from += featuresPerSplit) {
      const to = Math.min(from + featuresPerSplit, features.length);
      if (featuresPerSplit < features.length) drawFeatures(features, from, to, random);
      this.search(start, end, features, from, to, bounds);
    }
    // A split with no gain is accepted, because the next one may gain, as when the label is the XOR of two features.
    return best.found && best.meanGain >= minGain;
  }

  private search(start: number, end: number, features: Int32Array, from: number, to: number, bounds: LeafBounds): void {
    const { data, workspace, settings, featureList, rowKernel, splitKernel, best } = this;
    const { bins, ordered, classCount } = data;
    const { histograms } = workspace;
    const binLayout = this.binLayoutOf(start, end);
    const [first, last, pairs] = [this.at(start), this.at(end), this.pairAt(start)];
    const binBytes = binBytesOf(settings, classCount);
    let bytes = 0;
    for (let i = 0; i < to - from; i++) {
      featureList[2 * i] = features[from + i] * binLayout.featureStride;
      featureList[2 * i + 1] = bytes;
      bytes += (bins[features[from + i]] + 1) * binBytes;
    }
    rowKernel.clear(histograms, bytes);
    const [list, listEnd] = [workspace.features, workspace.features + (to - from) * LISTED_FEATURE_BYTES];
    const bySums = settings.impurity === 'variance';
    if (bySums) rowKernel.fillSums(first, last, binLayout.bins, binLayout.stride, pairs, list, listEnd, histograms);
    else
      rowKernel.fillClasses(first, last, binLayout.bins, binLayout.stride, pairs, binBytes, list, listEnd, histograms);

    let chance: number | undefined;
    for (let i = 0; i < to - from; i++) {
      const feature = features[from + i];
      const histogram = histograms + featureList[2 * i + 1];
      if (settings.limits) splitKernel.setLimits(settings.limits.directions[feature], ...bounds);
      if (!bySums) {
        const entropy = settings.impurity === 'entropy';
        splitKernel.scanClasses(
          histogram,
          bins[feature],
          feature,
          !ordered[feature],
          best.address,
          classCount,
          entropy,
        );
      } else if (ordered[feature]) splitKernel.scanSums(histogram, bins[feature], feature, IN_ORDER, best.address);
      else {
        chance ??= this.gradientKernel.chanceGain(first, last, pairs, true, data.leafSizes.perObservation === 1);
        splitKernel.scanSums(histogram, bins[feature], feature, chance, best.address);
      }
    }
  }
}
