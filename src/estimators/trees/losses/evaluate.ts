// Applies a loss to many rows.
import { sum } from '../../../numeric/stats.js';
import { PAIR_BYTES } from '../gradient-pairs.js';
import type { GradientKernel } from '../kernels.js';
import { type KernelRows, type LossKernel, type LossRows, MAX_DERIVATIVE, type TreeLoss } from './loss.js';

/** The weighted mean loss of the listed rows. */
export function meanLoss(loss: TreeLoss, rows: LossRows, listed: Int32Array): number {
  const { weights } = rows;
  let [total, totalWeight] = [0, 0];
  for (let i = 0; i < listed.length; i++) {
    total += weights[listed[i]] * loss.lossOfRow(rows, listed[i]);
    totalWeight += weights[listed[i]];
  }
  return total / totalWeight;
}

/**
 * Writes each row's negative gradient and Hessian for one score. Returns the dispersion, which is the variance of the
 * labels as a multiple of what the loss assumes.
 */
export function writeDerivatives(
  loss: TreeLoss,
  rows: LossRows,
  score: number,
  negativeGradients: Float64Array,
  hessians: Float64Array,
): number {
  const hasDispersion = loss.link.task === 'regression';
  let squares = 0;
  for (let row = 0; row < hessians.length; row++) {
    const { gradient, hessian } = loss.derivatives(rows, row, score);
    negativeGradients[row] = -gradient;
    hessians[row] = hessian;
    if (hasDispersion && hessian > 0) squares += gradient ** 2 / hessian;
  }
  return hasDispersion ? squares / sum(rows.weights) : 1;
}

/** Upper bounds on the sum of all Hessians, and of all absolute gradients, that `kernelOf` can write. */
export function maxSumsOf({ kernel }: TreeLoss, rows: LossRows, totalWeight: number): [number, number] {
  if (kernel) return kernel.maxSums?.(rows, totalWeight) ?? [totalWeight, totalWeight];
  let caps = 0;
  for (let row = 0; row < rows.targets.length; row++) caps += capOf(rows, row);
  return [caps, caps];
}

const capOf = ({ targets, weights }: LossRows, row: number): number =>
  weights[row] * MAX_DERIVATIVE * (1 + Math.abs(targets[row]));

/** The loss's own kernel, or else one that calls its `derivatives` and caps them so that no sum can overflow. */
export function kernelOf(loss: TreeLoss, memory: WebAssembly.Memory): LossKernel {
  if (loss.kernel) return loss.kernel;
  const writePairs = (kernel: GradientKernel, { range, params, score, rowCount, scoreCount }: KernelRows): void => {
    const [from, to, targets, weights, scores, pairs] = range;
    const floats = (address: number, perRow = 1) => new Float64Array(memory.buffer, address, rowCount * perRow);
    const rows = { targets: floats(targets), weights: floats(weights), scores: floats(scores, scoreCount), params };
    const written = floats(pairs, PAIR_BYTES / 8);
    for (let row = from; row < to; row++) {
      const { gradient, hessian } = loss.derivatives(rows, row, score);
      const cap = capOf(rows, row);
      written[2 * row] = Math.min(hessian, cap);
      written[2 * row + 1] = Math.max(-cap, Math.min(-gradient, cap));
    }
    kernel.quantisePairs(from, to, pairs);
  };
  return { writePairs };
}
