import { createRandom, type Random } from '../../numeric/random.js';
import { indexes } from '../../numeric/stats.js';
import { loadKernel } from '../../numeric/wasm.js';
import { CELL_BYTES, scalesFor } from './cells.js';
import { type Draft, DraftBuilder } from './draft.js';
import type { CellsKernel, RowsKernel, SplitKernel } from './kernels.js';
import { packedBytes, packedSheet, packInto, type Sheet, sheetAt } from './sheet.js';
import {
  drawFeatures,
  FEATURE_ENTRY_BYTES,
  IN_ORDER,
  RECORD_BYTES,
  SplitRecord,
  splitScratchBytes,
} from './split-search.js';
import { type BinnedData, SHIFT_MILLISECONDS, type TrainingRows } from './training-data.js';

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

type LaneRegion = 'cells' | 'rows' | 'spare' | 'times' | 'features' | 'histograms' | 'record' | 'scratch' | 'packed';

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
  { features: { rowCount, columns }, classCount }: TrainingRows,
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
    packed: packedBytes(rowCount, columns.length),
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
  private readonly targets: Float64Array;
  private readonly rows: Int32Array;
  private readonly whole: Sheet;
  private readonly packed: Sheet;
  /** The one of those two that the current node's row numbers refer to. */
  private sheet: Sheet;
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
    this.targets = new Float64Array(memory.buffer, at.targets, rowCount);
    this.rows = new Int32Array(memory.buffer, lane.rows, rowCount + 1);
    const { cells, times } = lane;
    this.whole = sheetAt(memory, rowCount, { bins: at.byRow, cells, labels: at.labels, weights: at.weights, times });
    this.packed = packedSheet(data, lane.packed);
    this.sheet = this.whole;
    this.featureList = new Uint32Array(memory.buffer, lane.features, settings.featuresPerSplit * 2);
    this.best = new SplitRecord(memory, lane.record);
    this.leaf = new Float64Array(data.classCount || 1);
  }

  growTree(random: Random): Draft {
    const { data, best, whole, packed } = this;
    const { maxDepth, minInstancesPerNode } = this.settings;
    const draft = new DraftBuilder(data);
    const features = indexes(data.featureCount);
    const grow = (start: number, end: number, depth: number): number => {
      if (this.sheet === whole && end - start <= packed.rowCount && depth < maxDepth) {
        packInto(packed, whole, this.rows.subarray(start, end), data.featureCount, this.onRows);
        this.sheet = packed;
        const subtree = grow(start, end, depth);
        this.sheet = whole;
        return subtree;
      }
      const mayGrow = depth < maxDepth && end - start >= 2 * minInstancesPerNode && !this.isPure(start, end);
      if (!mayGrow || !this.findSplit(start, end, features, random)) return draft.addLeaf(this.leafValues(start, end));
      const split = draft.addSplit(best);
      const middle = this.divide(start, end);
      return draft.setChildren(split, grow(start, middle, depth + 1), grow(middle, end, depth + 1));
    };
    this.drawRows(random);
    grow(0, this.listRows(), 0);
    return draft.finish(0);
  }

  private at(position: number): number {
    return this.lane.rows + position * 4;
  }

  /** Parts the rows by the best split, and gives the position of the first one on the right. */
  private divide(start: number, end: number): number {
    const { data, lane, best, sheet } = this;
    const isWhole = sheet === this.whole;
    const bins = isWhole ? data.at.byColumn + best.feature * data.rowCount : sheet.at.bins + best.feature;
    const stride = isWhole ? 1 : data.featureCount;
    const rest = this.onRows.partition(
      this.at(start),
      this.at(end),
      bins,
      stride,
      best.goesLeft.byteOffset,
      lane.spare,
    );
    return (rest - lane.rows) >>> 2;
  }

  private drawRows(random: Random): void {
    const { times } = this.whole;
    const { bootstrap, subsamplingRate } = this.settings;
    let wanted = Math.max(1, Math.round(times.length * subsamplingRate));
    times.fill(0);
    if (bootstrap) {
      this.onRows.bootstrap(times.length, wanted, random.uint32(), times.byteOffset);
      return;
    }
    for (let row = 0; wanted > 0; row++) {
      times[row] = random.below(times.length - row) < wanted ? 1 : 0;
      wanted -= times[row];
    }
  }

  /** Lists the drawn rows, writes their cells, and gives their number. */
  private listRows(): number {
    const { data, lane, settings, rows, targets } = this;
    const { times, weights } = this.whole;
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
    const { rows } = this;
    const { labels } = this.sheet;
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
    const { histograms } = lane;
    const { bins: byRow, cells } = this.sheet.at;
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
    if (bySums) onRows.fillSums(first, end, byRow, featureCount, cells, list, listEnd, histograms);
    else onRows.fillClasses(first, end, byRow, featureCount, cells, list, listEnd, histograms, binBytes);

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
    const { rows, leaf } = this;
    const { labels, weights, times } = this.sheet;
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
