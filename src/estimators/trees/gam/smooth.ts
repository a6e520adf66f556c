// An additive model on binned rows: a smooth effect for each feature, fitted by backfitting (Hastie and Tibshirani 1990).
// Each effect learns its own penalty by the evidence updates of MacKay 1992.

import { dot } from '../../../numeric/cholesky.js';
import { median, sum } from '../../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../../numeric/steps.js';
import { type BinnedTree, BinnedTreeBuilder } from '../binned-tree.js';
import type { FeatureBinning } from '../binning/binning.js';
import type { BinnedData } from '../binning/training-data.js';
import { linearise } from '../losses/evaluate.js';
import type { LossRows, TreeLoss } from '../losses/loss.js';
import type { TreeSplit } from '../split-search.js';
import { type Group, smoothTerm } from './smooth-basis.js';

const [MIN_SWEEPS, MAX_SWEEPS] = [8, 16];
/** Rows times features times sweeps. */
const WORK = 5e7;
/** Effects start with this share of the noise's variance. */
const FIRST_VARIANCE = 0.05;
/** Each group's variance is shrunk toward the median of its kind, which counts as this many degrees of freedom. */
const POOLING = 0.3;
/** Neighbouring bins whose effects differ by less than this share of the noise share a leaf. */
const RESOLUTION = 0.01;
/** The largest Newton step, for a link that needs a limit. */
const MAX_STEP = 1;

/** The fit takes Newton steps, which a loss that refits its leaves does not support. */
export const suitsSmooth = (loss: TreeLoss): boolean => !loss.refitLeaf;

export interface SmoothJob {
  data: BinnedData;
  binnings: readonly FeatureBinning[];
  loss: TreeLoss;
  /** A held-out row has the weight 0. The scores hold their starting values, and the fit adds the effects to them. */
  rows: LossRows;
  /** The weight of one observation. */
  rowWeight: number;
}

function sumByBin(bins: Uint8Array, values: Float64Array, size: number): Float64Array {
  const sums = new Float64Array(size);
  for (let row = 0; row < bins.length; row++) sums[bins[row]] += values[row];
  return sums;
}

function addByBin(bins: Uint8Array, effects: Float64Array, scores: Float64Array): void {
  for (let row = 0; row < bins.length; row++) scores[row] += effects[bins[row]];
}

function takeStep(
  bins: Uint8Array,
  steps: Float64Array,
  negativeGradients: Float64Array,
  hessians: Float64Array,
): void {
  for (let row = 0; row < bins.length; row++) negativeGradients[row] -= hessians[row] * steps[bins[row]];
}

function shiftScores(
  step: number,
  scores: Float64Array,
  negativeGradients: Float64Array,
  hessians: Float64Array,
): void {
  for (let row = 0; row < scores.length; row++) {
    scores[row] += step;
    negativeGradients[row] -= hessians[row] * step;
  }
}

/** Moves `effects` toward `fitted` by at most `maxStep`. Overwrites `fitted` with the steps taken, and returns it. */
function moveToward(fitted: Float64Array, effects: Float64Array, maxStep: number): Float64Array {
  for (let bin = 0; bin < fitted.length; bin++) {
    fitted[bin] = Math.max(-maxStep, Math.min(fitted[bin] - effects[bin], maxStep));
    effects[bin] += fitted[bin];
  }
  return fitted;
}

function learnVariances(groups: readonly Group[]): void {
  for (const kind of new Set(groups.map((group) => group.kind))) {
    const alike = groups.filter((group) => group.kind === kind);
    const typical = median(alike.map(({ variance }) => variance));
    for (const group of alike) group.variance = (group.squares + POOLING * typical) / (group.degrees + POOLING);
  }
}

/** Writes one feature's effects as a tree that halves its bins, and rounds `effects` to what that tree gives. */
function asTree(
  data: BinnedData,
  { feature, score, gain }: { feature: number; score: number; gain: number },
  effects: Float64Array,
  masses: Float64Array,
  resolution: number,
): BinnedTree {
  const tree = new BinnedTreeBuilder(data);
  const isOrdered = data.ordered[feature];
  // Contributions divide by a leaf's cover, so it must be above 0.
  const minCover = sum(masses) * 1e-9;
  const split = (last: number, ownGain = 0): number => {
    const goesLeft = new Uint8Array(effects.length).fill(1, 0, last + 1);
    return tree.addSplit({ feature, lastLeftBin: isOrdered ? last : -1, goesLeft, gain: ownGain } as TreeSplit);
  };
  const grow = (from: number, to: number, ownGain = 0): number => {
    const [own, weights] = [effects.subarray(from, to), masses.subarray(from, to)];
    if (Math.max(...own) - Math.min(...own) <= resolution) {
      own.fill(sum(weights) > 0 ? dot(own, weights) / sum(weights) : own[0]);
      return tree.addLeaf([own[0]], Math.max(sum(weights), minCover));
    }
    const middle = (from + to) >> 1;
    return tree.setChildren(split(middle - 1, ownGain), grow(from, middle), grow(middle, to));
  };
  if (isOrdered) grow(0, effects.length, gain);
  // A category that training never saw goes right, and has no effect.
  else tree.setChildren(split(effects.length, gain), grow(0, effects.length), tree.addLeaf([0], minCover));
  return tree.finish(score);
}

/** Returns a tree for each feature and score, and the intercept to add to each score's starting value. */
export function* fitSmooth(job: SmoothJob): Steps<{ trees: BinnedTree[]; intercepts: number[] }> {
  const { data, binnings, loss, rows, rowWeight } = job;
  const { weights, scores } = rows;
  const { memory, at, rowCount } = data;
  const columns = binnings.map((_, index) => new Uint8Array(memory.buffer, at.byColumn + index * rowCount, rowCount));
  const masses = yield* mapInSteps(columns, (bins, feature) => sumByBin(bins, weights, binnings[feature].bins + 1));
  const [negativeGradients, hessians] = [new Float64Array(rowCount), new Float64Array(rowCount)];
  const updateDerivatives = (score: number): number =>
    Math.max(linearise(loss, rows, score, negativeGradients, hessians), 1e-12);
  const variance = FIRST_VARIANCE * updateDerivatives(0);
  const terms: ReturnType<typeof smoothTerm>[][] = [];
  while (terms.length < scores.length / rowCount)
    terms.push(yield* mapInSteps(binnings, (binning, feature) => smoothTerm(binning, masses[feature], variance)));
  const parts = terms.map((ofScore, score) => ({
    own: scores.subarray(score * rowCount, (score + 1) * rowCount),
    terms: ofScore,
    effects: masses.map(({ length }) => new Float64Array(length)),
    hessians: masses,
    intercept: 0,
    noise: 1,
  }));
  const maxStep = Number.isFinite(loss.link.maxStep) ? MAX_STEP : Number.POSITIVE_INFINITY;

  const sweeps = Math.max(MIN_SWEEPS, Math.min(WORK / (scores.length * columns.length), MAX_SWEEPS));
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const [score, part] of parts.entries()) {
      part.noise = updateDerivatives(score);
      const interceptStep = Math.max(-maxStep, Math.min(sum(negativeGradients) / sum(hessians) || 0, maxStep));
      part.intercept += interceptStep;
      shiftScores(interceptStep, part.own, negativeGradients, hessians);
      if (!loss.hasConstantHessian)
        part.hessians = yield* mapInSteps(columns, (bins, j) => sumByBin(bins, hessians, masses[j].length));
      for (const [feature, bins] of columns.entries()) {
        const [effects, ofBins] = [part.effects[feature], part.hessians[feature]];
        const sums = sumByBin(bins, negativeGradients, effects.length);
        for (let bin = 0; bin < sums.length; bin++) sums[bin] += ofBins[bin] * effects[bin];
        const steps = moveToward(part.terms[feature].fit(ofBins, sums, part.noise * rowWeight), effects, maxStep);
        takeStep(bins, steps, negativeGradients, hessians);
        addByBin(bins, steps, part.own);
        yield;
      }
      learnVariances(part.terms.flatMap(({ groups }) => groups));
    }
  }

  const trees: BinnedTree[] = [];
  for (const [score, part] of parts.entries()) {
    for (const [feature, effects] of part.effects.entries()) {
      const gain = sum(effects.map((effect, bin) => part.hessians[feature][bin] * effect * effect));
      const rounded = effects.slice();
      const tree = asTree(data, { feature, score, gain }, rounded, masses[feature], RESOLUTION * Math.sqrt(part.noise));
      addByBin(
        columns[feature],
        rounded.map((effect, bin) => effect - effects[bin]),
        part.own,
      );
      trees.push(tree);
      yield;
    }
  }
  return { trees, intercepts: parts.map(({ intercept }) => intercept) };
}
