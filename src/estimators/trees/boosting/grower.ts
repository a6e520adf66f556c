import { createRandom, type Random } from '../../../numeric/random.js';
import { indexes } from '../../../numeric/stats.js';
import { atOnce, type Steps, stepwise } from '../../../numeric/steps.js';
import { type BinnedTree, BinnedTreeBuilder } from '../binned-tree.js';
import { TIME_SLICE_MS } from '../binning/training-data.js';
import { meanLoss } from '../losses/evaluate.js';
import { lossOf } from '../losses/index.js';
import type { LossRows, TreeLoss } from '../losses/loss.js';
import { boundsBelow, type LeafBounds, UNBOUNDED, within } from '../monotone.js';
import { drawFeatures, type TreeSplit } from '../split-search.js';
import { joinThreadTeam } from '../thread-team.js';
import { listedRows, type RowRange, rowsIn, spreadListed } from './rows.js';
import { ARGUMENT, type BoostData, type BoostSettings, BoostSteps, STEP } from './steps.js';

/** A round is an improvement only if it lowers the validation loss by more than this share. */
const TOLERANCE = 1e-4;
/** With fewer rows in each part, using several threads costs more time than it saves. */
const MIN_ROWS_A_PART = 512;
const ROWS_FOR_CHANCE_GAIN = 2047;

/** How far boosting has come. The scores of the rows are in shared memory. */
export interface BoostProgress {
  round: number;
  lastRound: number;
  /** Set if there is a validation set. Boosting then stops `patience` rounds after the best round. */
  stopping?: { rows: Int32Array; patience: number; minImprovement: number; bestLoss: number; bestRound: number };
  /** False during early-stopping trials, which need only the loss. */
  keepsTrees: boolean;
}

export interface BoostJob {
  data: BoostData;
  settings: BoostSettings;
  progress: BoostProgress;
  controlBlock: Int32Array;
}

interface BoostSlice {
  progress: BoostProgress;
  rounds: BinnedTree[][];
}

export const isFinished = ({ round, lastRound, stopping }: BoostProgress): boolean =>
  round >= lastRound || (stopping !== undefined && round - stopping.bestRound >= stopping.patience);

/**
 * Runs boosting rounds for one time slice, then returns so that the caller can report progress or abort. All threads
 * work on each tree. Only the leader of the thread team returns a result.
 */
export const boostTrees = stepwise(function* (job: BoostJob): Steps<BoostSlice | undefined> {
  const steps = new BoostSteps(job.data, job.settings);
  if (job.settings.parts === 1) return yield* growRounds(job, steps, () => steps.work(0));
  // A team works only on worker threads, whose event loops have nothing else to do.
  return joinThreadTeam(
    job.controlBlock,
    (part) => steps.work(part),
    (step) => atOnce(growRounds(job, steps, step)),
  );
});

function* growRounds({ data, settings, progress }: BoostJob, steps: BoostSteps, step: () => void): Steps<BoostSlice> {
  const grower = new BoostGrower(data, settings, steps, step, progress.keepsTrees);
  const { stopping } = progress;
  const rounds: BinnedTree[][] = [];
  const deadline = performance.now() + TIME_SLICE_MS;
  do {
    rounds.push(yield* grower.growRound(createRandom(settings.seed, 'round', progress.round++)));
    if (stopping) {
      const loss = meanLoss(grower.loss, grower.lossRows, stopping.rows);
      if (stopping.bestLoss - loss > Math.max(stopping.bestLoss * TOLERANCE, stopping.minImprovement))
        Object.assign(stopping, { bestLoss: loss, bestRound: progress.round });
    }
  } while (!isFinished(progress) && performance.now() < deadline);
  return { progress, rounds };
}

interface Node {
  ranges: RowRange[];
  depth: number;
  /** The number of its rows, counted as `LeafSizes` says. */
  size: number;
  sum: number;
  weight: number;
  /** Which of the slots holds its histograms. */
  slot: number;
  /** Set under monotone limits. */
  bounds?: LeafBounds;
  split?: TreeSplit;
  /** Set under path smoothing. */
  value?: number;
}

/** Sets every key at once, so that all nodes have the same hidden class in V8. */
function newNode(ranges: RowRange[], depth: number, size: number, sum: number, weight: number, slot: number): Node {
  return { ranges, depth, size, sum, weight, slot, bounds: undefined, split: undefined, value: undefined };
}

/** What the nodes of one tree share. */
interface Growth {
  binnedTree: BinnedTreeBuilder;
  features: Int32Array;
  random: Random;
}

class BoostGrower {
  readonly loss: TreeLoss;
  readonly lossRows: LossRows;
  /** A view of the whole shared memory, used to read lists of rows. */
  private readonly cells: Int32Array;
  /** Buffers for `goesLeft` of the splits that are found but not yet made. Each level has at most two. */
  private readonly sides: Uint8Array[];

  constructor(
    private readonly data: BoostData,
    private readonly settings: BoostSettings,
    private readonly steps: BoostSteps,
    private readonly step: () => void,
    private readonly keepsTrees: boolean,
  ) {
    const { memory, at, rowCount } = data;
    this.loss = lossOf(settings.loss);
    this.lossRows = {
      targets: new Float64Array(memory.buffer, at.targets, rowCount),
      weights: new Float64Array(memory.buffer, at.weights, rowCount),
      scores: new Float64Array(memory.buffer, at.scores, rowCount * settings.scoreCount),
      params: settings.loss.params,
    };
    this.cells = new Int32Array(memory.buffer);
    this.sides = Array.from({ length: 2 * settings.maxDepth }, () => new Uint8Array(256));
  }

  /** Grows one tree for each score. Trees with no split are left out, and a trial returns no trees. */
  *growRound(random: Random): Steps<BinnedTree[]> {
    if (this.loss.kernel?.beforeRound) this.run(STEP.beforeRound);
    const trees: BinnedTree[] = [];
    for (let score = 0; score < this.settings.scoreCount; score++) {
      const tree = this.growTree(score, random);
      if (tree) trees.push(tree);
      yield;
    }
    return trees;
  }

  private run(step: number): void {
    this.steps.stepArguments[ARGUMENT.step] = step;
    this.step();
  }

  /** Writes the node's ranges for the next step. Returns true if the node has enough rows to use several threads. */
  private publishRanges({ ranges }: Node): boolean {
    for (let part = 0; part < ranges.length; part++) this.steps.ranges.write(part, ranges[part]);
    return rowsIn(ranges) >= MIN_ROWS_A_PART * ranges.length;
  }

  private runOnRows(step: number, node: Node, operand: number): void {
    this.steps.stepArguments[ARGUMENT.step] = step;
    this.steps.stepArguments[ARGUMENT.operand] = operand;
    if (this.publishRanges(node)) this.step();
    else for (let part = 0; part < node.ranges.length; part++) this.steps.work(part);
  }

  private growTree(score: number, random: Random): BinnedTree | undefined {
    const { data, settings } = this;
    const { gradientKernel, stepArguments } = this.steps;
    stepArguments[ARGUMENT.score] = score;
    stepArguments[ARGUMENT.operand] = random.uint32();
    this.run(STEP.pairs);
    const ranges: RowRange[] = [];
    for (let part = 0; part < settings.parts; part++) ranges.push(this.steps.ranges.read(part));
    const root = newNode(ranges, 0, this.sizeOf(ranges), 0, 0, 0);
    if (!this.maySplit(root)) return undefined;
    const { spare, pairs } = data.at;
    const end = spreadListed(this.cells, ranges, ROWS_FOR_CHANCE_GAIN, spare);
    stepArguments[ARGUMENT.chance] = gradientKernel.chanceGain(
      spare,
      end,
      pairs,
      false,
      data.leafSizes.perObservation === 1,
    );
    const features = indexes(data.featureCount);
    this.findSplits([root], features, random);
    if (!root.split) return undefined;

    const binnedTree = new BinnedTreeBuilder(data);
    this.grow(root, { binnedTree, features, random });
    return this.keepsTrees ? binnedTree.finish(score) : undefined;
  }

  /** On small tables this runs millions of times, so it avoids closures and array destructuring. */
  private grow(node: Node, growth: Growth): number {
    const { data, settings } = this;
    const { binnedTree } = growth;
    const found = node.split;
    if (!found) {
      const value = settings.stepSize * within(node.value ?? this.bestValue(node), node.bounds ?? UNBOUNDED);
      this.runOnRows(STEP.addToScores, node, value);
      return binnedTree.addLeaf([value], this.keepsTrees ? this.coverOf(node) : 0);
    }
    const split = binnedTree.addSplit(found);
    this.steps.goesLeft.set(found.goesLeft);
    this.runOnRows(STEP.partition, node, found.feature);
    const left = this.childOf(node, found, 0);
    const right = this.childOf(node, found, 1);
    if (settings.directions)
      this.bound(node, found, [left, right], { directions: settings.directions, bins: data.bins });
    // Only the smaller child's rows are read. It takes the next slot and is grown first, which frees that slot again.
    const small = left.size <= right.size ? left : right;
    const large = small === left ? right : left;
    small.slot++;
    if (this.maySplit(large)) this.findSplits([small, large], growth.features, growth.random);
    const ofSmall = this.grow(small, growth);
    const ofLarge = this.grow(large, growth);
    return small === left
      ? binnedTree.setChildren(split, ofSmall, ofLarge)
      : binnedTree.setChildren(split, ofLarge, ofSmall);
  }

  private bound(
    node: Node,
    split: TreeSplit,
    children: Node[],
    limits: { directions: number[]; bins: number[] },
  ): void {
    const sideValue = (side: number): number => children[side].value ?? this.bestValue(children[side]);
    [children[0].bounds, children[1].bounds] = boundsBelow(node.bounds ?? UNBOUNDED, split, limits, sideValue);
  }

  private sizeOf(ranges: readonly RowRange[]): number {
    const { cells } = this;
    const { at, leafSizes } = this.data;
    let size = 0;
    for (const { first, end } of ranges) {
      if (!leafSizes.isCounted) size += (end - first) / 4;
      else for (let listed = first; listed < end; listed += 4) size += cells[(at.counts >>> 2) + cells[listed >>> 2]];
    }
    return size;
  }

  private coverOf({ ranges }: Node): number {
    if (!this.settings.isWeighted) return rowsIn(ranges);
    const { rowKernel } = this.steps;
    const { weights } = this.data.at;
    // The sum goes row by row, so that its rounding does not depend on the number of parts.
    let [active, idle] = [0, 0];
    for (const { first, end, idleFirst, idleEnd } of ranges) {
      active = rowKernel.sumOfRows(first, end, weights, active);
      idle = rowKernel.sumOfRows(idleFirst, idleEnd, weights, idle);
    }
    return active + idle;
  }

  private maySplit({ size, depth }: Node): boolean {
    return depth < this.settings.maxDepth && size >= 2 * this.data.leafSizes.min;
  }

  /** Finds the best split of each node. `nodes` is the root, or a node's smaller child followed by its larger one. */
  private findSplits(nodes: Node[], features: Int32Array, random: Random): void {
    const { stepArguments, tried, records } = this.steps;
    const { featuresPerSplit, minGain, directions, randomCuts, splitNoise } = this.settings;
    tried.fill(0);
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      if (!this.maySplit(node)) continue;
      // Where the loss refits its leaves, the sums of the search are not in the units of the bounds.
      if (directions) stepArguments.set((!this.loss.refitLeaf && node.bounds) || UNBOUNDED, ARGUMENT.low + 2 * index);
      drawFeatures(features, 0, featuresPerSplit, random);
      for (let i = 0; i < featuresPerSplit; i++) tried[index * features.length + features[i]] = 1;
    }
    if (randomCuts || splitNoise) stepArguments[ARGUMENT.seed] = random.uint32() >>> 1;
    stepArguments[ARGUMENT.slot] = nodes[0].slot;
    stepArguments[ARGUMENT.parentSlot] = nodes[1]?.slot ?? -1;
    stepArguments[ARGUMENT.isFilled] = +this.publishRanges(nodes[0]);
    if (stepArguments[ARGUMENT.isFilled]) this.run(STEP.fill);
    this.run(STEP.search);
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      // A tie goes to the earlier feature, just as it does inside a part.
      const best = records[index].reduce((a, b) =>
        b.rank > a.rank || (b.rank === a.rank && b.feature < a.feature) ? b : a,
      );
      if (best.found && best.meanGain > minGain) node.split = best.copy(this.sides[2 * node.depth + index]);
    }
  }

  /** The left child (`side` 0) or the right one. Call it right after the node's rows were partitioned. */
  private childOf(node: Node, { sizes, sums, weights }: TreeSplit, side: 0 | 1): Node {
    const ranges: RowRange[] = [];
    for (let part = 0; part < node.ranges.length; part++) {
      const left = this.steps.ranges.read(part);
      const { end, idleEnd } = node.ranges[part];
      ranges.push(side === 0 ? left : { first: left.end, end, idleFirst: left.idleEnd, idleEnd });
    }
    const child = newNode(ranges, node.depth + 1, sizes[side], sums[side], weights[side], node.slot);
    if (this.settings.pathSmoothing) child.value = this.smoothedValue(child, node);
    return child;
  }

  /**
   * The node's best value, shrunk toward its parent's, which has the weight of `pathSmoothing` rows. The root's value
   * is 0.
   */
  private smoothedValue(node: Node, { value: above = 0 }: Node): number {
    return above + ((this.bestValue(node) - above) * node.size) / (node.size + this.settings.pathSmoothing);
  }

  /** The value to add to the node's scores: a Newton step, unless the loss refits its leaves. */
  private bestValue({ ranges, sum, weight }: Node): number {
    const { loss } = this;
    if (loss.refitLeaf) return loss.refitLeaf(this.lossRows, listedRows(this.data.memory, ranges));
    const { maxStep } = loss.link;
    return Math.max(-maxStep, Math.min(sum / (weight + this.settings.regParam), maxStep));
  }
}
