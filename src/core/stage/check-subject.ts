// What a plug-in check is given to look at. Every member is public, and is the same on every engine.
import type { Dialect } from '../sql.js';
import type { ColumnType } from '../table/columns.js';
import type { Row } from '../table/table.js';
import type { TaskName } from '../task.js';

/** Some rows, which may be in a cluster. */
export interface CheckRows {
  rowCount: number;
  /** All the rows as objects, or a sample if there are more than `limit`. The default limit is 10,000. */
  rows(limit?: number): Promise<Row[]>;
}

/** The data after prep, with every row and column. */
export interface PreparedSubject extends CheckRows {
  task: TaskName;
  /** The column to predict. A query and a clustering have none. */
  label?: string;
  /** Every label, as a forecast may have several. */
  labels: string[];
  id: string[];
  columns: { name: string; type: ColumnType }[];
  /** The prepared table's name, quoted, to put in SQL. */
  table: string;
  dialect: Dialect;
  /** Quotes a column's name for SQL. */
  quote(name: string): string;
  /** Runs SQL where the data is. The whole result comes into memory, so keep it small. */
  query(sql: string): Promise<Row[]>;
}

/** The two sides of the split, or of its first fold. Their rows hold the features and the label. */
export interface SplitSubject extends PreparedSubject {
  train: CheckRows;
  test: CheckRows;
}

/** The held-out rows of all folds, each once. On Spark they are a sample. All the lists are in the same order. */
export interface HeldOutPredictions {
  /** The names of classes, or the numbers of a regression. */
  truth: (string | number)[];
  predicted: (string | number)[];
  /** With two classes: the positive one. */
  positive?: string;
  /** With two classes: the probability of the positive one, or its margin if the model gives no probabilities. */
  scores?: number[];
  /** From the experiment's `weight`. */
  weights?: number[];
  /** The features and the label of each row. */
  rows(): Row[];
}

/** `train`, `test` and `heldOut` are there for a classification or a regression that holds rows out. */
export interface FittedSubject extends PreparedSubject, Partial<Pick<SplitSubject, 'train' | 'test'>> {
  metrics: Record<string, number | null>;
  heldOut?: HeldOutPredictions;
}

export interface CheckSubjects {
  prepared: PreparedSubject;
  split: SplitSubject;
  fitted: FittedSubject;
}
