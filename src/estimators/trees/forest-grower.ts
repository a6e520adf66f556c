import { createRandom, type Random } from '../../numeric/random.js';
import { indexes } from '../../numeric/stats.js';
import { loadKernel } from '../../numeric/wasm.js';
import { CELL_BYTES, scalesFor } from './cells.js';
import { type Draft, DraftBuilder } from './draft.js';
import type { CellsKernel, RowsKernel, SplitKernel } from './kernels.js';
import {
  drawFeatures,
  FEATURE_ENTRY_BYTES,
  IN_ORDER,
  RECORD_BYTES,
  SplitRecord,
  splitScratchBytes,
} from './split-search.js';
import { type BinnedData, SHIFT_MILLISECONDS } from './training-data.js';

export interface ForestSettings {
  numTrees: number;
  maxDepth: number;
  featuresPerSplit: number;
  minInstancesPerNode: number;
  minWeightFractionPerNode: number;
  /** For each unit of a node's weight, in the units of the kernel's gain. */
  leastGain: number;
  /** `variance` also serves for the Gini impurity of two classes, which is twice the variance. */
  impurity: 'variance' | 'gini' | 'entropy';
  bootstrap: boolean;
  subsamplingRate: number;
  seed: number;
}

type LaneRegion = 'cells' | 'rows' | 'spare' | 'times' | 'features' | 'histograms' | 'record' | 'scratch';

export interface ForestJob {
  data: BinnedData<'labels'>;
  /** The addresses of this job's own working memory. */
  lane: Record<LaneRegion, number>;
  settings: ForestSettings;
  /** Shared by all jobs: the number of trees taken so far. */
  taken: Int32Array;
}

const binBytesOf = ({ impurity }: ForestSettings, classCount: number): number =>
  impurity === 'variance' ? CELL_BYTES : 8 * (classCount + 1);

export function laneSizes(
  settings: ForestSettings,
  rowCount: number,
  classCount: number,
  mostBins: number,
): Record<LaneRegion, number> {
  return {
    cells: rowCount * CELL_BYTES,
    rows: (rowCount + 1) * 4,
    spare: rowCount * 4,
    times: rowCount,
    features: settings.featuresPerSplit * FEATURE_ENTRY_BYTES,
    histograms: Math.min(mostBins, settings.featuresPerSplit * 256) * binBytesOf(settings, classCount),
    record: RECORD_BYTES,
    scratch: splitScratchBytes(classCount),
  };
}

/** Grows trees that no other job has taken, for one shift. A tree depends only on the seed and its number. */
export function growForestTrees(job: ForestJob): [number, Draft][] {
  const grower = new ForestGrower(job);
  const grown: [number, Draft][] = [];
  const deadline = performance.now() + SHIFT_MILLISECONDS;
  do {
    const index = Atomics.add(job.taken, 0, 1);
    if (index >= job.settings.numTrees) break;
    grown.push([index, grower.growTree(createRandom(job.settings.seed, 'tree', index))]);
  } while (performance.now() < deadline);
  return grown;
}

/** A node is the rows listed from position `start` up to `end`. */
class ForestGrower {
  private readonly data: ForestJob['data'];
  private readonly lane: ForestJob['lane'];
  private readonly settings: ForestSettings;
  private readonly onRows: RowsKernel;
  private readonly onCells: CellsKernel;
  private readonly onSplits: SplitKernel;
  private readonly labels: Float64Array;
  private readonly targets: Float64Array;
  private readonly weights: Float64Array;
  private readonly rows: Int32Array;
  /** How often each row was drawn for the current tree. */
  private readonly times: Uint8Array;
  private readonly featureList: Uint32Array;
  private readonly best: SplitRecord;
  private readonly leaf: Float64Array;

  constructor({ data, lane, settings }: ForestJob) {
    const { memory, at, rowCount } = data;
    this.data = data;
    this.lane = lane;
    this.settings = settings;
    this.onRows = loadKernel('tree-rows', memory);
    this.onCells = loadKernel('tree-cells', memory);
    this.onSplits = loadKernel('tree-split', memory);
    this.labels = new Float64Array(memory.buffer, at.labels, rowCount);
    this.targets = new Float64Array(memory.buffer, at.targets, rowCount);
    this.weights = new Float64Array(memory.buffer, at.weights, rowCount);
    this.rows = new Int32Array(memory.buffer, lane.rows, rowCount + 1);
    this.times = new Uint8Array(memory.buffer, lane.times, rowCount);
    this.featureList = new Uint32Array(memory.buffer, lane.features, settings.featuresPerSplit * 2);
    this.best = new SplitRecord(memory, lane.record);
    this.leaf = new Float64Array(data.classCount || 1);
  }

  growTree(random: Random): Draft {
    const { data, lane, best } = this;
    const { maxDepth, minInstancesPerNode } = this.settings;
    const draft = new DraftBuilder(data);
    const features = indexes(data.featureCount);
    const grow = (start: number, end: number, depth: number): number => {
      const mayGrow = depth < maxDepth && end - start >= 2 * minInstancesPerNode && !this.isPure(start, end);
      if (!mayGrow || !this.findSplit(start, end, features, random)) return draft.addLeaf(this.leafValues(start, end));
      const split = draft.addSplit(best);
      const [bins, table] = [data.at.byRow + best.feature, best.goesLeft.byteOffset];
      const rest = this.onRows.partition(this.at(start), this.at(end), bins, data.featureCount, table, lane.spare);
      const middle = (rest - lane.rows) >>> 2;
      return draft.setChildren(split, grow(start, middle, depth + 1), grow(middle, end, depth + 1));
    };
    this.drawRows(random);
    grow(0, this.listRows(), 0);
    return draft.finish(0);
  }

  private at(position: number): number {
    return this.lane.rows + position * 4;
  }

  private drawRows(random: Random): void {
    const { times } = this;
    const { bootstrap, subsamplingRate } = this.settings;
    let wanted = Math.max(1, Math.round(times.length * subsamplingRate));
    times.fill(0);
    if (bootstrap) for (; wanted > 0; wanted--) times[random.below(times.length)]++;
    for (let row = 0; wanted > 0; row++) {
      times[row] = random.below(times.length - row) < wanted ? 1 : 0;
      wanted -= times[row];
    }
  }

  /** Lists the drawn rows, writes their cells, and gives their number. */
  private listRows(): number {
    const { data, lane, settings, rows, times, weights, targets } = this;
    let [count, totalWeight, totalSize] = [0, 0, 0];
    for (let row = 0; row < times.length; row++) {
      rows[count] = row;
      count += (times[row] + 255) >> 8;
      totalWeight += times[row] * weights[row];
      totalSize += times[row] * weights[row] * Math.abs(targets[row]);
    }
    const scales = scalesFor(count, totalWeight, totalSize);
    this.onCells.setScales(...scales);
    this.onSplits.setScales(...scales);
    const leastWeight = settings.minWeightFractionPerNode * totalWeight;
    this.onSplits.setRules(settings.minInstancesPerNode, leastWeight, 0, lane.scratch);
    const byClass = settings.impurity !== 'variance';
    this.onCells.drawnCells(
      lane.rows,
      this.at(count),
      lane.times,
      data.at.targets,
      data.at.weights,
      byClass,
      lane.cells,
    );
    return count;
  }

  private isPure(start: number, end: number): boolean {
    const { labels, rows } = this;
    for (let i = start + 1; i < end; i++) if (labels[rows[i]] !== labels[rows[start]]) return false;
    return true;
  }

  /** Tries a random subset of the features, and further subsets for as long as none of them can split the node. */
  private findSplit(start: number, end: number, features: Int32Array, random: Random): boolean {
    const { best } = this;
    const { featuresPerSplit, leastGain } = this.settings;
    best.reset();
    for (let from = 0; from < features.length && !best.found; from += featuresPerSplit) {
      const to = Math.min(from + featuresPerSplit, features.length);
      if (featuresPerSplit < features.length) drawFeatures(features, from, to, random);
      this.search(this.at(start), this.at(end), features, from, to);
    }
    // A split that gains nothing is taken too: the next one may gain, as where a label is the XOR of two features.
    return best.found && best.meanGain >= leastGain;
  }

  private search(first: number, end: number, features: Int32Array, from: number, to: number): void {
    const { data, lane, settings, featureList, onRows, onSplits, best } = this;
    const { bins, ordered, classCount, featureCount } = data;
    const { cells, histograms } = lane;
    const binBytes = binBytesOf(settings, classCount);
    let bytes = 0;
    for (let i = 0; i < to - from; i++) {
      featureList[2 * i] = features[from + i];
      featureList[2 * i + 1] = bytes;
      bytes += (bins[features[from + i]] + 1) * binBytes;
    }
    onRows.clear(histograms, bytes);
    const [list, listEnd] = [lane.features, lane.features + (to - from) * FEATURE_ENTRY_BYTES];
    const bySums = settings.impurity === 'variance';
    if (bySums) onRows.fillSums(first, end, data.at.byRow, featureCount, cells, list, listEnd, histograms);
    else onRows.fillClasses(first, end, data.at.byRow, featureCount, cells, list, listEnd, histograms, binBytes);

    let chance: number | undefined;
    for (let i = 0; i < to - from; i++) {
      const feature = features[from + i];
      const histogram = histograms + featureList[2 * i + 1];
      if (!bySums) {
        const entropy = settings.impurity === 'entropy';
        onSplits.scanClasses(histogram, bins[feature], feature, !ordered[feature], best.address, classCount, entropy);
      } else if (ordered[feature]) onSplits.scanSums(histogram, bins[feature], feature, IN_ORDER, best.address);
      else {
        chance ??= this.onCells.chanceGain(first, end, cells);
        onSplits.scanSums(histogram, bins[feature], feature, chance, best.address);
      }
    }
  }

  /** The share of each class, or the mean label. Counting from the first label keeps equal labels exact. */
  private leafValues(start: number, end: number): Float64Array {
    const { labels, weights, times, rows, leaf } = this;
    const byClass = this.data.classCount > 0;
    const origin = byClass ? 0 : labels[rows[start]];
    let total = 0;
    leaf.fill(0);
    for (let i = start; i < end; i++) {
      const row = rows[i];
      const weight = weights[row] * times[row];
      total += weight;
      if (byClass) leaf[labels[row]] += weight;
      else leaf[0] += weight * (labels[row] - origin);
    }
    for (let i = 0; i < leaf.length; i++) leaf[i] = origin + leaf[i] / total;
    return leaf;
  }
}
