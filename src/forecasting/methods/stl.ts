// STL, Cleveland and others 1990; for several seasons, MSTL, Bandara, Hyndman and Bergmeir 2021.

import type { Steps } from '../../numeric/steps.js';

const PASSES = 2;

const nextOdd = (value: number): number => Math.ceil(value) | 1;

/** The tricube-weighted mean, or line, through the `width` values nearest to position `at`. */
function loessAt(values: Float64Array, at: number, width: number, linear: boolean): number {
  const count = values.length;
  const left = Math.max(0, Math.min(at - (width >> 1), count - width));
  const right = Math.min(left + width, count) - 1;
  const reach = Math.max(at - left, right - at) + (Math.max(width - count, 0) >> 1);
  let [total, sumX, sumXX, sumY, sumXY] = [0, 0, 0, 0, 0];
  for (let i = left; i <= right; i++) {
    const x = i - at;
    const distance = Math.abs(x) / reach;
    const closeness = 1 - distance * distance * distance;
    const weight = closeness * closeness * closeness;
    total += weight;
    sumX += weight * x;
    sumXX += weight * x * x;
    sumY += weight * values[i];
    sumXY += weight * x * values[i];
  }
  const spread = sumXX - (sumX * sumX) / total;
  const slope = linear && spread > 1e-9 ? (sumXY - (sumX * sumY) / total) / spread : 0;
  return (sumY - slope * sumX) / total;
}

/** A local line at every tenth of the width, joined by straight lines. */
function smooth(values: Float64Array, width: number): Float64Array {
  const jump = Math.ceil(width / 10);
  const smoothed = new Float64Array(values.length);
  smoothed[0] = loessAt(values, 0, width, true);
  for (let from = 0; from < values.length - 1; from += jump) {
    const to = Math.min(from + jump, values.length - 1);
    const rise = (loessAt(values, to, width, true) - smoothed[from]) / (to - from);
    for (let i = from + 1; i <= to; i++) smoothed[i] = smoothed[i - 1] + rise;
  }
  return smoothed;
}

function movingAverage(values: Float64Array, width: number): Float64Array {
  const averages = new Float64Array(values.length - width + 1);
  for (let i = 0, total = 0; i < values.length; i++) {
    total += values[i];
    if (i < width - 1) continue;
    averages[i - width + 1] = total / width;
    total -= values[i - width + 1];
  }
  return averages;
}

/** The seasonal part of the values. Each position in the season is smoothed over `cycles` seasons. */
function seasonalPart(values: Float64Array, season: number, cycles: number): Float64Array {
  const count = values.length;
  const seasonal = new Float64Array(count);
  // One season longer at each end, which the moving averages use up.
  const smoothed = new Float64Array(count + 2 * season);
  const buffer = new Float64Array(Math.ceil(count / season));
  const trendWidth = nextOdd((1.5 * season) / (1 - 1.5 / cycles));
  let trend: Float64Array = new Float64Array(count);
  for (let pass = 0; pass < PASSES; pass++) {
    if (pass > 0) trend = smooth(minus(values, seasonal), trendWidth);
    for (let place = 0; place < season; place++) {
      let turns = 0;
      for (let i = place; i < count; i += season) buffer[turns++] = values[i] - trend[i];
      const same = buffer.subarray(0, turns);
      for (let turn = -1; turn <= turns; turn++)
        smoothed[(turn + 1) * season + place] = loessAt(same, turn, cycles, false);
    }
    const slow = smooth(movingAverage(movingAverage(movingAverage(smoothed, season), season), 3), nextOdd(season + 1));
    for (let i = 0; i < count; i++) seasonal[i] = smoothed[i + season] - slow[i];
  }
  return seasonal;
}

function minus(values: Float64Array, part: Float64Array): Float64Array {
  const rest = values.slice();
  for (let i = 0; i < rest.length; i++) rest[i] -= part[i];
  return rest;
}

/** One part for each season, and what is left of the values without them. */
export function* decompose(
  values: Float64Array,
  seasons: readonly number[],
): Steps<{ parts: Float64Array[]; adjusted: Float64Array }> {
  const parts: Float64Array[] = seasons.map(() => new Float64Array(values.length));
  let adjusted = values;
  for (let round = 0; round < Math.min(seasons.length, 2); round++) {
    for (const [at, season] of seasons.entries()) {
      const withPart = adjusted.map((value, i) => value + parts[at][i]);
      parts[at] = seasonalPart(withPart, season, 11 + 4 * at);
      adjusted = minus(withPart, parts[at]);
      yield;
    }
  }
  return { parts, adjusted };
}
