/** Forecasts evenly spaced values that have no blanks. It knows nothing about dates. */
export interface StatisticalMethod<Fit = unknown> {
  /**
   * `seasons` are lengths in steps, shortest first. `like` is a fit to a longer history, whose model form is reused.
   */
  fit(values: Float64Array, seasons: readonly number[], like?: Fit): Fit;
  /** `values` begin where those of the fit did, and may run further. */
  forecast(fit: Fit, values: Float64Array, horizon: number): Float64Array;
}

export const eachStep = (horizon: number, valueAt: (step: number) => number): Float64Array =>
  new Float64Array(horizon).map((_, step) => valueAt(step));

/** The least-squares line through the values, with the first at time 1. */
export function lineThrough(values: Float64Array): { intercept: number; slope: number } {
  const count = values.length;
  const middle = (count + 1) / 2;
  let [total, moment] = [0, 0];
  for (let i = 0; i < count; i++) {
    total += values[i];
    moment += (i + 1 - middle) * values[i];
  }
  const slope = count > 1 ? (12 * moment) / (count * (count * count - 1)) : 0;
  return { intercept: total / count - slope * middle, slope };
}

/**
 * Classical decomposition: for each position in the season, its mean difference from (or ratio to) a centred moving
 * average. Needs two full seasons.
 */
export function seasonalIndexes(values: Float64Array, season: number, multiplies: boolean): Float64Array {
  const half = season >> 1;
  const [sums, counts] = [new Float64Array(season), new Float64Array(season)];
  let window = 0;
  for (let i = 0; i < 2 * half; i++) window += values[i];
  for (let i = half; i + half < values.length; i++) {
    window += values[i + half];
    const trend = (window - (season % 2 ? 0 : (values[i - half] + values[i + half]) / 2)) / season;
    sums[i % season] += multiplies ? values[i] / trend : values[i] - trend;
    counts[i % season]++;
    window -= values[i - half];
  }
  const indexes = sums.map((total, place) => total / counts[place]);
  const centre = indexes.reduce((total, index) => total + index) / season;
  return indexes.map((index) => (multiplies ? index / centre : index - centre));
}

export const withoutSeason = (values: Float64Array, indexes: Float64Array, multiplies: boolean): Float64Array =>
  indexes.length
    ? values.map((value, i) => (multiplies ? value / indexes[i % indexes.length] : value - indexes[i % indexes.length]))
    : values;
