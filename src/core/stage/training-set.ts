import { sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { type Features, rowsWhere, type Table, takeColumn, takeRows, takeValues } from '../table/table.js';
import { hasLabel, type Target } from './target.js';

export interface TrainingSet<T extends Table = Features> {
  features: T;
  target: Target;
  /** From the experiment's `weight` or the estimator's `weightCol` option, and from a sampler. */
  weights?: Float64Array;
  /** True under the experiment's `weight`: a row of weight 3 counts as three equal rows in every estimate. */
  weightsAreCounts?: boolean;
  /** How many rows each row counts as, where `weights` are counts and a sampler has scaled them. See `withCounts`. */
  counts?: Float64Array;
  /** From the column named by the estimator's `offsetCol` option. */
  offset?: Float64Array;
  /** Under a group split, a number for each row's group. Rows of one group stay on one side of any inner fold. */
  groups?: Int32Array;
  /** Under a time split, each row's time. An inner fold trains on earlier rows, and tests on later ones. */
  times?: Float64Array;
  /** In the unit of `times`: how long after its time a row's label is settled. Inner folds leave that much out. */
  gap?: number;
  /**
   * After resampling, the number of the real row that each row is or came from. A row made between two has the nearer
   * as `row` and the other as `partner`; elsewhere the two are equal.
   */
  origin?: { row: Int32Array; partner: Int32Array };
}

/** Selects some of the rows, with their labels, weights, groups and times. */
export function takeTrainingRows<T extends Table>(
  data: TrainingSet<T>,
  rows: Int32Array,
  takeFeatures = takeRows,
): TrainingSet<T> {
  const { features, target, weights, weightsAreCounts, counts, offset, groups, times, origin } = data;
  const take = (numbers: Int32Array): Int32Array => rows.map((row) => numbers[row]);
  return {
    features: takeFeatures(features, rows) as T,
    target: hasLabel(target) ? { ...target, values: takeValues(target.values, rows) } : target,
    weights: weights && takeValues(weights, rows),
    weightsAreCounts,
    counts: counts && takeValues(counts, rows),
    offset: offset && takeValues(offset, rows),
    groups: groups && take(groups),
    times: times && takeValues(times, rows),
    gap: data.gap,
    origin: origin && { row: take(origin.row), partner: take(origin.partner) },
  };
}

/** Like `takeTrainingRows`, with a step for each column. */
export function* copyTrainingRows<T extends Table>(data: TrainingSet<T>, rows: Int32Array): Steps<TrainingSet<T>> {
  const columns = yield* mapInSteps(data.features.columns, (column) => takeColumn(column, rows));
  return takeTrainingRows(data, rows, () => ({ rowCount: rows.length, columns }) as never);
}

export function withoutWeightless<T extends Table>(data: TrainingSet<T>): TrainingSet<T> {
  const { weights } = data;
  if (!weights?.includes(0)) return data;
  return takeTrainingRows(
    data,
    rowsWhere(weights.length, (row) => weights[row] > 0),
  );
}

/**
 * Prepares weights that are counts for learning: rows of weight 0 are removed, and `counts` is filled in. Weights that
 * average less than 1 are shares, and are scaled to average 1, because a table cannot hold fewer rows than it lists.
 * Any other set comes back as it is, with no `counts`.
 */
export function withCounts<T extends Table>(given: TrainingSet<T>): TrainingSet<T> {
  if (!given.weightsAreCounts) return given;
  const data = withoutWeightless(given);
  const { weights, counts = weights } = data;
  if (!weights || !counts) return data;
  const average = sum(counts) / counts.length;
  if (!(average < 1)) return { ...data, counts };
  const scaled = (values: Float64Array): Float64Array => values.map((value) => value / average);
  return { ...data, weights: scaled(weights), counts: scaled(counts) };
}
