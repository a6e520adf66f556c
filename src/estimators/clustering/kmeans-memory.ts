import type { Features } from '../../core/table/table.js';
import { type Parallelism, runJobs } from '../../numeric/parallel.js';
import { inTurns, mapInSteps, type Steps } from '../../numeric/steps.js';
import { loadKernel, sharedMemory } from '../../numeric/wasm.js';
import { assignBlocks, type Block, type KMeansKernel } from './jobs.js';
import { distinctPoints, type Points } from './points.js';

/** Blocks depend on the number of points alone, so that sums are the same on any number of threads. */
const POINTS_PER_BLOCK = 16_384;
const MAX_BLOCKS = 16;
/** In points × features × centres. A smaller pass takes less time than a message to a thread. */
const MIN_THREADED_WORK = 2e7;
const TILE = 4;

/** A range of points in the kernel's memory, with the kernel's working arrays for them. */
export interface KernelPoints extends Points {
  readonly labels: Int32Array;
  readonly slacks: Float64Array;
  /** Squared distances, for choosing starting centres. */
  readonly nearest: Float64Array;
  readonly kmeansMemory: KMeansMemory;
}

/** What a pass changed. For each cluster: points, weight, then the sum of offsets from its centre. */
export interface Pass {
  tallies: Float64Array;
  cost: number;
}

export function slicePoints(points: KernelPoints, from: number, to: number): KernelPoints {
  return {
    ...points,
    count: to - from,
    values: points.values.subarray(from * points.width, to * points.width),
    weights: points.weights.subarray(from, to),
    labels: points.labels.subarray(from, to),
    slacks: points.slacks.subarray(from, to),
    nearest: points.nearest.subarray(from, to),
  };
}

/** The size of the sample on which starts are compared, for a large table. */
export const sampleSize = (k: number): number => Math.max(20_000, 500 * k);
export const isLarge = (count: number, k: number): boolean => count > 2.5 * sampleSize(k);

/** The memory of one fit: its points, room for a sample of them, and up to `k` centres. */
export class KMeansMemory {
  readonly points: KernelPoints;
  readonly spare: KernelPoints;
  private readonly memory: WebAssembly.Memory;
  private readonly at: Record<'centres' | 'tiles' | 'drifts' | 'tallies', number>;
  private readonly kernel: KMeansKernel;

  constructor(count: number, width: number, k: number) {
    const total = count + (isLarge(count, k) ? sampleSize(k) + 1 : 0);
    const { memory, at } = sharedMemory({
      values: total * width * 8,
      weights: total * 8,
      labels: total * 4,
      slacks: total * 8,
      nearest: total * 8,
      centres: k * width * 8,
      tiles: (k + TILE) * width * 8,
      drifts: k * 8,
      tallies: MAX_BLOCKS * k * (width + 2) * 8,
    });
    this.memory = memory;
    this.at = at;
    this.kernel = loadKernel('kmeans', memory);
    const all: KernelPoints = {
      count: total,
      width,
      values: this.doubles(at.values, total * width),
      weights: this.doubles(at.weights, total),
      labels: new Int32Array(memory.buffer, at.labels, total),
      slacks: this.doubles(at.slacks, total),
      nearest: this.doubles(at.nearest, total),
      kmeansMemory: this,
    };
    this.points = slicePoints(all, 0, count);
    this.spare = slicePoints(all, count, total);
  }

  /** Lowers `points.nearest` to the squared distance from `centre`, into `out`. Returns the weighted total. */
  shorten(points: KernelPoints, centre: Float64Array, out: Float64Array = points.nearest): number {
    const { values, weights, nearest, count, width } = points;
    this.doubles(this.at.centres, width).set(centre);
    const offsets = [values, weights, nearest, out].map((array) => array.byteOffset);
    return this.kernel.shorten(...offsets, count, width, this.at.centres);
  }

  /** Moves points to their nearest centres. `drifts` says how much slack each cluster's points may have lost. */
  async assign(points: KernelPoints, centres: Float64Array, drifts: Float64Array, on: Parallelism): Promise<Pass> {
    const { count, width } = points;
    const k = drifts.length;
    this.writeCentres(centres, drifts, width);
    const size = k * (width + 2);
    const blockCount = Math.min(MAX_BLOCKS, Math.ceil(count / POINTS_PER_BLOCK));
    const partial = this.doubles(this.at.tallies, blockCount * size).fill(0);
    const blocks = Array.from({ length: blockCount }, (_, index): Block => {
      const [from, to] = [index, index + 1].map((edge) => Math.floor((edge * count) / blockCount));
      const { values, weights, labels, slacks } = points;
      return [
        ...[values.byteOffset + from * width * 8, weights.byteOffset + from * 8],
        ...[labels.byteOffset + from * 4, slacks.byteOffset + from * 8],
        ...[to - from, width, k, this.at.centres, this.at.tiles, this.at.drifts, this.at.tallies + index * size * 8],
      ];
    });

    const threads = count * width * k < MIN_THREADED_WORK ? 1 : Math.min(on.threads, blockCount);
    const costs =
      threads > 1
        ? await this.assignOnThreads(blocks, threads, on)
        : await inTurns(
            mapInSteps(blocks, (block) => this.kernel.assign(...block)),
            on.signal,
          );
    const tallies = new Float64Array(size);
    for (let i = 0; i < partial.length; i++) tallies[i % size] += partial[i];
    return { tallies, cost: costs.reduce((a, b) => a + b) };
  }

  private async assignOnThreads(blocks: Block[], threads: number, on: Parallelism): Promise<number[]> {
    const edge = (thread: number): number => Math.floor((thread * blocks.length) / threads);
    const shares = Array.from({ length: threads }, (_, thread) => ({
      memory: this.memory,
      blocks: blocks.slice(edge(thread), edge(thread + 1)),
    }));
    return (await runJobs('assignBlocks', assignBlocks, shares, on)).flat();
  }

  private writeCentres(centres: Float64Array, drifts: Float64Array, width: number): void {
    const k = drifts.length;
    this.doubles(this.at.centres, centres.length).set(centres);
    this.doubles(this.at.drifts, k).set(drifts);
    const tiles = this.doubles(this.at.tiles, (k + TILE) * width).fill(Number.POSITIVE_INFINITY);
    for (let centre = 0; centre < k; centre++) {
      const start = (centre - (centre % TILE)) * width + (centre % TILE);
      for (let j = 0; j < width; j++) tiles[start + j * TILE] = centres[centre * width + j];
    }
  }

  private doubles(offset: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, offset, length);
  }
}

/** The distinct rows, ready for k-means with up to `k` centres. */
export const kernelPoints = (features: Features, k: number): Steps<KernelPoints> =>
  distinctPoints(features, (count, width) => new KMeansMemory(count, width, Math.min(k, count)).points);
