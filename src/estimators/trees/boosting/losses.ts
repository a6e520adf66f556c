import { indexes, sigmoid, sum } from '../../../numeric/stats.js';

/** `logistic` has one score for two classes; `softmax` has one for each of more. */
export type TreeLoss = 'squared' | 'absolute' | 'quantile' | 'poisson' | 'tweedie' | 'logistic' | 'softmax';

export interface LossRule {
  loss: TreeLoss;
  /** The share of a quantile, which is a half for `absolute`; or the variance power, which is 1 for `poisson`. */
  parameter: number;
}

/** The score is the logarithm of the mean, and the targets are the labels over their mean. */
export const hasLogLink = (loss: TreeLoss): boolean => loss === 'poisson' || loss === 'tweedie';
/** A leaf is a quantile of its residuals, and no Newton step. */
export const hasQuantileLeaves = (loss: TreeLoss): boolean => loss === 'absolute' || loss === 'quantile';

/** Keeps the log-odds of a class with no training rows finite. */
const MIN_SHARE = 1e-9;

/** The constant scores with the least loss. Regression targets have a weighted mean of 0, or under a log link of 1. */
export function startingScores(
  { loss, parameter }: LossRule,
  targets: Float64Array,
  { weights, totalWeight, classCount }: { weights: Float64Array; totalWeight: number; classCount: number },
): number[] {
  if (hasQuantileLeaves(loss))
    return [weightedQuantile(indexes(targets.length), (row) => targets[row], weights, parameter)];
  if (classCount === 0) return [0];
  const totals = new Array<number>(classCount).fill(0);
  for (let row = 0; row < targets.length; row++) totals[targets[row]] += weights[row];
  const logs = totals.map((total) => Math.log(Math.max(total / totalWeight, MIN_SHARE)));
  return loss === 'logistic' ? [logs[1] - logs[0]] : logs;
}

/** The weighted mean loss of the given rows. `scores` holds all rows for one score, then all for the next. */
export function meanLoss(
  rule: LossRule,
  rows: Int32Array,
  targets: Float64Array,
  weights: Float64Array,
  scores: Float64Array,
): number {
  let [total, totalWeight] = [0, 0];
  for (let i = 0; i < rows.length; i++) {
    total += weights[rows[i]] * lossOfRow(rule, rows[i], targets, scores);
    totalWeight += weights[rows[i]];
  }
  return total / totalWeight;
}

/** Half the deviance (Jørgensen 1987), which is 0 where the mean is the target. */
function tweedieLoss(target: number, score: number, power: number): number {
  const mean = Math.exp(score);
  if (power === 1.5) return (2 * (Math.sqrt(target) - Math.sqrt(mean)) ** 2) / Math.sqrt(mean);
  if (power === 1) return (target > 0 ? target * (Math.log(target) - score) : 0) - target + mean;
  if (power === 2) return score - Math.log(target) + target / mean - 1;
  const scale = Math.exp((1 - power) * score);
  const own = Math.exp((2 - power) * Math.log(target)) / (1 - power) / (2 - power);
  return own - (target * scale) / (1 - power) + (mean * scale) / (2 - power);
}

function lossOfRow({ loss, parameter }: LossRule, row: number, targets: Float64Array, scores: Float64Array): number {
  const residual = targets[row] - scores[row];
  if (loss === 'squared') return residual ** 2;
  if (loss === 'logistic') return Math.log1p(Math.exp((1 - 2 * targets[row]) * scores[row]));
  if (loss === 'absolute') return Math.abs(residual);
  if (loss === 'quantile') return residual * (residual > 0 ? parameter : parameter - 1);
  if (hasLogLink(loss)) return tweedieLoss(targets[row], scores[row], parameter);
  return Math.log(inverseShare(targets[row], row, targets.length, scores));
}

/** One over a class's probability. */
function inverseShare(ofClass: number, row: number, rowCount: number, scores: Float64Array): number {
  const own = scores[ofClass * rowCount + row];
  let odds = 0;
  for (let i = row; i < scores.length; i += rowCount) odds += Math.exp(scores[i] - own);
  return odds;
}

/**
 * Writes each row's weighted negative gradient and expected second derivative for one score, of a loss that has both.
 * Gives the dispersion: the variance of the labels, as a multiple of what the loss assumes.
 */
export function writeDerivatives(
  { loss, parameter }: LossRule,
  { targets, weights, scores, score }: Record<'targets' | 'weights' | 'scores', Float64Array> & { score: number },
  negativeGradients: Float64Array,
  hessians: Float64Array,
): number {
  const classifies = loss === 'logistic' || loss === 'softmax';
  let squares = 0;
  for (let row = 0; row < targets.length; row++) {
    if (classifies) {
      const share = loss === 'logistic' ? sigmoid(scores[row]) : 1 / inverseShare(score, row, targets.length, scores);
      negativeGradients[row] =
        weights[row] * ((loss === 'logistic' ? targets[row] : Number(targets[row] === score)) - share);
      hessians[row] = weights[row] * share * (1 - share);
      continue;
    }
    const mean = loss === 'squared' ? scores[row] : Math.exp(scores[row]);
    const scale = loss === 'squared' ? 1 : Math.exp((1 - parameter) * scores[row]);
    negativeGradients[row] = weights[row] * (targets[row] - mean) * scale;
    hessians[row] = loss === 'squared' ? weights[row] : weights[row] * mean * scale;
    if (hessians[row] > 0) squares += negativeGradients[row] ** 2 / hessians[row];
  }
  return classifies ? 1 : squares / sum(weights);
}

/** The least value at or below which lies that share of the weight, in linear time. Reorders `rows`. */
export function weightedQuantile(
  rows: Int32Array,
  valueAt: (row: number) => number,
  weights: Float64Array,
  share: number,
): number {
  let wanted = 0;
  for (let i = 0; i < rows.length; i++) wanted += weights[rows[i]] * share;
  for (let from = 0, to = rows.length; ; ) {
    const pivot = valueAt(rows[(from + to) >>> 1]);
    let [equalFrom, aboveFrom, weightBelow, weightEqual] = [from, to, 0, 0];
    for (let i = from; i < aboveFrom; ) {
      const row = rows[i];
      const value = valueAt(row);
      if (value > pivot) {
        rows[i] = rows[--aboveFrom];
        rows[aboveFrom] = row;
      } else if (value < pivot) {
        weightBelow += weights[row];
        rows[i++] = rows[equalFrom];
        rows[equalFrom++] = row;
      } else {
        weightEqual += weights[row];
        i++;
      }
    }
    if (weightBelow >= wanted && equalFrom > from) to = equalFrom;
    else if (weightBelow + weightEqual >= wanted || aboveFrom === to) return pivot;
    else [from, wanted] = [aboveFrom, wanted - weightBelow - weightEqual];
  }
}
