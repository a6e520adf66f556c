// What an engine gives the code that fits and measures, so that this is written once for all engines.

import type { Context, Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import type { Estimator } from '../core/stage/estimator.js';
import type { FeatureStage } from '../core/stage/feature.js';
import type { Pipeline } from '../core/stage/fitted.js';
import type { Sampler } from '../core/stage/sampler.js';
import type { Step } from '../core/stage/stage.js';
import type { LabelledTarget, Target } from '../core/stage/target.js';
import type { TrainingSet } from '../core/stage/training-set.js';
import type { Column, Table } from '../core/table/table.js';
import type { PredictionIntervals } from '../metrics/conformal.js';
import type { Limits } from '../metrics/limits.js';
import type { Metrics, Scored } from '../metrics/metrics.js';
import type { ClassRule } from '../model/predict/decision.js';
import type { ColumnProfile } from '../model/predict/drift.js';

export interface Partition<Rows> {
  train: Rows;
  test: Rows;
}

export interface FittedEstimator {
  state: unknown;
  /** What fitted it, for the report, if that was not the estimator's own code. */
  fittedBy?: string;
  /** The number of rounds that was best on the validation set, if there was one. */
  rounds?: number;
  /** If there was a validation set: the state after any other number of rounds. */
  afterRounds?(rounds: number): Promise<unknown>;
  /** Frees what a cluster holds of the model. Scoring does so too. */
  release?(): Promise<void>;
}

/** Training rows on their way through the feature stages to an estimator. No method changes them. */
export interface FeatureRows {
  readonly task: Target['task'];
  readonly classes?: readonly string[];
  /** Their names, kinds and categories. The values may be elsewhere. */
  readonly columns: readonly Column[];
  readonly isWeighted: boolean;
  /** As `TrainingSet.gap`. */
  readonly gap?: number;
  /** The rows of each class, and their weight. */
  classTotals(): Promise<{ rows: number[]; weights: number[] }>;
  /** The rows that the stage keeps, as some stages leave training rows out. */
  keptBy(step: Step<FeatureStage>, context: Context): Promise<FeatureRows>;
  /** Gives the stage's state. */
  learn(step: Step<FeatureStage>, context: Context): Promise<unknown>;
  /** What the stage changes is reported to `notes`, if given. */
  transform(stage: FeatureStage, state: unknown, notes?: Notes): Promise<FeatureRows>;
  /** As `RowSet.folds`. */
  folds(count: number): Promise<Partition<FeatureRows>[]>;
  /** Transforms each part of these rows with its own state. Rows that are in no part use the state `rest`. */
  transformByPart(
    stage: FeatureStage,
    parts: readonly { rows: FeatureRows; state: unknown }[],
    rest: unknown,
  ): Promise<FeatureRows>;
  resample(sampler: Step<Sampler>, context: Context): Promise<FeatureRows>;
  /** Only rows in memory can use a validation set. */
  fitEstimator(model: Step<Estimator>, context: Context, validation?: ValidationSet): Promise<FittedEstimator>;
}

/** The rows that decide when an estimator stops. They have been through the same stages as its training rows. */
export interface ValidationSet {
  rows: FeatureRows;
  /** True after a sampler: the classes are then to weigh as they do in training. */
  isRebalanced: boolean;
}

export const noFolds = (): AssayError =>
  new AssayError('UNSUPPORTED', 'This stage learns from the label in folds, which this task does not have.', {
    hint: 'Use it in a classification or a regression.',
  });

/** Feature stages, sampler and estimator, fitted to some rows. */
export interface Fit {
  pipeline: Pipeline;
  estimator: FittedEstimator;
  /** For people, one line a stage. */
  steps: string[];
  learned: LearnedTable[];
  givesMargins: boolean;
  classCounts: { before: number[]; after: number[] };
  predict(table: Table, notes: Notes): Float64Array[];
  /** Out-of-fold predictions for the training rows, if the fit has made them anyway. */
  outOfFold?: Scored;
}

export type DecisionRule = ClassRule & { intervals?: PredictionIntervals; limits?: Limits; possible?: Limits };

export interface Measured {
  metrics: Metrics;
  /** For classification. */
  confusion?: number[][];
}

/** Scored rows in memory, with what identifies them and what the model read. */
export interface RowsWithFeatures {
  scored: Scored;
  id: readonly Column[];
  /** The input columns, before any feature stage. The values may be a view, so take only the rows that you need. */
  features: Table;
}

/** A model's predictions for some rows, wherever they are. */
export interface ScoredRows {
  measure(notes?: Notes): Promise<Measured>;
  /** The metrics of always answering with the mean, or the class shares, of the unfiltered training rows. */
  baseline(training: RowSet): Promise<Metrics>;
  /** In memory. A cluster gives a sample of at most `limit` rows. */
  fetch(limit: number): Promise<Scored>;
  /** For the rows that `fetch` gives, the columns that `evaluate` names. */
  fetchEvaluated(limit: number): Promise<readonly Column[]>;
  /** For the rows that `fetch` gives, the id columns, or else `row`, which is the position in the data from 1. */
  fetchIds(limit: number): Promise<readonly Column[]>;
  /** A cluster gives a smaller sample than `fetch` does. */
  withFeatures(): Promise<RowsWithFeatures>;
}

/** Some rows of a table in memory, without a copy. */
export interface Selection {
  data: TrainingSet<Table> & Pick<Scored, 'money' | 'protected' | 'metricColumns'> & { target: LabelledTarget };
  rows: Int32Array;
}

/** Some labelled rows, wherever they are. They include their weights, groups and times. */
export interface RowSet {
  /** Identifies these rows in the keys of shared work. */
  readonly key: unknown;
  readonly rowCount: number;
  /** For rows to train on: the same rows, and those that `split.train` took from them. Otherwise these rows themselves. */
  readonly unfiltered: RowSet;
  /** The options that this engine has for a model, if it lacks some. */
  readonly modelOptions?: (model: string) => readonly string[] | undefined;
  /**
   * Folds of the same kind as the experiment's split: whole groups, or successive periods. There may be fewer than `count`.
   * They divide `unfiltered`, and only each `train` is filtered, so that a choice is judged on the kind of rows that will be scored.
   */
  folds(count: number): Promise<Partition<RowSet>[]>;
  /** About this share of the rows, from 0 to 1: that share of each class, whole groups, or the latest rows. */
  part(share: number): Promise<RowSet>;
  /** Locally this copies the rows, so only a fit asks for it. */
  features(): Promise<FeatureRows>;
  /** What the feature stages change in these rows is reported to `notes`, if given. */
  score(fit: Fit, rule: DecisionRule, notes?: Notes): Promise<ScoredRows>;
  /** For the checks that work in memory. A cluster gives a sample. */
  sample(): Promise<Selection>;
  /** Of `unfiltered`, because new rows will not be filtered. */
  profile(): Promise<ColumnProfile[]>;
  /** For a regression: the least and the greatest label of `unfiltered`. */
  labelExtent(): Promise<number[]>;
}

/** The rows of a run's saved model. */
export interface ModelRows {
  train: RowSet;
  /** Absent if the model was trained on every row. */
  test?: RowSet;
  sample(rows: RowSet): Promise<Selection>;
}
