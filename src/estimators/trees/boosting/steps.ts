import { loadKernel } from '../../../numeric/wasm.js';
import { type Bundle, jointBins, MAX_JOINT_BINS } from '../binning/bundles.js';
import type { BinnedData } from '../binning/training-data.js';
import { PAIR_BYTES } from '../gradient-pairs.js';
import type { FillKernel, GradientKernel, RowsKernel, Scales, SplitKernel } from '../kernels.js';
import { kernelOf } from '../losses/evaluate.js';
import { type LossChoice, lossOf } from '../losses/index.js';
import type { KernelRows, LossKernel } from '../losses/loss.js';
import { IN_ORDER, RECORD_BYTES, SplitRecord, splitScratchBytes } from '../split-search.js';
import { RANGE_BYTES, RangeBuffer, shareOf } from './rows.js';

export interface BoostSettings {
  loss: LossChoice;
  /** The number of trees in a round. */
  scoreCount: number;
  maxDepth: number;
  stepSize: number;
  regParam: number;
  /** False where every row weighs 1. */
  isWeighted: boolean;
  /** The minimum gain of a split, per unit of the node's weight, in the kernel's units. */
  minGain: number;
  subsamplingRate: number;
  featuresPerSplit: number;
  /** The next three are the options of `gbt` with the same names. 0 turns one off. */
  randomCuts: number;
  splitNoise: number;
  pathSmoothing: number;
  /** Set if there are monotone limits; see `directionsOf`. */
  directions?: number[];
  scales: Scales;
  /** The number of parts that each step is cut into. It does not change any result. */
  parts: number;
  seed: number;
}

export const STEP = { beforeRound: 0, pairs: 1, partition: 2, fill: 3, search: 4, addToScores: 5 };

/** Positions in the leader's `stepArguments`, which say what the next step is. */
export const ARGUMENT = {
  step: 0,
  /** The score whose tree is grown. */
  score: 1,
  /** For `pairs`: the seed that chooses rows. For `partition`: the feature of the split. For `addToScores`: the leaf's value. */
  operand: 2,
  /** For `search`: 1 if a `fill` step ran first; 0 if the node is too small for a separate step. */
  isFilled: 3,
  /** For `fill` and `search`: the slot for the node's histograms. */
  slot: 4,
  /** The slot of the node's parent, which then becomes its sibling's; -1 for a root. */
  parentSlot: 5,
  chance: 6,
  /** The bounds on the values of the node, and of its sibling. */
  low: 7,
  high: 8,
  siblingLow: 9,
  siblingHigh: 10,
  /** The seed of the node's random cuts and noise. Its sibling's is the next number. */
  seed: 11,
};

export interface BoostShape {
  rowCount: number;
  featureCount: number;
  totalBins: number;
  scoreCount: number;
  maxDepth: number;
  parts: number;
  isBundled: boolean;
  /** True when the loss's kernel has a `beforeRound`. */
  hasPerRound: boolean;
}

const SCRATCH_BYTES = splitScratchBytes(0);
/** The rows that kernels/tree-fill.ts copies at a time, and the room that they take. */
const BLOCK_ROWS = 2048;
const BLOCK_BYTES = BLOCK_ROWS * 48 + 64 + 256 * PAIR_BYTES;

/** The shared memory that boosting works in, in bytes. */
export const boostRegions = ({
  rowCount,
  featureCount,
  totalBins,
  scoreCount,
  maxDepth,
  parts,
  isBundled,
  hasPerRound,
}: BoostShape) => ({
  scores: rowCount * scoreCount * 8,
  perRound: hasPerRound ? rowCount * scoreCount * 8 : 0,
  pairs: rowCount * PAIR_BYTES,
  heldOut: rowCount,
  rows: rowCount * 4,
  idleRows: rowCount * 4,
  spare: rowCount * 4,
  idleSpare: rowCount * 4,
  ranges: parts * RANGE_BYTES,
  goesLeft: 256,
  blocks: parts * BLOCK_BYTES,
  offsets: featureCount * 4,
  /** One slot for each level of the tree, and one private slot for each part except the first. */
  histograms: (maxDepth + parts) * (totalBins + (isBundled ? (featureCount >> 1) * MAX_JOINT_BINS : 0)) * PAIR_BYTES,
  /** 1 for each feature that the node may split on, and the same for its sibling. */
  tried: featureCount * 2,
  records: parts * 2 * RECORD_BYTES,
  scratch: parts * SCRATCH_BYTES,
  stepArguments: Object.keys(ARGUMENT).length * 8,
});

/** `byRow` has a byte for each of the bundles. */
export type BoostData = BinnedData<keyof ReturnType<typeof boostRegions>> & { bundles: Bundle[] };

type BoostKernels = { rows: RowsKernel; gradients: GradientKernel; split: SplitKernel; fill: FillKernel };
const loaded = new WeakMap<WebAssembly.Memory, BoostKernels>();

/** The trials of one fit share their kernels. On a small table, making and warming up new ones is a large part of the work. */
function kernelsOn(memory: WebAssembly.Memory): BoostKernels {
  const kernels = loaded.get(memory) ?? {
    rows: loadKernel('tree-rows', memory),
    gradients: loadKernel('tree-gradients', memory),
    split: loadKernel('tree-split', memory),
    fill: loadKernel('tree-fill', memory),
  };
  loaded.set(memory, kernels);
  return kernels;
}

/** The steps of boosting that threads share. A part is a range of rows, or in `search` a range of bundles. */
export class BoostSteps {
  readonly rowKernel: RowsKernel;
  readonly gradientKernel: GradientKernel;
  private readonly lossKernel: LossKernel;
  private readonly splitKernel: SplitKernel;
  private readonly histogramKernel: FillKernel;
  /**
   * The rows for the next step. After `pairs` it holds the root's rows, and after `partition` the rows that go left.
   */
  readonly ranges: RangeBuffer;
  readonly goesLeft: Uint8Array;
  readonly stepArguments: Float64Array;
  readonly tried: Uint8Array;
  /** For the node and for its sibling: the best split in each part. */
  readonly records: SplitRecord[][];
  /**
   * The offset of each bundle's histogram in a slot. Its features' histograms follow it. The last number is the size of
   * a slot.
   */
  private readonly offsets = [0];
  private readonly featureOffsets: number[] = [];
  /** The first bundle of each part, followed by the number of bundles. */
  private readonly firstBundles: number[];
  /** The features of each part, ascending. */
  private readonly featuresOf: number[][];
  private readonly allParts: number[];

  constructor(
    private readonly data: BoostData,
    private readonly settings: BoostSettings,
  ) {
    const { memory, at, featureCount, bins, bundles } = data;
    const kernels = kernelsOn(memory);
    this.rowKernel = kernels.rows;
    this.gradientKernel = kernels.gradients;
    this.lossKernel = kernelOf(lossOf(settings.loss), memory);
    this.splitKernel = kernels.split;
    this.histogramKernel = kernels.fill;
    this.ranges = new RangeBuffer(memory, at.ranges, settings.parts);
    this.goesLeft = new Uint8Array(memory.buffer, at.goesLeft, 256);
    this.gradientKernel.setScales(...settings.scales);
    this.splitKernel.setScales(...settings.scales);
    this.splitKernel.setObservation(data.leafSizes.perObservation);
    this.stepArguments = new Float64Array(memory.buffer, at.stepArguments, Object.keys(ARGUMENT).length);
    this.tried = new Uint8Array(memory.buffer, at.tried, featureCount * 2);
    this.records = [0, 1].map((node) =>
      Array.from({ length: settings.parts }, (_, part) => {
        return new SplitRecord(memory, at.records + (part * 2 + node) * RECORD_BYTES);
      }),
    );
    // Every thread writes the same list.
    const list = new Uint32Array(memory.buffer, at.offsets, bundles.length);
    for (const [index, bundle] of bundles.entries()) {
      list[index] = this.offsets[index];
      let offset = this.offsets[index] + (bundle.length > 1 ? jointBins(bundle, bins) * PAIR_BYTES : 0);
      for (const feature of bundle) {
        this.featureOffsets[feature] = offset;
        offset += (bins[feature] + 1) * PAIR_BYTES;
      }
      this.offsets.push(offset);
    }
    this.allParts = [...Array(settings.parts).keys()];
    this.firstBundles = [
      ...this.allParts.map((part) => shareOf(bundles.length, part, settings.parts)[0]),
      bundles.length,
    ];
    this.featuresOf = this.allParts.map((part) =>
      bundles
        .slice(this.firstBundles[part], this.firstBundles[part + 1])
        .flat()
        .sort((a, b) => a - b),
    );
  }

  work(part: number): void {
    const step = this.stepArguments[ARGUMENT.step];
    if (step === STEP.search) this.search(part, this.firstBundles[part], this.firstBundles[part + 1]);
    else if (step === STEP.partition) this.partition(part);
    else if (step === STEP.fill) this.fill(this.ownSlot(part), 0, this.data.bundles.length, part, [part]);
    else if (step === STEP.addToScores) this.addToScores(part);
    else this.workOnAllRows(step, part);
  }

  private workOnAllRows(step: number, part: number): void {
    const { at, rowCount } = this.data;
    const { loss, parts, scoreCount } = this.settings;
    const [from, to] = shareOf(rowCount, part, parts);
    const rows: KernelRows = {
      range: [from, to, at.targets, at.repeatWeights, at.scores, at.pairs],
      params: loss.params,
      score: this.stepArguments[ARGUMENT.score],
      rowCount,
      scoreCount,
      perRound: at.perRound,
    };
    if (step === STEP.pairs) {
      this.chooseRows(part, from, to);
      this.lossKernel.writePairs(this.gradientKernel, rows);
      if (this.data.leafSizes.isCounted) this.gradientKernel.recountRun(from, to, at.counts, at.pairs);
    } else this.lossKernel.beforeRound?.(this.gradientKernel, rows);
  }

  private chooseRows(part: number, from: number, to: number): void {
    const { at } = this.data;
    const [first, idleFirst] = [at.rows + from * 4, at.idleRows + from * 4];
    const [share, seed] = [this.settings.subsamplingRate, this.stepArguments[ARGUMENT.operand]];
    const count = this.rowKernel.chooseRows(from, to, at.heldOut, share, seed, first, idleFirst);
    const idleCount = to - from - count;
    this.ranges.write(part, { first, end: first + count * 4, idleFirst, idleEnd: idleFirst + idleCount * 4 });
  }

  private partition(part: number): void {
    const { at, rowCount } = this.data;
    const { first, end, idleFirst, idleEnd } = this.ranges.read(part);
    const bins = at.byColumn + this.stepArguments[ARGUMENT.operand] * rowCount;
    const spare = at.spare + first - at.rows;
    const idleSpare = at.idleSpare + idleFirst - at.idleRows;
    this.ranges.write(part, {
      first,
      end: this.rowKernel.partition(first, end, bins, 1, at.goesLeft, spare),
      idleFirst,
      idleEnd: this.rowKernel.partition(idleFirst, idleEnd, bins, 1, at.goesLeft, idleSpare),
    });
  }

  private addToScores(part: number): void {
    const { first, end, idleFirst, idleEnd } = this.ranges.read(part);
    const scores = this.data.at.scores + this.stepArguments[ARGUMENT.score] * this.data.rowCount * 8;
    this.rowKernel.addToRows(first, end, scores, this.stepArguments[ARGUMENT.operand]);
    this.rowKernel.addToRows(idleFirst, idleEnd, scores, this.stepArguments[ARGUMENT.operand]);
  }

  private slotAt(slot: number): number {
    return this.data.at.histograms + slot * this.offsets[this.data.bundles.length];
  }

  /**
   * The slot that a part fills from its own rows. The first part uses the node's slot, and the others use their private
   * slots.
   */
  private ownSlot(part: number): number {
    return this.slotAt(part === 0 ? this.stepArguments[ARGUMENT.slot] : this.settings.maxDepth + part);
  }

  /** Fills the histograms of the bundles `from` up to `to`, with the rows of the parts in `sources`. */
  private fill(histograms: number, from: number, to: number, part: number, sources: readonly number[]): void {
    const { at, bundles } = this.data;
    const block = at.blocks + part * BLOCK_BYTES;
    this.rowKernel.clear(histograms + this.offsets[from], this.offsets[to] - this.offsets[from]);
    for (const source of sources) {
      const { first, end } = this.ranges.read(source);
      this.histogramKernel.fillAll(
        first,
        end,
        at.byRow + from,
        bundles.length,
        at.pairs,
        at.offsets + from * 4,
        to - from,
        histograms,
        block,
        BLOCK_ROWS,
      );
    }
  }

  /** Completes a node's histograms, gets its sibling's by subtraction, and scans both. */
  private search(part: number, from: number, to: number): void {
    const { stepArguments, offsets, rowKernel } = this;
    const { bundles } = this.data;
    const own = this.ownSlot(0);
    const bytes = offsets[to] - offsets[from];
    if (stepArguments[ARGUMENT.isFilled]) {
      for (let other = 1; other < this.settings.parts; other++)
        this.histogramKernel.merge(own + offsets[from], this.ownSlot(other) + offsets[from], bytes);
    } else this.fill(own, from, to, part, this.allParts);
    for (let index = from; index < to; index++) if (bundles[index].length > 1) this.takeMargins(index, own);
    this.scan(0, own, part);
    if (stepArguments[ARGUMENT.parentSlot] < 0) return;
    const parent = this.slotAt(stepArguments[ARGUMENT.parentSlot]);
    rowKernel.subtract(parent + offsets[from], own + offsets[from], bytes);
    this.scan(1, parent, part);
  }

  private takeMargins(index: number, histograms: number): void {
    const { bins, bundles } = this.data;
    let run = jointBins(bundles[index], bins);
    const joint = histograms + this.offsets[index];
    const jointEnd = joint + run * PAIR_BYTES;
    for (const feature of bundles[index]) {
      run /= bins[feature] + 1;
      this.rowKernel.addMargin(joint, jointEnd, bins[feature] + 1, run, histograms + this.featureOffsets[feature]);
    }
  }

  private scan(node: 0 | 1, histograms: number, part: number): void {
    const { at, bins, ordered, featureCount } = this.data;
    const { directions, randomCuts, splitNoise } = this.settings;
    const low = this.stepArguments[ARGUMENT.low + 2 * node];
    const high = this.stepArguments[ARGUMENT.high + 2 * node];
    const record = this.records[node][part];
    record.reset();
    const noise = splitNoise && splitNoise * Math.sqrt(this.stepArguments[ARGUMENT.chance]);
    this.splitKernel.setRandomness(this.stepArguments[ARGUMENT.seed] + node, randomCuts, noise);
    this.splitKernel.setRules(this.data.leafSizes.min, 0, this.settings.regParam, at.scratch + part * SCRATCH_BYTES);
    for (const feature of this.featuresOf[part]) {
      if (!this.tried[node * featureCount + feature]) continue;
      const chance = ordered[feature] ? IN_ORDER : this.stepArguments[ARGUMENT.chance];
      if (directions) this.splitKernel.setLimits(directions[feature], low, high);
      this.splitKernel.scanSums(
        histograms + this.featureOffsets[feature],
        bins[feature],
        feature,
        chance,
        record.address,
      );
    }
  }
}
