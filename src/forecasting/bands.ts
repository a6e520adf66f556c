import { spreadRows } from '../core/table/table.js';
import { DAY_MS } from '../core/table/time.js';
import { extent, mean } from '../numeric/stats.js';
import { endOf, type Series, WEEK } from './series/series.js';
import { seasonOf, type TimeAxis } from './time/axis.js';

/** On the nth step ahead, the band reaches `width × noise × n ** growth` to each side of the forecast. */
export interface Band {
  width: number;
  growth: number;
}

/** A backtest's error on one step, as a multiple of the series' noise at the origin. */
export interface Miss {
  step: number;
  ahead: number;
  size: number;
}

const GROWTHS = [0, 0.15, 0.3, 0.5, 0.75];
const NOISE_STEPS = 12 * WEEK;
const MAX_MISSES = 20_000;
/** The errors after one origin hang together, and tell about as much as this many that do not. */
const WORTH_OF_AN_ORIGIN = 8;

/** The mean change over `lag` steps, between known values from `first` up to `end`; NaN when there is no such pair. */
export function meanChange(
  { start, values, known }: Series,
  lag: number,
  first = start,
  end = start + values.length,
): number {
  let [total, count] = [0, 0];
  for (let i = Math.max(first - start, 0) + lag; i < Math.min(end - start, values.length); i++) {
    if (!known[i] || !known[i - lag]) continue;
    total += Math.abs(values[i] - values[i - lag]);
    count++;
  }
  return total / count;
}

/** What a band takes from a history: how much it has moved lately, which is never 0, and whether it was never negative. */
export interface Footing {
  noise: number;
  isNeverNegative: boolean;
}

export function footingOf(history: Series, axis: TimeAxis): Footing {
  const season = seasonOf(axis);
  const slow = axis.timeOf(1) - axis.timeOf(0) > 20 * DAY_MS;
  const first = endOf(history) - Math.max(slow ? 12 : NOISE_STEPS, 3 * season, axis.seasons.at(-1) ?? 0);
  const noise = meanChange(history, season, first) || meanChange(history, 1, first) || meanChange(history, 1) || 1;
  return { noise, isNeverNegative: extent(history.values)[0] >= 0 };
}

/** The band that should hold the share `level` of errors like these; undefined when they are too few to tell. */
export function fitBand(all: readonly Miss[], level: number): Band | undefined {
  if (Math.ceil((all.length + 1) * level - 1e-9) > all.length) return undefined;
  const misses = Array.from(spreadRows(all.length, MAX_MISSES), (at) => all[at]);
  // The rank of split conformal prediction, which allows for the sample being small.
  const origins = new Set(all.map(({ step, ahead }) => step - ahead)).size;
  const steps = new Set(all.map(({ step }) => step)).size;
  const independent = Math.min(steps, WORTH_OF_AN_ORIGIN * origins) * Math.sqrt(all.length / steps);
  const rank = Math.min(Math.ceil(misses.length * level * (1 + 1 / independent) - 1e-9), misses.length);
  const bands = GROWTHS.map((growth) => {
    const sizes = Float64Array.from(misses, ({ size, ahead }) => size / ahead ** growth).sort();
    return { width: sizes[rank - 1], growth };
  });
  const scores = bands.map((band) =>
    mean(
      misses.map(({ size, ahead }) => {
        const reach = band.width * ahead ** band.growth;
        return reach + Math.max(size - reach, 0) / (1 - level);
      }),
    ),
  );
  return bands[scores.indexOf(Math.min(...scores))];
}

export interface BandBounds {
  low: Float64Array;
  high: Float64Array;
}

/** Blank where there is no band. A series that was never negative gets no bound below 0 but the forecast itself. */
export function boundsOf(
  forecast: Float64Array,
  { noise, isNeverNegative }: Footing,
  band: Band | undefined,
): BandBounds {
  const floor = isNeverNegative ? 0 : Number.NEGATIVE_INFINITY;
  const reach = (step: number): number => (band ? band.width * noise * (step + 1) ** band.growth : Number.NaN);
  return {
    low: forecast.map((value, step) => Math.max(value - reach(step), Math.min(floor, value))),
    high: forecast.map((value, step) => value + reach(step)),
  };
}
