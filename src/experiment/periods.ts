// A time split with `from` or `gap`. A row is trained on only if its label was settled when the tested period began.

import { AssayError, counted } from '../core/errors.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { DAY_MS, wallClockText } from '../core/table/time.js';
import { countBelow } from '../numeric/stats.js';
import type { RunContext } from './engine.js';

/** Rows are divided into numbered parts. A holdout has two, of which part 0 is held out. */
export type SplitShape = { test: number; folds?: undefined } | { folds: number };

export interface PeriodRule {
  /** Where the tested rows start, in the unit of the times. */
  from?: number;
  /** In milliseconds. */
  gap: number;
  /** False for plain numbers, such as years, which are compared as they are. */
  isCalendar: boolean;
}

/** The different times in ascending order, and the number of rows at or before each. */
export interface TimeCensus {
  times: number[];
  upTo: number[];
}

/** The days for which the label looks ahead, where prep says so. A label made from other labels gets the longest of their windows. */
export function labelWindow({ roles }: Pick<RunContext, 'roles'>, label: ColumnSchema): number | undefined {
  const labels = roles?.snapshots?.labels;
  return labels && (Object.hasOwn(labels, label.name) ? labels[label.name] : Math.max(0, ...Object.values(labels)));
}

export function censusOf(sorted: Float64Array): TimeCensus {
  const census: TimeCensus = { times: [], upTo: [] };
  for (let at = 0; at < sorted.length; at++) {
    if (sorted[at] === sorted[at + 1]) continue;
    census.times.push(sorted[at]);
    census.upTo.push(at + 1);
  }
  return census;
}

/** Where each tested period starts. Many rows can share a time, and the gap removes rows, so there may be fewer periods than asked for. */
export function startsWithGap({ times, upTo }: TimeCensus, shape: SplitShape, { from, gap }: PeriodRule): number[] {
  const rows = upTo.at(-1) ?? 0;
  const placeOf = (rank: number): number => countBelow(upTo, Math.min(Math.round(rank), rows - 1) + 1);
  const wanted = shape.folds ?? 1;
  let first = countBelow(times, from ?? 0);
  if (from === undefined) {
    const trained = shape.folds === undefined ? 1 - shape.test : 1 / (wanted + 1);
    // The first model learns from at least half the rows that it would have with no gap, or from a tenth of all.
    const lastTrained = placeOf(rows * Math.min(trained / 2, 0.1));
    const earliest = Math.max(lastTrained + 1, countBelow(times, times[lastTrained] + gap));
    first = Math.max(earliest, Math.min(placeOf(rows * trained), times.length - wanted));
  }
  const count = Math.min(wanted, times.length - first);
  if (count <= 0) return [];
  const before = upTo[first - 1] ?? 0;
  const places = [first];
  for (let period = 1; period < count; period++) {
    const even = placeOf(before + ((rows - before) * period) / count);
    places.push(Math.min(Math.max(even, places[period - 1] + 1), times.length - count + period));
  }
  return places.map((place, period) => (period === 0 && from !== undefined ? from : times[place]));
}

export const timeText = (time: number, { isCalendar }: Pick<PeriodRule, 'isCalendar'>): string =>
  isCalendar ? wallClockText(time, 'second') : String(time);

export const gapText = (gap: number): string =>
  gap % DAY_MS === 0 ? counted(gap / DAY_MS, 'day') : `${Number((gap / DAY_MS).toPrecision(4))} days`;

/** Where the experiment's tested periods start. Throws if the rows allow too few. */
export function outerStarts(census: TimeCensus, shape: SplitShape, rule: PeriodRule): number[] {
  const starts = startsWithGap(census, shape, rule);
  const { times } = census;
  const { from, gap } = rule;
  const hasTraining = times[0] < starts[0] && times[0] + gap <= starts[0];
  if (starts.length === (shape.folds ?? 1) && hasTraining) return starts;
  const span = `The rows have ${counted(times.length, 'different time')}, from ${timeText(times[0], rule)} to ${timeText(times[times.length - 1], rule)}`;
  const early = gap > 0 ? `${gapText(gap)} or more before` : 'before';
  const fault =
    starts.length > 0 && hasTraining
      ? `enough for ${counted(starts.length, 'period')} and not ${shape.folds}`
      : from === undefined
        ? `too few to train on rows ${early} those tested`
        : `and none is ${starts.length > 0 ? early : 'at or after'} ${timeText(from, rule)}`;
  throw new AssayError('TOO_FEW_ROWS', `${span}, ${fault}.`, {
    path: from === undefined ? ['split'] : ['split', 'from'],
    hint: `Add cut-offs or rows, or change ${shape.folds ? '`folds` or ' : ''}\`from\`.${gap > 0 ? ' A shorter label window needs a shorter gap.' : ''}`,
  });
}

/** Where the periods of inner folds start. There are as many as the gap allows, up to the number asked for. */
export function innerStarts(census: TimeCensus, shape: SplitShape, rule: PeriodRule): number[] {
  const starts = startsWithGap(census, shape, { ...rule, from: undefined });
  if (starts.length > 0) return starts;
  const span = census.times[census.times.length - 1] - census.times[0];
  const fault =
    rule.gap > 0
      ? `span ${gapText(span)}, too little for an inner fold with a gap of ${gapText(rule.gap)}`
      : 'have too few different times for an inner fold';
  throw new AssayError('TOO_FEW_ROWS', `The training rows ${fault}.`, {
    hint: 'Add earlier cut-offs or rows, or remove what needs inner folds, such as tune, calibration, a chosen threshold or a target encoder.',
  });
}
