import type { Context } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import { foldOfEachRow } from '../../../core/stage/hold-outs.js';
import { hasClasses, hasLabel } from '../../../core/stage/target.js';
import type { TrainingSet } from '../../../core/stage/training-set.js';
import { withCounts, withoutWeightless } from '../../../core/stage/training-set.js';
import { readValues } from '../../../core/table/deferred.js';
import type { Features } from '../../../core/table/table.js';
import { createRandom } from '../../../numeric/random.js';
import { extent, sum } from '../../../numeric/stats.js';
import { pause } from '../../../numeric/steps.js';
import { loadKernel, sharedMemory } from '../../../numeric/wasm.js';
import type { BinsKernel } from '../kernels.js';
import { areRepeats, type LeafSizes } from '../row-counts.js';
import {
  binFeature,
  binningScratchBytes,
  type FeatureBinning,
  MAX_BINS,
  RANKING_FOLDS,
  roomForValues,
} from './binning.js';
import { binOnce } from './kept-bins.js';

/** The rows to learn from. */
export interface TreeTrainingRows {
  /** The original set, with its groups, times, origins and `counts`. */
  set: TrainingSet;
  features: Features;
  /** 0 for regression. */
  classCount: number;
  labels: Float64Array;
  /** All are above 0. They add up to `totalWeight`, which is the number of rows, or the total of their counts. */
  weights: Float64Array;
  totalWeight: number;
  /** A target is `(label - centre) / spread`, which keeps sums accurate whatever the label's offset and size. */
  centre: number;
  spread: number;
  /** The rows from here on are the validation set, so their labels must not affect any bin. */
  firstValidationRow?: number;
}

/** The training rows in shared memory, as every thread sees them. */
export interface BinnedData<Region extends string = never> {
  memory: WebAssembly.Memory;
  /** Byte addresses. The bins are held twice: `byColumn` and `byRow`. */
  at: Record<'byColumn' | 'byRow' | 'targets' | 'weights' | 'counts' | 'repeatWeights' | Region, number>;
  rowCount: number;
  featureCount: number;
  classCount: number;
  /** For each feature, from its `FeatureBinning`. */
  bins: number[];
  ordered: boolean[];
  /**
   * If `isCounted`, the region `counts` holds each row's count, and `repeatWeights` holds its weight divided by that
   * count.
   */
  leafSizes: Omit<LeafSizes, 'counts'> & { isCounted: boolean };
}

export function trainingRows(data: TrainingSet): TreeTrainingRows {
  const set = withCounts(withoutWeightless(data));
  const { features, target, weights: given, counts } = set;
  if (!hasLabel(target)) throw new AssayError('UNSUPPORTED', 'Trees need a label to learn from.');
  const labels = target.values;
  if (labels.length === 0) {
    throw new AssayError('TOO_FEW_ROWS', 'There is no training row with a weight above 0 to grow a tree from.');
  }
  const totalWeight = counts ? sum(counts) : labels.length;
  const meanWeight = given ? sum(given) / totalWeight : 1;
  const weights = given?.map((weight) => weight / meanWeight) ?? new Float64Array(labels.length).fill(1);
  if (hasClasses(target)) {
    return { set, features, classCount: target.classes.length, labels, weights, totalWeight, centre: 0, spread: 1 };
  }
  let offsetSum = 0;
  for (let row = 0; row < labels.length; row++) offsetSum += weights[row] * (labels[row] - labels[0]);
  const centre = labels[0] + offsetSum / totalWeight;
  const [low, high] = extent(labels);
  if (!Number.isFinite(centre + (high - low))) {
    throw new AssayError('INVALID_DATA', 'The label holds values that are infinite, or too large to add up.', {
      hint: 'Leave those rows out, or rescale the label, in prep.',
    });
  }
  // Dividing by a power of two loses nothing.
  const spread = high > low ? 2 ** Math.floor(Math.log2(high - low)) : 1;
  return { set, features, classCount: 0, labels, weights, totalWeight, centre, spread };
}

/** The weight of one observation: 1, unless the weights are amounts. */
export const rowWeightOf = ({ set: { counts }, totalWeight, labels }: TreeTrainingRows): number =>
  counts && !areRepeats(counts) ? totalWeight / labels.length : 1;

/** An upper bound on the bins of all features, blanks included, for sizing histograms before binning. */
export function maxTotalBins({ columns, rowCount }: Features, maxBins: number): number {
  const binsOf = (categories?: readonly string[]): number =>
    Math.min(categories ? categories.length + 1 : maxBins, MAX_BINS, rowCount) + 1;
  return columns.reduce((total, { categories }) => total + binsOf(categories), 0);
}

/** Bins the rows into a new shared memory, which also holds the regions that the caller asks for. */
export async function binData<Region extends string>(
  rows: TreeTrainingRows,
  { maxBins, leafSizes: { counts, ...leafSizes } }: { maxBins: number; leafSizes: LeafSizes },
  regions: Record<Region, number>,
  context: Context,
): Promise<{ data: BinnedData<Region>; binnings: FeatureBinning[] }> {
  const { set, features, classCount, labels, centre, spread } = rows;
  const rowCount = labels.length;
  const featureCount = features.columns.length;
  const { memory, at } = sharedMemory({
    byColumn: rowCount * featureCount,
    byRow: rowCount * featureCount,
    targets: rowCount * 8,
    weights: rowCount * 8,
    counts: counts ? rowCount * 4 : 0,
    repeatWeights: counts ? rowCount * 8 : 0,
    binning: binningScratchBytes(rowCount),
    ...regions,
  });
  const targets = new Float64Array(memory.buffer, at.targets, rowCount);
  for (let row = 0; row < rowCount; row++) targets[row] = (labels[row] - centre) / spread;
  const weights = new Float64Array(memory.buffer, at.weights, rowCount);
  weights.set(rows.weights);
  if (counts) {
    new Int32Array(memory.buffer, at.counts, rowCount).set(counts);
    new Float64Array(memory.buffer, at.repeatWeights, rowCount).set(weights.map((weight, row) => weight / counts[row]));
  }
  let folds: Uint8Array | undefined;
  const foldsOfRows = (): Uint8Array => {
    folds ??= foldOfEachRow(set, RANKING_FOLDS, createRandom(context.seed, 'category folds'));
    return folds;
  };
  const rowWeight = rowWeightOf(rows);
  const learnedWeights =
    rows.firstValidationRow === undefined ? weights : weights.slice().fill(0, rows.firstValidationRow);

  // One thread bins all features: copying a column to another would take about as long as binning it.
  const kernel = loadKernel<BinsKernel>('tree-bins', memory);
  const shared = {
    labels: classCount <= 2 ? { targets, weights: learnedWeights, rowWeight, foldsOfRows } : undefined,
    counts: set.counts,
    maxBins: Math.min(maxBins, MAX_BINS),
    seed: context.seed,
    memory,
    kernel,
    scratch: at.binning,
  };
  const binnings: FeatureBinning[] = [];
  const room = roomForValues(memory, at.binning, rowCount);
  for (const [index, feature] of features.columns.entries()) {
    await reportProgress(context, 'Binning features', index / featureCount);
    const job = { ...shared, categoryCount: feature.categories?.length, column: at.byColumn + index * rowCount };
    binnings.push(binOnce(feature, features, job, () => binFeature({ ...job, values: readValues(feature, room) })));
  }
  kernel.transpose(at.byColumn, rowCount, featureCount, at.byRow);
  const bins = binnings.map((binning) => binning.bins);
  const ordered = binnings.map((binning) => binning.ordered);
  const shape = { rowCount, featureCount, classCount, bins, ordered };
  return {
    data: {
      memory,
      at: { ...at, repeatWeights: counts ? at.repeatWeights : at.weights },
      ...shape,
      leafSizes: { ...leafSizes, isCounted: counts !== undefined },
    },
    binnings,
  };
}

/**
 * Repeats the regions for `count` workspaces. Once memory is laid out, `addresses` returns each workspace's own
 * addresses.
 */
export function workspacesOf<Region extends string>(
  sizes: Record<Region, number>,
  count: number,
): { regions: Record<string, number>; addresses(at: Record<string, number>): Record<Region, number>[] } {
  const workspaces = Array.from({ length: count }, (_, workspace) =>
    Object.keys(sizes).map((name) => [name, name + workspace]),
  );
  return {
    regions: Object.fromEntries(workspaces.flat().map(([name, own]) => [own, sizes[name as Region]])),
    addresses: (at) =>
      workspaces.map(
        (names) => Object.fromEntries(names.map(([name, own]) => [name, at[own]])) as Record<Region, number>,
      ),
  };
}

/** How long threads grow trees before they return, so that progress is reported and other fits can run. */
export const TIME_SLICE_MS = 250;

/** Reports progress, and stops if the work was cancelled. */
export async function reportProgress(context: Context, message: string, fraction?: number): Promise<void> {
  context.progress(message, fraction);
  await pause(context.signal);
}
