import { createRandom } from '../../../numeric/random.js';
import { countBelow, sum, tally } from '../../../numeric/stats.js';
import type { BinsKernel } from '../kernels.js';

/** A bin is one byte, and one bin is kept for blanks. */
export const MAX_BINS = 255;
const SAMPLE_ROWS_A_BIN = 64;
const MIN_SAMPLE_ROWS = 10_000;
/** For `tabulateSteps` of kernels/tree-bins.ts. */
export const STEP_TABLE_BYTES = 4096;
const SAMPLE_BYTES = (MAX_BINS * SAMPLE_ROWS_A_BIN + 2) * 8;
/** Scratch holds the edges, the kernel's table, a sample with the room to sort it, and a copy of one feature. */
const TABLE_AT = 256 * 8;
const TALLIES_AT = TABLE_AT + STEP_TABLE_BYTES;
const SAMPLE_AT = TALLIES_AT + 8 * 256 * 4;
const COPY_AT = SAMPLE_AT + 2 * SAMPLE_BYTES;
/** A buffer for one feature's values. Values that are written to it need not be copied again for binning. */
export const roomForValues = (memory: WebAssembly.Memory, scratch: number, rowCount: number): Float64Array =>
  new Float64Array(memory.buffer, scratch + COPY_AT, rowCount);
export const binningScratchBytes = (rowCount: number): number => COPY_AT + (rowCount + 1) * 8;

/** If a feature has more categories than bins, they are ranked by their mean label and share this many bins. */
const RANKED_BINS = 32;
export const RANKING_FOLDS = 5;
const PRIOR_ROWS = 10;

/** How one feature's values map to the bins 0 to `bins - 1`. Blanks have the bin `bins`. */
export interface FeatureBinning {
  bins: number;
  /** False when any set of bins may go left, and not only the first few. */
  ordered: boolean;
  /** For numbers: the greatest value of each bin but the last. */
  edges?: Float64Array;
  /** For categories: the bin of each code, the unseen one included, or -1 for none. */
  binOfCode?: Int16Array;
}

export interface BinningJob {
  values: Float64Array;
  categoryCount?: number;
  /** Set if categories may be ranked by their mean label. */
  labels?: {
    targets: Float64Array;
    weights: Float64Array;
    /** The weight of one observation. */
    rowWeight: number;
    foldsOfRows(): Uint8Array;
  };
  /** How many rows each row counts as, where that is not 1. */
  counts?: Float64Array;
  maxBins: number;
  seed: number;
  memory: WebAssembly.Memory;
  kernel: BinsKernel;
  scratch: number;
  /** Where to write each row's bin. */
  column: number;
}

export function binFeature(job: BinningJob): FeatureBinning {
  const { values, categoryCount, labels } = job;
  if (categoryCount === undefined) return binNumbers(job, values, job.maxBins);
  const counts = job.counts ? weighCodes(values, categoryCount + 1, job.counts) : tally(values, categoryCount + 1);
  const seen = [...counts.keys()].filter((code) => counts[code] > 0);
  if (labels && seen.length > MAX_BINS) return binByMeanLabel(job, counts.length, labels);

  // Each category has a bin. Where there are too many, the rarest share the last one with those never seen.
  const binOfCode = new Int16Array(counts.length).fill(seen.length > MAX_BINS ? MAX_BINS - 1 : -1);
  seen.sort((a, b) => counts[b] - counts[a]);
  for (const [bin, code] of seen.slice(0, MAX_BINS).entries()) binOfCode[code] = bin;
  const bins = Math.min(seen.length, MAX_BINS);
  const column = new Uint8Array(job.memory.buffer, job.column, values.length);
  for (let row = 0; row < values.length; row++) column[row] = values[row] >= 0 ? binOfCode[values[row]] : bins;
  return { bins, ordered: false, binOfCode };
}

function weighCodes(codes: Float64Array, size: number, counts: Float64Array): number[] {
  const totals = new Array<number>(size).fill(0);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) totals[codes[row]] += counts[row];
  return totals;
}

function binNumbers(job: BinningJob, values: Float64Array, maxBins: number): FeatureBinning & { edges: Float64Array } {
  const { kernel, memory, scratch } = job;
  const copy = new Float64Array(memory.buffer, scratch + COPY_AT, values.length + 1);
  if (values.buffer !== copy.buffer || values.byteOffset !== copy.byteOffset) copy.set(values);
  copy[values.length] = Number.NaN;
  const slots = new Float64Array(memory.buffer, scratch, 256);
  kernel.findExtent(copy.byteOffset, copy.length & ~1, scratch);
  const sample = sampleOf(copy.subarray(0, -1), slots.subarray(0, 2), maxBins, job.seed);
  // The same seed draws the same rows, so these are the counts of the sampled values.
  const counts = job.counts && sampleOf(job.counts, Float64Array.of(1, 1), maxBins, job.seed);
  const edges = findEdges(distinctValues(sample, job, counts), maxBins);
  slots.fill(Number.POSITIVE_INFINITY).set(edges);
  kernel.tabulateSteps(scratch, edges.length, scratch + TABLE_AT);
  kernel.binValues(copy.byteOffset, values.length, scratch, edges.length, scratch + TABLE_AT, job.column);
  return { bins: edges.length + 1, ordered: true, edges };
}

let latestDraw = { key: '', rows: new Int32Array() };

/**
 * Draws one row from each of `size` equal ranges. The result is cached, because every feature of a fit needs the same
 * rows.
 */
function drawnRows(rowCount: number, size: number, seed: number): Int32Array {
  const key = `${rowCount} ${size} ${seed}`;
  if (latestDraw.key !== key) {
    const random = createRandom(seed, 'bins');
    latestDraw = { key, rows: new Int32Array(size).map((_, run) => (run + random.next()) * (rowCount / size)) };
  }
  return latestDraw.rows;
}

/**
 * A sample from which to choose the edges. It always has the minimum and maximum, so that a rare flag keeps its bin.
 */
function sampleOf(values: Float64Array, extent: Float64Array, maxBins: number, seed: number): Float64Array {
  const size = Math.max(maxBins * SAMPLE_ROWS_A_BIN, MIN_SAMPLE_ROWS);
  if (values.length <= size) return values;
  const rows = drawnRows(values.length, size, seed);
  const sample = new Float64Array(size + 2);
  for (let i = 0; i < size; i++) sample[i] = values[rows[i]];
  sample.set(extent, size);
  return sample;
}

/** Ascending values, and how many rows have each. */
interface Distinct {
  values: Float64Array;
  rows: Float64Array;
}

function distinctValues(
  sample: Float64Array,
  { memory, kernel, scratch }: BinningJob,
  counts?: Float64Array,
): Distinct {
  const at = scratch + SAMPLE_AT;
  new Float64Array(memory.buffer, at, sample.length).set(sample);
  const count = kernel.sortPresent(at, sample.length, at + SAMPLE_BYTES, scratch + TALLIES_AT);
  const sorted = new Float64Array(memory.buffer, at, count);
  const rows = new Float64Array(sorted.length);
  let distinct = 0;
  for (let i = 0; i < sorted.length; i++) {
    if (i === 0 || sorted[i] !== sorted[distinct - 1]) sorted[distinct++] = sorted[i];
    if (!counts) rows[distinct - 1]++;
  }
  const values = sorted.subarray(0, distinct);
  for (let i = 0; counts && i < sample.length; i++) {
    if (!Number.isNaN(sample[i])) rows[countBelow(values, sample[i])] += counts[i];
  }
  return { values, rows: rows.subarray(0, distinct) };
}

/** Edges halfway between neighbouring values, which make at most `maxBins` bins of about equal size. */
function findEdges({ values, rows }: Distinct, maxBins: number): Float64Array {
  const distinct = values.length;
  // A value that fills more than a bin counts as one bin, which leaves the others to the remaining values.
  let size = distinct <= maxBins ? 0 : sum(rows) / maxBins;
  for (let last = Number.POSITIVE_INFINITY; size > 0 && size < last * 0.999; ) {
    let capped = 0;
    for (let i = 0; i < distinct; i++) capped += Math.min(rows[i], size);
    [last, size] = [size, capped / maxBins];
  }

  const edges: number[] = [];
  for (let i = 1, filled = 0; i < distinct && edges.length < maxBins - 1; i++) {
    const count = rows[i - 1];
    const nextCount = Math.min(rows[i], size);
    filled += Math.min(count, size);
    if (count < size && filled + nextCount / 2 < size * (edges.length + 1)) continue;
    const [below, above] = [values[i - 1], values[i]];
    const middle = below / 2 + above / 2;
    edges.push(middle >= below && middle < above ? middle : below);
  }
  return Float64Array.from(edges);
}

/**
 * Bins categories by their mean label. A training row is binned by the mean over the other folds, so a tree cannot
 * read the row's own label off a rare category. New rows are binned by the mean over all folds.
 */
function binByMeanLabel(job: BinningJob, codes: number, labels: NonNullable<BinningJob['labels']>): FeatureBinning {
  const { values } = job;
  const { targets, weights } = labels;
  let [totalSum, totalWeight] = [0, 0];
  for (let row = 0; row < values.length; row++) {
    totalSum += weights[row] * targets[row];
    totalWeight += weights[row];
  }
  const folds = labels.foldsOfRows();
  const sums = new Float64Array(codes * RANKING_FOLDS);
  const masses = new Float64Array(codes * RANKING_FOLDS);
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    sums[values[row] * RANKING_FOLDS + folds[row]] += weights[row] * (targets[row] - totalSum / totalWeight);
    masses[values[row] * RANKING_FOLDS + folds[row]] += weights[row];
  }
  const meanWithout = (code: number, leftOut: number): number => {
    let [sum, mass] = [0, PRIOR_ROWS * labels.rowWeight];
    for (let fold = 0; fold < RANKING_FOLDS; fold++) {
      if (fold === leftOut) continue;
      sum += sums[code * RANKING_FOLDS + fold];
      mass += masses[code * RANKING_FOLDS + fold];
    }
    return sum / mass;
  };
  const means = values.map((code, row) => (Number.isNaN(code) ? code : meanWithout(code, folds[row])));
  const { bins, edges } = binNumbers(job, means, RANKED_BINS);
  const binOfCode = new Int16Array(codes).map((_, code) => countBelow(edges, meanWithout(code, -1)));
  return { bins, ordered: true, binOfCode };
}
