// What a saved model can do. Its task works this out from the model's body, so that prediction, the exporters and the
// server need to know no task by name.

import type { ResultFacts } from '../connectors/connector.js';
import type { Notes } from '../core/context.js';
import type { Relation, SqlSession } from '../core/sql.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import type { Registry } from '../core/stage/registry.js';
import type { ColumnSchema } from '../core/table/columns.js';
import type { Column, Table } from '../core/table/table.js';
import type { PredictionIntervals } from '../metrics/conformal.js';
import type { Grade } from '../metrics/grades/scale.js';
import type { Limits } from '../metrics/limits.js';
import type { Metrics, Scored } from '../metrics/metrics.js';
import type { MistakeCosts, Policy } from '../metrics/policy.js';
import type { FieldSchemas } from './field-schemas.js';
import type { Predicted, ScoreMath } from './predict/outputs.js';

export interface Tag {
  id: string | number;
  name: string;
}

/** The part of a model's `info` that depends on its task. */
export interface TaskInfo {
  labels: string[];
  /** With two classes, the second is the positive one. */
  classes?: string[];
  threshold?: number;
  /** For a cut-off in points: a row with fewer is flagged. */
  minPoints?: number;
  /** Set if a cost is a column. Each row then has a threshold of its own. */
  costs?: MistakeCosts;
  calibration?: string;
  /** The long-run rate that the calibration is anchored to, and the least probability that it gives. */
  rate?: number;
  floor?: number;
  /** From the safest to the riskiest. */
  grades?: Grade[];
  /** The column that `expected_loss` is computed from. */
  amount?: string;
  /** The columns that the model was not allowed to read. */
  protected?: string[];
  tags?: Tag[];
  horizon?: number;
  /** The unit of the horizon, such as `week`. Absent for days. */
  step?: string;
}

interface CommonTraits {
  info: TaskInfo;
  /** The oldest format version that can hold this model, so that as many releases as possible read it. Default: 1. */
  formatVersion?: number;
  /** What a store needs to know before it takes the predictions. */
  resultFacts?: ResultFacts;
  /** True if prediction takes the option `intervals`. */
  takesIntervals?: boolean;
  /** True if prediction takes the option `horizon`. */
  takesHorizon?: boolean;
  /** True if the model holds enough data to predict without being given any. */
  predictsWithoutData?: boolean;
  /** The types of the fitted stages, in order. */
  stageTypes(): string[];
  /** What those stages learned, as tables. */
  learned(registry: Registry): LearnedTable[];
  /**
   * The fields of one prediction, for OpenAPI. The model's ids, contributions and reasons are added to those of a row.
   */
  fields(): FieldSchemas;
}

/** How predictions are measured against the outcomes in new data. */
export interface LabelTraits {
  column: ColumnSchema;
  /** The type as which a separate table of labels is read. */
  readAs: 'number' | 'text';
  /** `truth` is NaN where the label is blank or unknown to the model. `blanks` counts the blank ones. */
  truthOf(label: Column): { truth: Float64Array; blanks: number };
  metrics(scored: Scored, notes: Notes, policy?: Policy): Metrics;
}

/** A model that gives one prediction for each row, by passing it through one pipeline. */
export interface RowTraits extends CommonTraits {
  scoresRows: true;
  /**
   * Computes the prediction columns from the estimator's outputs. It does so through `math`, and so serves prediction in
   * memory and every export. `areMargins` is true where class scores are not probabilities. `input` gives the numbers in one
   * of the model's columns.
   */
  predict<Value>(
    scores: readonly Value[],
    areMargins: boolean,
    math: ScoreMath<Value>,
    input: (name: string) => Value,
  ): Predicted<Value>;
  /** Absent if the task has no outcome to measure against. */
  label?: LabelTraits;
  /** Absent if the model was saved without any. */
  intervals?: PredictionIntervals;
  /** Set if `predict` keeps the estimator's one output within limits. */
  limits?: Limits;
  /** True if the raw score can be split into contributions, and so gives reasons. */
  isExplainable?: boolean;
}

/** New data after the model's prep, still in its database. */
export interface TableInSql {
  session: SqlSession;
  relation: Relation;
  timezone: string;
}

/** A program's data that needed no prep. */
export interface TableInMemory {
  columns: readonly ColumnSchema[];
  columnOf(name: string): Column;
  timezone: string;
}

export type PreparedTable = TableInSql | TableInMemory;

export interface TableRequest {
  table?: PreparedTable;
  horizon?: number;
  intervals?: boolean;
}

/** A model that reads the new data as a whole, and answers with rows of its own. */
export interface TableTraits extends CommonTraits {
  scoresRows: false;
  /** What it does, for messages that say why it cannot be exported: `continues a series`. */
  action: string;
  /** The columns that it reads from the new data, after prep. Default: all. */
  reads?: readonly string[];
  predict(request: TableRequest, registry: Registry, notes: Notes): Promise<Table>;
  /** How many values a request computes, besides any for its own rows. A server sends large ones to another process. */
  valueCount(request: Pick<TableRequest, 'horizon'>): number;
}

export type ModelTraits = RowTraits | TableTraits;
