// Rates of demand that is often 0: Croston 1972; Syntetos and Boylan 2005 (SBA); Teunter, Syntetos and Babai 2011 (TSB);
// Nikolopoulos and others 2011 (ADIDA); Petropoulos and Kourentzes 2015 (IMAPA).
import { minimise } from '../../numeric/simplex.js';
import { mean, sum } from '../../numeric/stats.js';

export const INTERMITTENT_METHODS = ['imapa', 'adida', 'croston', 'sba', 'tsb'] as const;
export type IntermittentMethod = (typeof INTERMITTENT_METHODS)[number];

function smoothed(values: Float64Array, alpha: number): { level: number; squares: number } {
  let [level, squares] = [values[0], 0];
  for (let i = 1; i < values.length; i++) {
    squares += (values[i] - level) ** 2;
    level += alpha * (values[i] - level);
  }
  return { level, squares };
}

/**
 * Smooths the totals of buckets of `size` steps, and returns the rate per step. The last bucket ends at the last
 * value.
 */
function bucketRate(values: Float64Array, size: number): number {
  const skipped = values.length % size;
  const totals = new Float64Array(Math.floor(values.length / size)).map((_, bucket) =>
    sum(values.subarray(skipped + bucket * size, skipped + (bucket + 1) * size)),
  );
  const cost = ([alpha]: Float64Array): number => Math.log(smoothed(totals, alpha).squares + 1e-300);
  const [alpha] = minimise(cost, [{ start: 0.15, step: 0.08, low: 0.1, high: 0.3 }], 1e-7).point;
  return smoothed(totals, alpha).level / size;
}

/** The demand to expect in each step. `alpha` is the smoothing rate of `croston`, `sba` and `tsb`. */
export function demandRate(values: Float64Array, method: IntermittentMethod, alpha = 0.1): number {
  const steps = [...values.keys()].filter((i) => values[i] !== 0);
  if (steps.length === 0) return 0;
  const intervals = Float64Array.from(steps, (step, at) => step - (steps[at - 1] ?? -1));
  const usual = Math.round(mean(intervals));
  if (method === 'adida') return bucketRate(values, usual);
  if (method === 'imapa') return mean(Array.from({ length: usual }, (_, at) => bucketRate(values, at + 1)));
  const sizes = Float64Array.from(steps, (step) => values[step]);
  const size = smoothed(sizes, alpha).level;
  const occurred = values.map((value) => Number(value !== 0));
  if (method === 'tsb') return size * smoothed(occurred, alpha).level;
  return ((method === 'sba' ? 1 - alpha / 2 : 1) * size) / smoothed(intervals, alpha).level;
}
