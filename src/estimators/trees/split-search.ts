import type { Random } from '../../numeric/random.js';

export const RECORD_BYTES = 64 + 256;
/** A list of features has two u32 for each; see kernels/tree-rows.ts. */
export const LISTED_FEATURE_BYTES = 8;
/** The `chance` that tells kernels/tree-split.ts not to reorder a feature's bins. */
export const IN_ORDER = -1;

export const splitScratchBytes = (classCount: number): number => 256 + 256 * 8 + 2 * 8 * (classCount + 1);

export interface TreeSplit {
  feature: number;
  /** -1 in a split of categories. */
  lastLeftBin: number;
  /** 1 for each bin that goes left. */
  goesLeft: Uint8Array;
  gain: number;
  /** Of the left side, then of the right. */
  weights: ArrayLike<number>;
  sums: ArrayLike<number>;
  /** The number of rows on each side, counted as `LeafSizes` says. */
  sizes: ArrayLike<number>;
}

/** The best split of a node so far, as kernels/tree-split.ts writes it. */
export class SplitRecord implements TreeSplit {
  private readonly numbers: Float64Array;
  private readonly wholes: Int32Array;
  readonly goesLeft: Uint8Array;
  readonly weights: Float64Array;
  readonly sums: Float64Array;
  readonly sizes: Int32Array;

  constructor(
    memory: WebAssembly.Memory,
    readonly address: number,
  ) {
    this.numbers = new Float64Array(memory.buffer, address, 2);
    this.weights = new Float64Array(memory.buffer, address + 16, 2);
    this.sums = new Float64Array(memory.buffer, address + 32, 2);
    this.wholes = new Int32Array(memory.buffer, address + 48, 2);
    this.sizes = new Int32Array(memory.buffer, address + 56, 2);
    this.goesLeft = new Uint8Array(memory.buffer, address + 64, 256);
  }

  reset(): void {
    this.numbers[0] = Number.NEGATIVE_INFINITY;
  }

  get found(): boolean {
    return this.rank > Number.NEGATIVE_INFINITY;
  }

  get rank(): number {
    return this.numbers[0];
  }

  get gain(): number {
    return this.numbers[1];
  }

  get feature(): number {
    return this.wholes[0];
  }

  get lastLeftBin(): number {
    return this.wholes[1];
  }

  /** The gain for each unit of the node's weight. Rounding can take a gain of 0 just below it. */
  get meanGain(): number {
    return Math.max(this.gain, 0) / (this.weights[0] + this.weights[1]);
  }

  /** The caller supplies the buffer `goesLeft`, because allocating one costs more than searching a small node. */
  copy(goesLeft: Uint8Array): TreeSplit {
    const { feature, lastLeftBin, gain, weights, sums, sizes } = this;
    goesLeft.set(this.goesLeft);
    return {
      feature,
      lastLeftBin,
      gain,
      goesLeft,
      weights: [weights[0], weights[1]],
      sums: [sums[0], sums[1]],
      sizes: [sizes[0], sizes[1]],
    };
  }
}

/** A partial shuffle. It fills the positions `from` to `to - 1` with features drawn from position `from` onward. */
export function drawFeatures(features: Int32Array, from: number, to: number, random: Random): void {
  for (let position = from; position < to; position++) {
    const other = position + random.below(features.length - position);
    const feature = features[other];
    features[other] = features[position];
    features[position] = feature;
  }
}
