// Applies a loss to many rows.
import { sum } from '../../../numeric/stats.js';
import { PAIR_BYTES } from '../gradient-pairs.js';
import type { GradientKernel } from '../kernels.js';
import {
  type DerivativeRequest,
  type KernelRows,
  type LossKernel,
  type LossRows,
  MAX_DERIVATIVE,
  type TreeLoss,
} from './loss.js';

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
export function linearise(
  loss: TreeLoss,
  rows: LossRows,
  score: number,
  negativeGradients: Float64Array,
  hessians: Float64Array,
): number {
  loss.writeDerivatives(rows, { from: 0, to: hessians.length, score, gradients: negativeGradients, hessians });
  for (let row = 0; row < hessians.length; row++) negativeGradients[row] = -negativeGradients[row];
  if (!loss.link.hasDispersion) return 1;
  let squares = 0;
  for (let row = 0; row < hessians.length; row++)
    if (hessians[row] > 0) squares += negativeGradients[row] ** 2 / hessians[row];
  return squares / sum(rows.weights);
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

/** The loss's own kernel, or else one that calls its `writeDerivatives` and caps the results so that no sum can overflow. */
export function kernelOf(loss: TreeLoss, memory: WebAssembly.Memory): LossKernel {
  if (loss.kernel) return loss.kernel;
  let scratch: Pick<DerivativeRequest, 'gradients' | 'hessians'> | undefined;
  const writePairs = (kernel: GradientKernel, { range, params, score, rowCount, scoreCount }: KernelRows): void => {
    const [from, to, targets, weights, scores, pairs] = range;
    const floats = (address: number, perRow = 1) => new Float64Array(memory.buffer, address, rowCount * perRow);
    const rows = { targets: floats(targets), weights: floats(weights), scores: floats(scores, scoreCount), params };
    const written = floats(pairs, PAIR_BYTES / 8);
    scratch ??= { gradients: new Float64Array(rowCount), hessians: new Float64Array(rowCount) };
    const { gradients, hessians } = scratch;
    loss.writeDerivatives(rows, { from, to, score, gradients, hessians });
    for (let row = from; row < to; row++) {
      const cap = capOf(rows, row);
      written[2 * row] = Math.min(hessians[row], cap);
      written[2 * row + 1] = Math.max(-cap, Math.min(-gradients[row], cap));
    }
    kernel.quantisePairs(from, to, pairs);
  };
  return { writePairs };
}
