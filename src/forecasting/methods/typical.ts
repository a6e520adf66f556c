// Methods with no fitted parameters. They do well where fitted methods overfit: on short, noisy or sparse series.
import { mean, median, sum } from '../../numeric/stats.js';
import { longestSeen } from './arima.js';
import { demandRate } from './intermittent.js';
import { eachStep, type StatisticalMethod } from './method.js';

/** For each position in the longest season, the median over the last `cycles` seasons. */
export const seasonalMedian = (cycles: number): StatisticalMethod<number> => ({
  fit: (values, seasons) => longestSeen(seasons, values.length + 4) || 1,
  forecast: (season, values, horizon) =>
    eachStep(horizon, (step) => {
      const same = [];
      for (let i = values.length - season + (step % season); i >= 0 && same.length < cycles; i -= season)
        same.push(values[i]);
      return median(same);
    }),
});

/** A weighted median, in which a value's weight halves every `halfLife` steps. */
export const recentMedian = (halfLife: number): StatisticalMethod<null> => ({
  fit: () => null,
  forecast(_, values, horizon) {
    const recent = values.subarray(-6 * halfLife);
    const weights = recent.map((_, i) => 0.5 ** ((recent.length - i) / halfLife));
    let left = sum(weights) / 2;
    const order = [...recent.keys()].sort((a, b) => recent[a] - recent[b]);
    const middle = order.find((i) => {
      left -= weights[i];
      return left <= 0;
    });
    return new Float64Array(horizon).fill(recent[middle ?? 0]);
  },
});

/**
 * For each position in the season, its mean divided by the overall mean. It is shrunk towards 1 as far as noise could
 * explain it.
 */
function seasonalShares(values: Float64Array, season: number): Float64Array {
  const [centre, cycles] = [mean(values), values.length / season];
  if (cycles < 2 || !(centre > 0)) return Float64Array.of(1);
  const means = new Float64Array(season).map((_, place) => mean(values.filter((_, i) => i % season === place)));
  const within = sum(values.map((value, i) => (value - means[i % season]) ** 2)) / (values.length - season);
  const between = (cycles * sum(means.map((value) => (value - centre) ** 2))) / (season - 1);
  const trust = between > within ? 1 - within / between : 0;
  return means.map((value) => 1 + trust * (value / centre - 1));
}

/** The rate of demand, spread over the season. */
export const seasonalRate: StatisticalMethod<Float64Array> = {
  fit: (values, [season]) => (season ? seasonalShares(values, season) : Float64Array.of(1)),
  forecast(shares, values, horizon) {
    const rate = demandRate(values, 'imapa');
    return eachStep(horizon, (step) => rate * shares[(values.length + step) % shares.length]);
  },
};
