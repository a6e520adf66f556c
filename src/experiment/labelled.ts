// The types that a classification or a regression passes between its engine, its run loop and its checks.

import type { Pipeline } from '../core/stage/fitted.js';
import type { ColumnSchema } from '../core/table/columns.js';
import type { Column } from '../core/table/table.js';
import type { GroupOptions } from '../metrics/fairness/groups.js';
import type { GradeScale } from '../metrics/grades/scale.js';
import type { Metrics, Scored } from '../metrics/metrics.js';
import type { Money } from '../metrics/policy.js';
import type { Rows } from './engine.js';
import type { PeriodRule } from './periods.js';
import type { DecisionRule, Fit, Measured, Partition, RowSet, RowsWithFeatures, ScoredRows } from './row-set.js';

export interface SupervisedColumns {
  label: ColumnSchema;
  id: ColumnSchema[];
  features: ColumnSchema[];
  /** The experiment's `weight`, or else the estimator's `weightCol`. */
  weight?: ColumnSchema;
  /** True for the experiment's `weight`, which features and metrics use as well as the fit. */
  weightsAreCounts: boolean;
  offset?: ColumnSchema;
  /** The columns of `evaluate.by`, then that of `evaluate.baseline`. They may be features too. */
  evaluated: ColumnSchema[];
  /** The columns of the costs and of `evaluate.amount`. They may be features too. */
  money?: Money<ColumnSchema>;
  /** They are never features. `key` is how the experiment spells the name. */
  protected?: { key: string; column: ColumnSchema; options: GroupOptions }[];
  /** The columns that the user's own metrics read, by the names that they use. They may be features too. */
  metricColumns?: Record<string, ColumnSchema>;
  /** The wording of reasons, by feature. */
  reasons?: Record<string, string>;
  /** The column of a group, time or column split. It is not a feature. */
  splitBy?: ColumnSchema;
  /** Set for a time split with `from` or a gap. */
  periods?: PeriodRule;
}

/** Counts for the held-out rows of one class. In a regression, for those whose label is not 0. */
export interface CopyCounts {
  rows: number;
  /** The rows whose features equal those of some training row. */
  matched: number;
  /** The matched rows whose label also equals that of every matching training row. */
  copies: number;
}

export interface CopyCensus {
  byClass: CopyCounts[];
  /** The number of distinct training rows, by their features, as a share of all training rows. */
  distinctShare: number;
}

export interface SplitRows {
  /** Empty when no rows are held out. */
  partitions: Partition<RowSet>[];
  fingerprint: string;
}

/** Every labelled row, as an engine holds them. */
export interface LabelledData {
  classes?: readonly string[];
  all: RowSet;
  /** The rows of `all` that meet `split.train`, for a model that holds none out. */
  training: RowSet;
  /** Under a split by column, the values that each partition holds out. */
  heldOutValues?: readonly (readonly string[])[];
  /** The experiment's own split. */
  split(): Promise<SplitRows>;
  /** The number of rows of each class. */
  countClasses(rows: RowSet): Promise<number[]>;
  /** The number of rows for which `split.train` is blank. */
  countUndecided(rows: RowSet): Promise<number>;
  countRepeatedIds(): Promise<number>;
  /** For an undeclared id that the engine holds: the labelled rows, those with a value, and the distinct values. */
  countValues?(name: string): Record<'n' | 'filled' | 'kinds', number> | undefined;
  countCopies(partition: Partition<RowSet>): Promise<CopyCensus>;
  /** The id, the true label and the prediction of each held-out row. */
  predictions(folds: readonly ScoredRows[], grades?: GradeScale): Rows;
}

/** A fitted model, with the rows that it learned from. */
export interface Trained {
  rows: RowSet;
  fit: Fit;
  rule: DecisionRule;
}

/** The rows that one model, or one set of scores, is judged on. */
export interface HeldOutFold {
  /** How many rows were scored. A cluster's `sample` may have fewer. */
  rowCount: number;
  sample: Scored;
  /** For the rows of `sample`, the id columns, or else `row`, which is the position in the data from 1. */
  id: readonly Column[];
  /** For the rows of `sample`, the columns that `evaluate` names. */
  evaluated: readonly Column[];
  /** The model that scored the rows. Scores from another tool have none. */
  pipeline?: Pipeline;
  /** Undefined where the features cannot be had. */
  withFeatures(): Promise<RowsWithFeatures | undefined>;
}

/** How a model did on the rows held out from it. */
export interface Tested extends HeldOutFold, Measured, Pick<Trained, 'fit' | 'rule'> {
  scored: ScoredRows;
  baseline: Metrics;
  intervalWidth?: number;
}
