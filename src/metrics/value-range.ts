// The range of a column in the training rows, and how far beyond it a new value may lie before it is doubted.
import { present, selectRank } from '../numeric/stats.js';

export interface ValueRange {
  min: number;
  /** Of the values below the median, a tenth lie beyond this one. */
  lowTail: number;
  median: number;
  /** Of the values above the median, a tenth lie beyond this one. */
  highTail: number;
  max: number;
}

/** A value is far outside when it is below `low` or above `high`. */
export interface Fences {
  low: number;
  high: number;
}

/** A fence lies this many times as far from the median as the most extreme training value: more for a longer tail. */
const [MIN_REACH, MAX_REACH] = [3, 20];
/** With fewer values on one side of the median, the length of that tail is not known. */
const MIN_TAIL_VALUES = 10;

/** The least and the greatest value in these rows. Blanks are skipped. */
export function extentAmong(values: Float64Array, rows: Int32Array): [number, number] {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let at = 0; at < rows.length; at++) {
    const value = values[rows[at]];
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}

/** Finds the tails in `sample`. The exact `min` and `max` come from all rows, as a sample can miss them. */
export function rangeOf(sample: Float64Array, [min, max]: readonly number[]): ValueRange | undefined {
  if (!Number.isFinite(min) || !Number.isFinite(max)) return undefined;
  const values = present(sample);
  const middle = values.length >> 1;
  const median = values.length ? selectRank(values, middle) : min;
  const tail = (side: Float64Array, share: number): number =>
    side.length < MIN_TAIL_VALUES ? median : selectRank(side, Math.floor(share * (side.length - 1)));
  const lowTail = tail(
    values.subarray(0, middle).filter((value) => value < median),
    0.1,
  );
  const highTail = tail(
    values.subarray(middle).filter((value) => value > median),
    0.9,
  );
  return { min, lowTail, median, highTail, max };
}

/** The distance of a fence from the median. Each argument is such a distance too. */
function reachOf(extreme: number, tail: number, otherSide: number): number {
  const times = tail > 0 ? Math.min(Math.max(extreme / tail, MIN_REACH), MAX_REACH) : MAX_REACH;
  // A short side, such as the low one of an amount, says little about the scale. The whole range does.
  return Math.max(times * extreme, extreme + otherSide);
}

export function fencesOf({ min, lowTail, median, highTail, max }: ValueRange): Fences {
  const [below, above] = [median - lowTail, highTail - median];
  const low = median - reachOf(median - min, below, max - median);
  const high = median + reachOf(max - median, above, median - min);
  // An income given in thousands is near the least income by distance, but not by ratio.
  const isCountOrCode = min === 1 || min === 2;
  const staysClearOfZero = below > 0 && min > median / MAX_REACH && !isCountOrCode;
  return { low: staysClearOfZero ? Math.max(low, min / MAX_REACH) : low, high };
}
