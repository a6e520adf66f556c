import { mean, median, present } from '../../../numeric/stats.js';
import { WEEK } from '../../series/series.js';
import { clip, OUTLYING, runningMedian, spreadOf } from '../robust.js';

/** One way to extrapolate a series after its calendar effects are removed. */
export interface SmoothingRule {
  /** `trend` continues a slope. `yearly` follows the path that the same weeks took in earlier years. */
  course: 'level' | 'trend' | 'yearly';
  /** About how many days the rule remembers. */
  memory: number;
  /** The share of a slope that is left after each day ahead. */
  damping?: number;
}

/** The level expected `ahead` days after the day at `index`. It uses no data after that day. */
export type Path = (index: number, ahead: number) => number;

export const YEAR = 365;
/** This many outliers in a row, all on one side, count as a level shift. */
export const SHIFT_DAYS = 5;
/** A return to the level before a recent shift needs fewer days, as that shift was probably a sale or a closure. */
const RETURN_DAYS = 2;
const RECENT_SHIFT_DAYS = 3 * WEEK;
const NOISE_RATE = 0.05;
const MEAN_ERROR_TO_DEVIATION = 1.25;

/**
 * Follows level and slope day by day. A single outlier has little effect, but a run of them moves the level at once.
 */
class Tracker {
  level: number;
  slope = 0;
  private noise: number;
  private days = 0;
  private daysAtLevel = 0;
  private lastShift = 0;
  private outliers: number[] = [];

  constructor(
    private readonly rule: SmoothingRule,
    firstDays: Float64Array,
  ) {
    this.level = firstDays.length ? median(firstDays.subarray(0, 5)) : 0;
    this.noise = spreadOf(firstDays.map((value) => value - median(firstDays)));
  }

  advance(value: number): void {
    this.level += this.slope;
    if (Number.isNaN(value)) return;
    this.days++;
    this.daysAtLevel++;
    const error = value - this.level;
    const limit = OUTLYING * this.noise;
    if (Math.abs(error) <= limit || error * this.outliers[0] < 0) this.outliers.length = 0;
    if (Math.abs(error) > limit) this.outliers.push(error);
    if (!this.shifted()) this.follow(clip(error, this.rule.memory === 1 ? 2 * limit : limit));
    const size = this.noise ? Math.min(Math.abs(error), 3 * this.noise) : Math.abs(error) / 10;
    this.noise += Math.max(NOISE_RATE, 1 / (this.days + 4)) * (MEAN_ERROR_TO_DEVIATION * size - this.noise);
  }

  private shifted(): boolean {
    if (this.outliers.length < RETURN_DAYS) return false;
    const shift = median(this.outliers);
    const returns =
      this.daysAtLevel < RECENT_SHIFT_DAYS && Math.abs(shift + this.lastShift) < Math.abs(this.lastShift) / 2;
    if (!returns && this.outliers.length < SHIFT_DAYS) return false;
    this.level += shift;
    this.lastShift = returns ? 0 : shift;
    this.daysAtLevel = this.outliers.length;
    this.outliers.length = 0;
    return true;
  }

  private follow(error: number): void {
    const { course, memory } = this.rule;
    if (course !== 'trend') {
      this.level += error / Math.min(this.daysAtLevel + 2, memory);
      return;
    }
    // The gains of a least-squares line through the days remembered.
    const days = Math.min(this.days + 3, memory);
    this.level += (error * (4 * days - 2)) / (days * (days + 1));
    this.slope += (error * 6) / (days * (days + 1));
  }
}

function track(values: Float64Array, rule: SmoothingRule): Path {
  const tracker = new Tracker(rule, present(values).subarray(0, 2 * WEEK));
  const levels = new Float64Array(values.length);
  const slopes = new Float64Array(values.length);
  for (let index = 0; index < values.length; index++) {
    tracker.advance(values[index]);
    levels[index] = tracker.level;
    slopes[index] = tracker.slope;
  }
  const { damping } = rule;
  return (index, ahead) => {
    // A slope is extrapolated for at most as many days as the history has.
    const days = Math.min(ahead, index + 1);
    return levels[index] + slopes[index] * (damping ? (damping * (1 - damping ** days)) / (1 - damping) : days);
  };
}

export function pathOf(values: Float64Array, rule: SmoothingRule): Path {
  const now = track(values, rule);
  if (rule.course !== 'yearly') return now;
  const course = runningMedian(values, 10);
  // Earlier years are tracked in the same way as this one, so that the tracker's lag cancels out.
  const then = track(course, rule);
  return (index, ahead) => {
    const changes = [];
    for (let earlier = index - YEAR; earlier >= 0; earlier -= YEAR) {
      const change = course[earlier + (ahead % YEAR)] - then(earlier, 0);
      if (!Number.isNaN(change)) changes.push(change);
    }
    return now(index, 0) + (changes.length ? mean(changes) : 0);
  };
}
