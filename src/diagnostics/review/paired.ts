// What the comparisons with `evaluate.baseline` share: the rows that have both, and the paired test.
import { type NumberColumn, rowsWhere, takeValues } from '../../core/table/table.js';
import type { Interval } from '../../metrics/intervals.js';
import type { Scored } from '../../metrics/metrics.js';
import { mean, sum } from '../../numeric/stats.js';
import { estimate, type Spread } from '../../runs/compare/intervals.js';
import type { RunRecord } from '../../runs/store/record.js';
import type { Incumbent } from '../../runs/store/review.js';
import type { ScoredRun } from '../check.js';

export interface PairedFolds {
  folds: { scored: Scored; rival: Float64Array }[];
  /** The held-out rows that lack the baseline. */
  blanks: number;
}

/** `position` is that of the baseline among the evaluated columns. The rows that lack it are counted. */
export function pairedFolds(position: number, { context, tested, repeats }: ScoredRun): PairedFolds {
  const folds = tested.map(({ sample: { truth, predicted, scores, weights, groups }, evaluated }) => {
    const { values } = evaluated[position] as NumberColumn;
    // An infinite score still ranks, but an infinite prediction has no error.
    const rows = rowsWhere(values.length, (row) =>
      scores ? !Number.isNaN(values[row]) : Number.isFinite(values[row]),
    );
    const take = (all: Float64Array): Float64Array => takeValues(all, rows);
    const scored = {
      truth: take(truth),
      predicted: take(predicted),
      scores: scores?.map(take),
      weights: weights && take(weights),
      groups: groups && rows.map((row) => groups[row]),
    };
    return { scored, rival: take(values) };
  });
  const blanks = Math.round(sum(folds.map(({ rival }, at) => tested[at].sample.truth.length - rival.length)) / repeats);
  context.count({
    step: 'evaluate',
    what: 'held-out rows with no baseline score left out of that comparison',
    one: 'held-out row with no baseline score left out of that comparison',
    column: tested[0].evaluated[position].name,
    count: blanks,
  });
  return { folds, blanks };
}

/** The spread of a metric as `compare` takes it: over its `values` in several folds, or over resamples of the only fold. */
export function spreadOf(
  { settings, evaluation }: ScoredRun,
  metric: string,
  values: readonly number[],
  first: Scored,
): Spread | undefined {
  const folds = values.length > 1 ? values.map((value) => ({ [metric]: value })) : undefined;
  const record = {
    task: settings.task,
    config: settings,
    metrics: { [metric]: mean(values) },
    evaluation: { ...evaluation, folds },
  };
  return estimate(record as unknown as RunRecord, [metric], folds ? undefined : first).spreads[metric];
}

/** `interval` is that of the model's metric minus the baseline's. */
export function verdictOf(interval: Interval | null, better: 'higher' | 'lower'): Incumbent['verdict'] {
  if (!interval || (interval.low <= 0 && interval.high >= 0)) return 'not clearly different';
  return interval.low > 0 === (better === 'higher') ? 'better' : 'worse';
}
