// What a stage may ask about its training rows. Each engine answers each kind once.
//
// Under the experiment's `weight`, a row of weight 3 is three equal rows in every answer, and a row of weight 0 is
// left out. Otherwise each row counts once. Blanks are ignored, except by `categories` and `bins`, which count them.
import type { z } from 'zod';
import { atOnce, inTurns, type Steps } from '../../numeric/steps.js';
import { AssayError, suggest } from '../errors.js';
import { findColumn } from '../table/columns.js';
import type { Awaitable, PlannedColumn } from './declaration.js';
import type { Estimator } from './estimator.js';
import { type Binning, type ColumnOperation, requireNumbers } from './operations.js';
import { hasLabel, type Target } from './target.js';

/** Like `await`, but continues at once if the value is not a promise, so that a stage's `fit` on rows in memory stays synchronous. */
export const after = <T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> =>
  value instanceof Promise ? value.then(next) : next(value);

/** Like `after`, for long work. It runs in turns with the event loop only where the caller must wait anyway. */
export const stepsAfter = <T, U>(
  value: Awaitable<T>,
  signal: AbortSignal | undefined,
  next: (value: T) => Steps<U>,
): Awaitable<U> =>
  value instanceof Promise ? value.then((ready) => inTurns(next(ready), signal)) : atOnce(next(value));

/** Some of the rows. */
export interface RowGroup {
  count: number;
  /** With `withLabel`: the count of each class, or for a regression one number, the sum of the labels. */
  labelTotals?: number[];
}

/** Infinity and -Infinity where there is no value. */
export interface Range {
  least: number;
  greatest: number;
}

/** What each kind of summary takes, beside its column. */
export interface Questions {
  moments: unknown;
  range: unknown;
  mode: unknown;
  /** `descending` counts the shares from the greatest value down. */
  quantiles: { shares: readonly number[]; descending?: boolean };
  /** `most` keeps only that many of the commonest values. Ties go to the smallest MD5, which favours none. */
  categories: { withLabel?: boolean; most?: number };
  bins: Binning & { withLabel?: boolean };
}

export interface Answers {
  /** The sample standard deviation, exactly 0 for a constant. With no value, all three are 0. */
  moments: { count: number; mean: number; deviation: number };
  range: Range;
  /** Of equally frequent values, the smallest. */
  mode: { value?: number };
  /** For each share, the first value at which that share of the rows is reached: always one that occurs. Empty with no value. */
  quantiles: { values: number[] };
  /** The values that occur, as text, in the order of their text. Those of a categorical column are its positions. */
  categories: { categories: (RowGroup & { value: string })[]; blanks: RowGroup };
  bins: { bins: (RowGroup & Range)[]; blanks: RowGroup };
}

export type SummaryKind = keyof Questions;
export type Summary<Kind extends SummaryKind = SummaryKind> = {
  [K in Kind]: { kind: K; column: string } & Questions[K];
}[Kind];
export type Answer = Answers[SummaryKind];

/** A column of the training rows, without its values. */
export interface TrainingColumn extends PlannedColumn {
  /** Set when the values are positions in this list. */
  categories?: readonly string[];
  /** Set on a one-hot column: the column that it came from. */
  indicatorOf?: string;
}

/** The training rows as `learn` sees them, in memory or in a cluster. */
export interface TrainingRows {
  readonly task: Target['task'];
  /** Of two classes, the second is the positive one. */
  readonly classes?: readonly string[];
  readonly columns: readonly TrainingColumn[];
  /** How many rows there are, whatever they weigh. */
  countRows(): Awaitable<number>;
  /**
   * One answer a request. Put many requests in one call: on Spark, each call costs passes over the table.
   * With `operations`, the requests are about the columns that those leave.
   */
  summarise<const Requests extends readonly Summary[]>(
    requests: Requests,
    operations?: readonly ColumnOperation[],
  ): Awaitable<{ -readonly [At in keyof Requests]: Answers[Requests[At]['kind']] }>;
  /** The state of a built-in estimator, fitted with these options to the columns that `operations` leave. */
  fitEstimator<State>(
    estimator: Estimator<z.ZodObject, State>,
    given: Record<string, unknown>,
    operations: readonly ColumnOperation[],
  ): Awaitable<State>;
}

export function trainingColumn(column: TrainingColumn): TrainingColumn {
  const { name, kind, categories, indicatorOf } = column;
  return { name, kind, categorical: categories !== undefined, categories, indicatorOf };
}

// The rules below keep the engines' answers alike.

/** Finds the column of each request, and refuses what no engine can answer. */
export function columnsAsked<C extends PlannedColumn>(
  requests: readonly Summary[],
  columns: readonly C[],
  task: Target['task'],
): C[] {
  const named = new Map(columns.map((column) => [column.name, column]));
  return requests.map((request) => {
    const column = named.get(request.column) ?? findColumn(columns, request.column);
    if (!Object.hasOwn(TAKES_ANY_COLUMN, request.kind)) {
      throw new AssayError('UNSUPPORTED', `A stage asked for the unknown summary "${request.kind}".`, {
        hint: suggest(request.kind, Object.keys(TAKES_ANY_COLUMN)),
      });
    }
    if (!hasLabel({ task }) && 'withLabel' in request && request.withLabel) {
      throw new AssayError('INVALID_EXPERIMENT', 'This stage learns from the label, and a clustering has none.');
    }
    return TAKES_ANY_COLUMN[request.kind] ? column : requireNumbers(column);
  });
}

const TAKES_ANY_COLUMN: Record<SummaryKind, boolean> = {
  moments: false,
  range: false,
  mode: false,
  quantiles: false,
  categories: true,
  bins: false,
};

/** A share times a count can round to just above the whole number that it stands for. */
export const SHARE_SLACK = 1 - 1e-12;

/** The place of a quantile among `count` values in order, counted from 0. */
export const rankOfShare = (share: number, count: number): number =>
  Math.min(Math.max(Math.ceil(share * count * SHARE_SLACK) - 1, 0), count - 1);

/** Fractional weights can add up to under two rows, where subtracting one would make the deviation huge. */
export const deviationOf = (squares: number, count: number): number =>
  Math.sqrt(squares / (count < 2 ? count : count - 1));

export const byValue = (a: { value: string }, b: { value: string }): number => (a.value < b.value ? -1 : 1);
