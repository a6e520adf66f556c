// Chooses where to cut a column of numbers or dates: near its tenths, at values that a person would pick.
import { DAY_MS } from '../../core/table/time.js';
import { countBelow } from '../../numeric/stats.js';

/** One edge falls between each two neighbouring quantiles. */
const QUANTILES = [0.02, 0.06, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.94, 0.98];
/** A value that holds this share of the rows gets a bin of its own. */
const COMMON_SHARE = 0.1;
const FINE_PARTS = 16;

/** The roundest value that is above `low` and at most `high`. */
type Rounder = (low: number, high: number) => number;

const roundestNumber: Rounder = (low, high) => {
  if (low < 0 && high >= 0) return 0;
  const top = Math.ceil(Math.log10(Math.max(-low, high)));
  for (let power = top; power > top - 15; power--) {
    for (const digit of [10, 5, 2]) {
      const step = digit * 10 ** (power - 1);
      // The margin keeps 0.3 / 0.1 from being rounded down to 2.
      const value = Number((Math.floor(high / step + 1e-9) * step).toPrecision(15));
      if (value > low && value <= high) return value;
    }
  }
  return high;
};

const roundestTime: Rounder = (low, high) => {
  const date = new Date(high);
  const starts = [
    ...[12, 3, 1].map((months) => Date.UTC(date.getUTCFullYear(), date.getUTCMonth() - (date.getUTCMonth() % months))),
    ...[DAY_MS, 3_600_000, 60_000, 1000].map((step) => Math.floor(high / step) * step),
  ];
  return starts.find((start) => start > low && start <= high) ?? high;
};

/** The values at which a new bin starts, in ascending order. `sorted` holds finite values only. */
export function edgesOf(sorted: Float64Array, isTime: boolean): number[] {
  const between = isTime ? roundestTime : roundestNumber;
  const distinct = sorted.filter((value, at) => value !== sorted[at - 1]);
  if (distinct.length <= QUANTILES.length) return Array.from(distinct.subarray(1));
  const marks = QUANTILES.map((share) => sorted[Math.floor(share * sorted.length)]);
  const edges = marks.slice(1).flatMap((high, at) => (marks[at] < high ? between(marks[at], high) : []));
  for (const value of new Set(marks)) {
    const next = distinct[countBelow(distinct, value) + 1];
    const end = next === undefined ? sorted.length : countBelow(sorted, next);
    if (end - countBelow(sorted, value) < COMMON_SHARE * sorted.length) continue;
    if (value > sorted[0]) edges.push(value);
    if (next !== undefined) edges.push(between(value, next));
  }
  return [...new Set(edges)].sort((a, b) => a - b);
}

/** Round values that cut the sorted, finite values into about `FINE_PARTS` equal parts. */
export function finerEdges(sorted: Float64Array, isTime: boolean): number[] {
  const between = isTime ? roundestTime : roundestNumber;
  const marks = Array.from(
    { length: FINE_PARTS + 1 },
    (_, at) => sorted[Math.floor((at * (sorted.length - 1)) / FINE_PARTS)],
  );
  return marks.slice(1).flatMap((high, at) => (marks[at] < high ? between(marks[at], high) : []));
}
