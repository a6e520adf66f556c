import { mean, median, present, selectRank } from '../../numeric/stats.js';

const MAD_TO_DEVIATION = 1.4826;
/** In standard deviations. A larger error is clipped to this size. */
export const OUTLYING = 2.2;
const MIN_REACH = 6;

export const clip = (value: number, limit: number): number => Math.max(-limit, Math.min(value, limit));

/** A robust standard deviation of errors around 0: outliers barely move it. Blanks are skipped. */
export function spreadOf(errors: Float64Array): number {
  const sizes = present(errors).map(Math.abs);
  if (sizes.length === 0) return 0;
  // The median is 0 where most days are alike, as in sparse counts.
  return Math.max(MAD_TO_DEVIATION * median(sizes), 0.25 * mean(sizes));
}

/** The median of the days within `reach` of each. Unlike a mean, it keeps a step sharp. Blanks are skipped. */
export function runningMedian(values: Float64Array, reach: number): Float64Array {
  const window = new Float64Array(2 * reach + 1);
  return values.map((_, centre) => {
    // Narrower at the ends, where a lopsided window would mistake a trend for an error.
    const side = Math.min(reach, Math.max(Math.min(centre, values.length - 1 - centre), MIN_REACH));
    let count = 0;
    for (let i = Math.max(centre - side, 0); i <= centre + side && i < values.length; i++) {
      if (!Number.isNaN(values[i])) window[count++] = values[i];
    }
    const seen = window.subarray(0, count);
    return count ? (selectRank(seen, count >> 1) + selectRank(seen, (count - 1) >> 1)) / 2 : Number.NaN;
  });
}

const MIN_FACTOR = 0.95;

/**
 * The factor that turns a median forecast into the one with the lowest MAPE. A percentage error costs more on a low
 * value than on a high one, so if the log errors have variance v, the factor is exp(-v).
 */
export const loweringFor = (logErrors: Float64Array): number =>
  Math.max(Math.exp(-(spreadOf(logErrors.filter(Number.isFinite)) ** 2)), MIN_FACTOR);
