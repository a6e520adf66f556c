// Written by `npm run docs` from the declarations in the source. Do not edit it.

import type { Plugin } from '../../../core/stage/stage.js';
import type { TypedClassification } from '../../../tasks/classification/typed.js';
import type { TypedClustering } from '../../../tasks/clustering/typed.js';
import type { TypedForecast } from '../../../tasks/forecast/typed.js';
import type { TypedRegression } from '../../../tasks/regression/typed.js';
import type { FitFacts } from '../../../tasks/typed.js';
import type { DeclaredTypes } from '../columns.js';
import type { OwnMetric, OwnStep } from '../plugins.js';
import type { Grid, Tuning } from '../varied.js';
import type {
  BuiltInPrep,
  BuiltInSampling,
  FeatureForClassification,
  FeatureForClustering,
  FeatureForForecast,
  FeatureForRegression,
  ModelForClassification,
  ModelForClustering,
  ModelForForecast,
  ModelForRegression,
  PrepWiring,
} from './stages.js';

interface FileSourceKeys {
  /** A file, a glob or a folder of part files, relative to the experiment file. */
  path: string;
  /** The text encoding, such as `gb18030`. Detected when left out. Only for CSV, JSON, ARFF and libsvm. */
  encoding?: string;
  /** The text between fields. Detected when left out. Only for CSV. */
  delimiter?: string;
  /** The character around a field. Default: a double quote. Give an empty text for none. Only for CSV. */
  quote?: string;
  /** Whether the first row holds column names. Detected when left out. Only for CSV and workbooks. */
  header?: boolean;
  /** Column names, for a file with no header. */
  columns?: readonly string[];
  /** Types by column name. They override the detected types. */
  types?: Record<string, 'integer' | 'number' | 'text' | 'boolean' | 'date' | 'timestamp'>;
  /** Detected when left out. `xlsx` stands for any workbook. */
  format?: 'csv' | 'parquet' | 'jsonl' | 'xlsx' | 'arff' | 'libsvm';
  /** The file to read from a zip archive, or a pattern such as `*.csv`. */
  member?: string;
  /**
   * The number of lines above the header, or above the first row. Detected when left out. Only for CSV and
   * workbooks. A whole number, at least 0.
   */
  skip?: number;
  /**
   * The number of the table's last line. The lines under it are left out. Only for CSV and workbooks. A whole
   * number, above 0.
   */
  lastLine?: number;
  /** The sheet to read: its name, or its number from 1. Only for workbooks. */
  sheet?: string | number;
  /** The decimal mark. Detected when left out. */
  decimal?: '.' | ',';
  /** The format of dates, such as `dd/MM/yyyy`. Give one for all the columns that need it, or one per column. */
  dateFormat?: string | Record<string, string>;
  /** More texts to read as a blank (a missing value) in any column, such as `-999`. */
  blanks?: readonly string[];
  /**
   * `skip` leaves out, and counts, rows with the wrong number of fields or a value of the wrong type. Only for
   * CSV, JSON, workbooks, ARFF and libsvm.
   */
  badRows?: 'error' | 'skip';
}

interface SampleSourceKeys {
  /** The text encoding, such as `gb18030`. Detected when left out. Only for CSV, JSON, ARFF and libsvm. */
  encoding?: string;
  /** The text between fields. Detected when left out. Only for CSV. */
  delimiter?: string;
  /** The character around a field. Default: a double quote. Give an empty text for none. Only for CSV. */
  quote?: string;
  /** Whether the first row holds column names. Detected when left out. Only for CSV and workbooks. */
  header?: boolean;
  /** Column names, for a file with no header. */
  columns?: readonly string[];
  /** Types by column name. They override the detected types. */
  types?: Record<string, 'integer' | 'number' | 'text' | 'boolean' | 'date' | 'timestamp'>;
  /** Detected when left out. `xlsx` stands for any workbook. */
  format?: 'csv' | 'parquet' | 'jsonl' | 'xlsx' | 'arff' | 'libsvm';
  /** The file to read from a zip archive, or a pattern such as `*.csv`. */
  member?: string;
  /**
   * The number of lines above the header, or above the first row. Detected when left out. Only for CSV and
   * workbooks. A whole number, at least 0.
   */
  skip?: number;
  /**
   * The number of the table's last line. The lines under it are left out. Only for CSV and workbooks. A whole
   * number, above 0.
   */
  lastLine?: number;
  /** The sheet to read: its name, or its number from 1. Only for workbooks. */
  sheet?: string | number;
  /** The decimal mark. Detected when left out. */
  decimal?: '.' | ',';
  /** The format of dates, such as `dd/MM/yyyy`. Give one for all the columns that need it, or one per column. */
  dateFormat?: string | Record<string, string>;
  /** More texts to read as a blank (a missing value) in any column, such as `-999`. */
  blanks?: readonly string[];
  /**
   * `skip` leaves out, and counts, rows with the wrong number of fields or a value of the wrong type. Only for
   * CSV, JSON, workbooks, ARFF and libsvm.
   */
  badRows?: 'error' | 'skip';
  /** A generator; `assay sample` lists them. */
  sample: string;
  /** Default: as `assay sample` lists. A whole number, above 0. */
  rows?: number;
  /** The generator's seed. The experiment's `seed` does not change the generated data. A whole number. */
  seed?: number;
}

interface MemorySourceKeys {
  /** Rows that are written in the experiment, or that a program passes. */
  rows: readonly object[];
  /** Types by column name. They override the detected types. */
  types?: Record<string, 'integer' | 'number' | 'text' | 'boolean' | 'date' | 'timestamp'>;
  /** More texts to read as a blank (a missing value) in any column, such as `-999`. */
  blanks?: readonly string[];
}

interface StoreSourceKeys {
  /** Types by column name. They override the detected types. */
  types?: Record<string, 'integer' | 'number' | 'text' | 'boolean' | 'date' | 'timestamp'>;
  /** The decimal mark. Detected when left out. */
  decimal?: '.' | ',';
  /** The format of dates, such as `dd/MM/yyyy`. Give one for all the columns that need it, or one per column. */
  dateFormat?: string | Record<string, string>;
  /** More texts to read as a blank (a missing value) in any column, such as `-999`. */
  blanks?: readonly string[];
  /** A database or an HBase gateway: `mysql:`, `postgres:`, `sqlite:`, `hbase:` and their variants. */
  url: string;
  /** The table to read, as `orders` or `shop.orders`. */
  table?: string;
  /** One SELECT, in the database's own SQL, in place of `table`. */
  query?: string;
  /** HBase's column family. Default: the table's only one. */
  family?: string;
  /** The columns to read. Default: those that are needed. */
  columns?: readonly string[];
  /**
   * How many seconds to wait for the store to send anything. Raise it for a slow query. Default:
   * ASSAY_STORE_TIMEOUT, or 60. A number, above 0 and at most 86400.
   */
  timeout?: number;
}

interface ClusterSourceKeys {
  /** Spark only: a catalog table, such as `sales.orders`. */
  catalog?: string;
  /** Spark only: a data source, such as `jdbc`. */
  sparkFormat?: string;
  /** Spark only: options of the data source. */
  options?: Record<string, string | number | boolean>;
  /** A file, relative to the experiment file, or under `webhdfs://` or `s3://`; on Spark, any URL. */
  path?: string;
}

type TableSource = string | FileSourceKeys | SampleSourceKeys | MemorySourceKeys | StoreSourceKeys | ClusterSourceKeys;

interface HoldoutSplitKeys {
  type: 'holdout';
  /**
   * The share of rows held out. A number, above 0 and below 1.
   * @default 0.2
   */
  test?: number;
  /**
   * Seeds the choice of held-out rows and of inner folds, so that the experiment's `seed` changes only the model.
   * Default: the experiment's `seed`. A whole number.
   */
  seed?: number;
  /**
   * Trains only on the rows that meet this condition, written as `where` is in a filter. The held-out rows stay
   * the same.
   */
  train?:
    | string
    | Record<
        string,
        | string
        | number
        | boolean
        | readonly (string | number | boolean)[]
        | {
            /** Equal to this, or to one of these. */
            is?: string | number | boolean | readonly (string | number | boolean)[];
            /** Blank, or not equal to any of these. */
            not?: string | number | boolean | readonly (string | number | boolean)[];
            above?: string | number | boolean;
            below?: string | number | boolean;
            atLeast?: string | number | boolean;
            atMost?: string | number | boolean;
            /** Between these two values, including both. */
            between?: readonly [string | number | boolean, string | number | boolean];
            contains?: string;
            blank?: boolean;
          }
      >;
}

interface KfoldSplitKeys {
  type: 'kfold';
  /**
   * The number of folds. For classification they are stratified. A whole number, at least 2 and at most 100.
   * @default 5
   */
  folds?: number;
  /**
   * How many times to cross-validate, each time with different folds. A whole number, at least 1 and at most 100.
   * @default 1
   */
  repeats?: number;
  /**
   * Seeds the choice of held-out rows and of inner folds, so that the experiment's `seed` changes only the model.
   * Default: the experiment's `seed`. A whole number.
   */
  seed?: number;
  /**
   * Trains only on the rows that meet this condition, written as `where` is in a filter. The held-out rows stay
   * the same.
   */
  train?:
    | string
    | Record<
        string,
        | string
        | number
        | boolean
        | readonly (string | number | boolean)[]
        | {
            /** Equal to this, or to one of these. */
            is?: string | number | boolean | readonly (string | number | boolean)[];
            /** Blank, or not equal to any of these. */
            not?: string | number | boolean | readonly (string | number | boolean)[];
            above?: string | number | boolean;
            below?: string | number | boolean;
            atLeast?: string | number | boolean;
            atMost?: string | number | boolean;
            /** Between these two values, including both. */
            between?: readonly [string | number | boolean, string | number | boolean];
            contains?: string;
            blank?: boolean;
          }
      >;
}

interface GroupSplitKeys<Column> {
  type: 'group';
  /** Rows with the same value in this column are all trained on or all held out. */
  column: Column;
  /**
   * The share of rows held out. A number, above 0 and below 1.
   * @default 0.2
   */
  test?: number;
  /**
   * Cross-validates with this many folds, instead of holding out one set of rows. A whole number, at least 2 and
   * at most 100.
   */
  folds?: number;
  /**
   * Seeds the choice of held-out rows and of inner folds, so that the experiment's `seed` changes only the model.
   * Default: the experiment's `seed`. A whole number.
   */
  seed?: number;
  /**
   * Trains only on the rows that meet this condition, written as `where` is in a filter. The held-out rows stay
   * the same.
   */
  train?:
    | string
    | Record<
        string,
        | string
        | number
        | boolean
        | readonly (string | number | boolean)[]
        | {
            /** Equal to this, or to one of these. */
            is?: string | number | boolean | readonly (string | number | boolean)[];
            /** Blank, or not equal to any of these. */
            not?: string | number | boolean | readonly (string | number | boolean)[];
            above?: string | number | boolean;
            below?: string | number | boolean;
            atLeast?: string | number | boolean;
            atMost?: string | number | boolean;
            /** Between these two values, including both. */
            between?: readonly [string | number | boolean, string | number | boolean];
            contains?: string;
            blank?: boolean;
          }
      >;
}

interface TimeSplitKeys<Column> {
  type: 'time';
  /** The latest rows by this column are held out. */
  column: Column;
  /**
   * The share of rows held out. A number, above 0 and below 1.
   * @default 0.2
   */
  test?: number;
  /**
   * Tests on this many successive periods, each trained on all before it. A whole number, at least 2 and at most
   * 100.
   */
  folds?: number;
  /** Tests on the rows from this time on, instead of a share of the rows. With `folds`, the periods start here. */
  from?: string | number;
  /**
   * Trains only on rows that are at least this many days older than the tested rows. Inner folds do the same. Set
   * it to the time that a label takes to become final. Default: the label's window after a snapshots stage, or
   * else 0. A number, at least 0 and at most 36500.
   */
  gap?: number;
  /**
   * Trains only on the rows that meet this condition, written as `where` is in a filter. The held-out rows stay
   * the same.
   */
  train?:
    | string
    | Record<
        string,
        | string
        | number
        | boolean
        | readonly (string | number | boolean)[]
        | {
            /** Equal to this, or to one of these. */
            is?: string | number | boolean | readonly (string | number | boolean)[];
            /** Blank, or not equal to any of these. */
            not?: string | number | boolean | readonly (string | number | boolean)[];
            above?: string | number | boolean;
            below?: string | number | boolean;
            atLeast?: string | number | boolean;
            atMost?: string | number | boolean;
            /** Between these two values, including both. */
            between?: readonly [string | number | boolean, string | number | boolean];
            contains?: string;
            blank?: boolean;
          }
      >;
}

interface ColumnSplitKeys<Column> {
  type: 'column';
  /** A column that says which part each row is in. */
  column: Column;
  /** The value, or the values, of the rows to hold out. Default: each value is a fold, in ascending order. */
  test?: string | number | boolean | readonly (string | number | boolean)[];
  /**
   * Trains only on the rows that meet this condition, written as `where` is in a filter. The held-out rows stay
   * the same.
   */
  train?:
    | string
    | Record<
        string,
        | string
        | number
        | boolean
        | readonly (string | number | boolean)[]
        | {
            /** Equal to this, or to one of these. */
            is?: string | number | boolean | readonly (string | number | boolean)[];
            /** Blank, or not equal to any of these. */
            not?: string | number | boolean | readonly (string | number | boolean)[];
            above?: string | number | boolean;
            below?: string | number | boolean;
            atLeast?: string | number | boolean;
            atMost?: string | number | boolean;
            /** Between these two values, including both. */
            between?: readonly [string | number | boolean, string | number | boolean];
            contains?: string;
            blank?: boolean;
          }
      >;
}

interface BacktestSplitKeys {
  type: 'backtest';
  /** The time at which each backtest starts, or the number of backtests. */
  origins?: number | readonly string[];
  /** Steps between origins. Default: the horizon. A whole number, at least 1. */
  step?: number;
}

interface NoneSplitKeys {
  type: 'none';
  /**
   * Trains only on the rows that meet this condition, written as `where` is in a filter. The held-out rows stay
   * the same.
   */
  train?:
    | string
    | Record<
        string,
        | string
        | number
        | boolean
        | readonly (string | number | boolean)[]
        | {
            /** Equal to this, or to one of these. */
            is?: string | number | boolean | readonly (string | number | boolean)[];
            /** Blank, or not equal to any of these. */
            not?: string | number | boolean | readonly (string | number | boolean)[];
            above?: string | number | boolean;
            below?: string | number | boolean;
            atLeast?: string | number | boolean;
            atMost?: string | number | boolean;
            /** Between these two values, including both. */
            between?: readonly [string | number | boolean, string | number | boolean];
            contains?: string;
            blank?: boolean;
          }
      >;
}

interface QueryKeys<_Column extends string, Own, _Models = string> {
  $schema?: string;
  /** Default: the file's name. */
  name?: string;
  /** Free text, which the report shows. */
  description?: string;
  /** What the experiment does. */
  task: 'query';
  /**
   * Seeds every random choice, so that a run can be repeated. A whole number.
   * @default 42
   */
  seed?: number;
  /**
   * The time zone that decides on which day a timestamp falls. If it is given, a database also runs a source's SQL
   * in it.
   * @default "UTC"
   */
  timezone?: string;
  /** Modules whose default export is a stage, a check, or a list of them. */
  plugins?: readonly (string | Plugin)[];
  /** SQL stages. Each reads the table before it, or `from`. */
  prep?: readonly (BuiltInPrep | OwnStep<Own, 'prep', BuiltInPrep, PrepWiring>)[];
  /** Options for the checks of plug-ins. A check also runs if it is not listed here. */
  checks?: readonly OwnStep<Own, 'check'>[];
  /** Findings that you have looked into. Each stays in the record, as `info`. */
  accept?: readonly (
    | string
    | {
        /** A code, such as `leak.single-column`. */
        code: string;
        /** Accepts it only for these columns. Default: for any. */
        columns?: string | readonly string[];
        /** Why it is fine. The record and the report keep it. */
        reason?: string;
      }
  )[];
}

interface QueryExperiment<Column extends string, Own, Models = string> extends QueryKeys<Column, Own, Models> {
  /** Tables by name. Prep starts from the first. */
  data: Record<string, TableSource>;
  /** Values to try for any key, such as `model.maxDepth`; or a list of such grids. Each combination is a run. */
  grid?: Grid<QueryKeys<Column, Own, Models>, Models>;
  /** Extra files and tables to write. */
  outputs?: readonly {
    /** A file, relative to the experiment file, or under `webhdfs://` or `s3://`; on Spark, any URL. */
    path?: string;
    /** Default: the format that the path's extension names, or else CSV. */
    format?: 'csv' | 'parquet' | 'jsonl';
    /** Whether to write the column names. Default: yes, unless there is a template. */
    header?: boolean;
    /** Default: a comma, or a tab for `.tsv`. */
    delimiter?: string;
    /** The format of dates, such as `yyyyMMdd`. Default: ISO 8601. */
    dateFormat?: string;
    /**
     * Digits after the decimal point. Give one number for all the columns that can hold fractions, or one per
     * column.
     */
    decimals?: number | Record<string, number>;
    /** A list of the columns to write, in order, or a map from the target's columns to the result's. Default: all. */
    columns?:
      | readonly string[]
      | Record<
          string,
          | string
          | {
              /** The result's column whose value is added to a comma-separated list in the target's cell. */
              listed: string;
              /** The ids in that list that the new value replaces. Default: the model's tags. */
              among?: readonly (string | number)[];
            }
        >;
    /** The form of each line, such as `(({low},{high}),{count})`. */
    template?: string;
    /** Starts the file with a byte-order mark, so that Excel reads it as UTF-8. */
    bom?: boolean;
    /** Puts an apostrophe before text that a spreadsheet would run as a formula. Default: yes. */
    escapeFormulas?: boolean;
    /** Spark only: a catalog table, such as `sales.orders`. */
    catalog?: string;
    /** Spark only: a data source, such as `jdbc`. */
    sparkFormat?: string;
    /** Spark only: options of the data source. */
    options?: Record<string, string | number | boolean>;
    /** A database or an HBase gateway: `mysql:`, `postgres:`, `sqlite:`, `hbase:` and their variants. */
    url?: string;
    /** The table to write, with `url`. It is created if there is none. */
    into?: string;
    /** HBase's column family. Default: the table's only one. */
    family?: string;
    /** What to do if the target exists. Default: `create`, which then fails. A local file is overwritten by default. */
    mode?: 'create' | 'append' | 'overwrite' | 'upsert';
    /** The target's columns that identify a row, for `upsert` and for a new table. */
    key?: string | readonly string[];
    /**
     * Allows a write that Assay would refuse as unsafe. `replace-source`: the table may be an input too. `cascade`:
     * rows of other tables may change.
     */
    allow?: 'replace-source' | 'cascade' | readonly ('replace-source' | 'cascade')[];
    /**
     * How many seconds to wait for the store to send anything. Raise it for a slow query. Default:
     * ASSAY_STORE_TIMEOUT, or 60. A number, above 0 and at most 86400.
     */
    timeout?: number;
    /**
     * `result`, `predictions`, `forecast`, `assignments`, `clusters`, `profiles`, `moves`, `scorecard`,
     * `coefficients`, `stability`, `stabilityBins`, `gains`, `approvals`, `profit`, `losses`, `swaps`, `swapped`,
     * `segments`, `model`, or a table named in prep.
     */
    table: string;
  }[];
}

interface ClassificationKeys<Column extends string, Own, Models = string> {
  $schema?: string;
  /** Default: the file's name. */
  name?: string;
  /** Free text, which the report shows. */
  description?: string;
  /** What the experiment does. */
  task: 'classification';
  /**
   * Seeds every random choice, so that a run can be repeated. A whole number.
   * @default 42
   */
  seed?: number;
  /**
   * The time zone that decides on which day a timestamp falls. If it is given, a database also runs a source's SQL
   * in it.
   * @default "UTC"
   */
  timezone?: string;
  /** Modules whose default export is a stage, a check, or a list of them. */
  plugins?: readonly (string | Plugin)[];
  /** SQL stages. Each reads the table before it, or `from`. */
  prep?: readonly (BuiltInPrep | OwnStep<Own, 'prep', BuiltInPrep, PrepWiring>)[];
  /** Options for the checks of plug-ins. A check also runs if it is not listed here. */
  checks?: readonly OwnStep<Own, 'check'>[];
  /** Findings that you have looked into. Each stays in the record, as `info`. */
  accept?: readonly (
    | string
    | {
        /** A code, such as `leak.single-column`. */
        code: string;
        /** Accepts it only for these columns. Default: for any. */
        columns?: string | readonly string[];
        /** Why it is fine. The record and the report keep it. */
        reason?: string;
      }
  )[];
  /** The column to predict; a forecast may list several. */
  label?: Column | readonly Column[];
  /** Columns that identify a row. They are copied to the predictions, and are never features. */
  id?: Column | readonly Column[];
  /** Columns that are not features. */
  ignore?: Column | readonly Column[];
  /** How the model is measured. */
  split?:
    | 'holdout'
    | 'kfold'
    | 'none'
    | HoldoutSplitKeys
    | KfoldSplitKeys
    | GroupSplitKeys<Column>
    | TimeSplitKeys<Column>
    | ColumnSplitKeys<Column>
    | NoneSplitKeys;
  /** Feature stages. Default: Assay chooses the stages that the model needs. */
  features?: readonly (FeatureForClassification<Own> | OwnStep<Own, 'feature', FeatureForClassification>)[];
  /** Default: `gbt`; `auto` for a forecast; `kmeans` for clustering. */
  model?:
    | ModelForClassification<Own>
    | OwnStep<Own, 'estimator' | 'combiner', ModelForClassification, unknown, 'classification'>;
  /** The metric that ranks runs. */
  metric?: keyof MetricsOfClassification | OwnMetric<Own, 'classification'>;
  /** Rebalances the training rows; or `none`. */
  sampling?: BuiltInSampling | OwnStep<Own, 'sampler', BuiltInSampling>;
  /** A column of row weights: how many rows each row stands for. Features, fitting and metrics all use it. */
  weight?: Column;
  /**
   * The positive class of two. Default: 1, true or yes, if the other class is 0, false or no; otherwise the rarer
   * class.
   */
  positive?: string | number | boolean;
  /**
   * The cut-off for predicting the positive class: a number, a scorecard's `points`, or a rule that chooses one
   * from out-of-fold predictions of the training rows. With a column as a `cost`, each row has its own.
   */
  threshold?:
    | number
    | 'f1'
    | {
        /** A number, above 0 and at most 1. */
        precision: number;
      }
    | {
        /** A number, above 0 and at most 1. */
        recall: number;
      }
    | {
        cost: {
          falsePositive: number | Column;
          falseNegative: number | Column;
        };
      }
    | {
        /** A number, above 0 and below 1. */
        top: number;
      }
    | {
        points: number;
      };
  /**
   * How the probabilities are calibrated. The calibration is fitted to out-of-fold predictions of the training
   * rows.
   */
  calibration?:
    | 'none'
    | 'platt'
    | 'isotonic'
    | {
        /**
         * The method.
         * @default "platt"
         */
        type?: 'platt' | 'isotonic';
        /** The long-run rate of the positive class. The mean probability is moved to it. A number, above 0 and below 1. */
        rate?: number;
        /** The least probability that any row gets. A number, above 0 and below 1. */
        floor?: number;
      };
  /** How the importance of features is measured. `permutation` works for any model. */
  importance?: 'model' | 'permutation';
  /** More to measure on the held-out rows. It does not change the model. */
  evaluate?: {
    /** Columns whose values are segments. Each segment gets its own metrics, with intervals. */
    by?: Column | readonly Column[];
    /**
     * A column with the score or the prediction in use today, to compare with. It needs two classes or a regression.
     * It stays a feature unless it is ignored.
     */
    baseline?: Column;
    /** How many rows `precisionAtK` and `recallAtK` look at, the likeliest first. Below 1, it is a share. */
    top?: number;
    /**
     * A column with the money that is lost if a row is positive. Predictions gain `expected_loss`. It stays a
     * feature unless it is ignored.
     */
    amount?: Column;
  };
  /** Further fits that show why the model is not better. It does not change the model. */
  diagnose?: {
    /**
     * Shares of the training rows to fit the model on, to learn whether more rows would help. `true` is 0.1, 0.25,
     * 0.5 and 1.
     */
    learningCurve?: boolean | readonly number[];
    /**
     * How many seeds to fit the model with, on the same rows. The run's own seed is the first. A whole number, at
     * least 2 and at most 100.
     */
    seeds?: number;
  };
  /** The wording of `predict --reasons`, by column. Columns with the same wording are one reason. */
  reasons?: { [Key in Column]?: string };
  /** Chooses options by cross-validation inside the training rows. */
  tune?:
    | 'tpe'
    | 'random'
    | {
        /** Values, or a range, for keys under `model`, `features` or `sampling`. Default: the model's own ranges. */
        params?: Tuning<Pick<ClassificationKeys<Column, Own>, 'model' | 'features' | 'sampling'>, Models>;
        /**
         * `grid` tries every combination, and `random` tries random ones. `tpe` learns from each trial where to look
         * next, and stops poor trials early. Default: `grid` with `params`, and `tpe` without.
         */
        search?: 'grid' | 'random' | 'tpe';
        /**
         * How many candidates are tried. Default: 60 for `tpe`, and 20 for `random`. A grid tries them all. A whole
         * number, at least 1 and at most 10000.
         */
        trials?: number;
        /**
         * The number of folds inside the training rows. A whole number, at least 2 and at most 100.
         * @default 3
         */
        folds?: number;
      };
  /**
   * Rating grades: the upper end of the probability in each, or a number, to choose that many. Predictions gain
   * `grade`.
   */
  grades?: number | Record<string, number>;
  /** Columns such as sex or age. They are never features, and the decisions are compared between their groups. */
  protected?:
    | Column
    | readonly Column[]
    | {
        [Key in Column]?: {
          /** The group that the others are compared with. Default: the one with the highest approval rate. */
          reference?: string | number | boolean;
          /** For a column of numbers, such as age: the values at which a new group starts. */
          edges?: readonly number[];
        } | null;
      };
}

interface ClassificationExperiment<Column extends string, Own, Models = string>
  extends ClassificationKeys<Column, Own, Models> {
  /** Tables by name. Prep starts from the first. */
  data: Record<string, TableSource>;
  /** Values to try for any key, such as `model.maxDepth`; or a list of such grids. Each combination is a run. */
  grid?: Grid<ClassificationKeys<Column, Own, Models>, Models>;
  /** Extra files and tables to write. */
  outputs?: readonly {
    /** A file, relative to the experiment file, or under `webhdfs://` or `s3://`; on Spark, any URL. */
    path?: string;
    /** Default: the format that the path's extension names, or else CSV. */
    format?: 'csv' | 'parquet' | 'jsonl';
    /** Whether to write the column names. Default: yes, unless there is a template. */
    header?: boolean;
    /** Default: a comma, or a tab for `.tsv`. */
    delimiter?: string;
    /** The format of dates, such as `yyyyMMdd`. Default: ISO 8601. */
    dateFormat?: string;
    /**
     * Digits after the decimal point. Give one number for all the columns that can hold fractions, or one per
     * column.
     */
    decimals?: number | Record<string, number>;
    /** A list of the columns to write, in order, or a map from the target's columns to the result's. Default: all. */
    columns?:
      | readonly string[]
      | Record<
          string,
          | string
          | {
              /** The result's column whose value is added to a comma-separated list in the target's cell. */
              listed: string;
              /** The ids in that list that the new value replaces. Default: the model's tags. */
              among?: readonly (string | number)[];
            }
        >;
    /** The form of each line, such as `(({low},{high}),{count})`. */
    template?: string;
    /** Starts the file with a byte-order mark, so that Excel reads it as UTF-8. */
    bom?: boolean;
    /** Puts an apostrophe before text that a spreadsheet would run as a formula. Default: yes. */
    escapeFormulas?: boolean;
    /** Spark only: a catalog table, such as `sales.orders`. */
    catalog?: string;
    /** Spark only: a data source, such as `jdbc`. */
    sparkFormat?: string;
    /** Spark only: options of the data source. */
    options?: Record<string, string | number | boolean>;
    /** A database or an HBase gateway: `mysql:`, `postgres:`, `sqlite:`, `hbase:` and their variants. */
    url?: string;
    /** The table to write, with `url`. It is created if there is none. */
    into?: string;
    /** HBase's column family. Default: the table's only one. */
    family?: string;
    /** What to do if the target exists. Default: `create`, which then fails. A local file is overwritten by default. */
    mode?: 'create' | 'append' | 'overwrite' | 'upsert';
    /** The target's columns that identify a row, for `upsert` and for a new table. */
    key?: string | readonly string[];
    /**
     * Allows a write that Assay would refuse as unsafe. `replace-source`: the table may be an input too. `cascade`:
     * rows of other tables may change.
     */
    allow?: 'replace-source' | 'cascade' | readonly ('replace-source' | 'cascade')[];
    /**
     * How many seconds to wait for the store to send anything. Raise it for a slow query. Default:
     * ASSAY_STORE_TIMEOUT, or 60. A number, above 0 and at most 86400.
     */
    timeout?: number;
    /**
     * `result`, `predictions`, `forecast`, `assignments`, `clusters`, `profiles`, `moves`, `scorecard`,
     * `coefficients`, `stability`, `stabilityBins`, `gains`, `approvals`, `profit`, `losses`, `swaps`, `swapped`,
     * `segments`, `model`, or a table named in prep.
     */
    table: string;
  }[];
}

interface ClassificationFit<Column extends string, Own, Models = string, Input extends string = Column>
  extends ClassificationKeys<Column, Own, Models>,
    DeclaredTypes<Input> {
  /** The column to predict; a forecast may list several. */
  label: Column | readonly Column[];
}

interface MetricsOfClassification {
  /** AUC. Higher is better. */
  auc: number | null;
  /** Accuracy. Higher is better. */
  accuracy: number | null;
  /** Precision. Higher is better. */
  precision: number | null;
  /** Recall. Higher is better. */
  recall: number | null;
  /** F1. Higher is better. */
  f1: number | null;
  /** PR AUC. Higher is better. It needs two classes. */
  prAuc?: number | null;
  /** Average precision. Higher is better. It needs two classes. */
  averagePrecision?: number | null;
  /** Gini. Higher is better. It needs two classes. */
  gini?: number | null;
  /** KS. Higher is better. It needs two classes. */
  ks?: number | null;
  /** Log loss. Lower is better. It needs probabilities. */
  logLoss?: number | null;
  /** Brier. Lower is better. It needs probabilities. */
  brier?: number | null;
  /** Cost per row. Lower is better. It needs the costs of mistakes. */
  cost?: number | null;
  /** Precision at k. Higher is better. It needs two classes. */
  precisionAtK?: number | null;
  /** Recall at k. Higher is better. It needs two classes. */
  recallAtK?: number | null;
  /** Impact ratio. Higher is better. It needs two classes. */
  impactRatio?: number | null;
}

interface RegressionKeys<Column extends string, Own, Models = string> {
  $schema?: string;
  /** Default: the file's name. */
  name?: string;
  /** Free text, which the report shows. */
  description?: string;
  /** What the experiment does. */
  task: 'regression';
  /**
   * Seeds every random choice, so that a run can be repeated. A whole number.
   * @default 42
   */
  seed?: number;
  /**
   * The time zone that decides on which day a timestamp falls. If it is given, a database also runs a source's SQL
   * in it.
   * @default "UTC"
   */
  timezone?: string;
  /** Modules whose default export is a stage, a check, or a list of them. */
  plugins?: readonly (string | Plugin)[];
  /** SQL stages. Each reads the table before it, or `from`. */
  prep?: readonly (BuiltInPrep | OwnStep<Own, 'prep', BuiltInPrep, PrepWiring>)[];
  /** Options for the checks of plug-ins. A check also runs if it is not listed here. */
  checks?: readonly OwnStep<Own, 'check'>[];
  /** Findings that you have looked into. Each stays in the record, as `info`. */
  accept?: readonly (
    | string
    | {
        /** A code, such as `leak.single-column`. */
        code: string;
        /** Accepts it only for these columns. Default: for any. */
        columns?: string | readonly string[];
        /** Why it is fine. The record and the report keep it. */
        reason?: string;
      }
  )[];
  /** The column to predict; a forecast may list several. */
  label?: Column | readonly Column[];
  /** Columns that identify a row. They are copied to the predictions, and are never features. */
  id?: Column | readonly Column[];
  /** Columns that are not features. */
  ignore?: Column | readonly Column[];
  /** How the model is measured. */
  split?:
    | 'holdout'
    | 'kfold'
    | 'none'
    | HoldoutSplitKeys
    | KfoldSplitKeys
    | GroupSplitKeys<Column>
    | TimeSplitKeys<Column>
    | ColumnSplitKeys<Column>
    | NoneSplitKeys;
  /** Feature stages. Default: Assay chooses the stages that the model needs. */
  features?: readonly (FeatureForRegression<Own> | OwnStep<Own, 'feature', FeatureForRegression>)[];
  /** Default: `gbt`; `auto` for a forecast; `kmeans` for clustering. */
  model?: ModelForRegression<Own> | OwnStep<Own, 'estimator' | 'combiner', ModelForRegression, unknown, 'regression'>;
  /** The metric that ranks runs. */
  metric?: keyof MetricsOfRegression | OwnMetric<Own, 'regression'>;
  /** A column of row weights: how many rows each row stands for. Features, fitting and metrics all use it. */
  weight?: Column;
  /** How the importance of features is measured. `permutation` works for any model. */
  importance?: 'model' | 'permutation';
  /** More to measure on the held-out rows. It does not change the model. */
  evaluate?: {
    /** Columns whose values are segments. Each segment gets its own metrics, with intervals. */
    by?: Column | readonly Column[];
    /**
     * A column with the score or the prediction in use today, to compare with. It needs two classes or a regression.
     * It stays a feature unless it is ignored.
     */
    baseline?: Column;
    /** How many rows `precisionAtK` and `recallAtK` look at, the likeliest first. Below 1, it is a share. */
    top?: number;
    /**
     * A column with the money that is lost if a row is positive. Predictions gain `expected_loss`. It stays a
     * feature unless it is ignored.
     */
    amount?: Column;
  };
  /** Further fits that show why the model is not better. It does not change the model. */
  diagnose?: {
    /**
     * Shares of the training rows to fit the model on, to learn whether more rows would help. `true` is 0.1, 0.25,
     * 0.5 and 1.
     */
    learningCurve?: boolean | readonly number[];
    /**
     * How many seeds to fit the model with, on the same rows. The run's own seed is the first. A whole number, at
     * least 2 and at most 100.
     */
    seeds?: number;
  };
  /** The wording of `predict --reasons`, by column. Columns with the same wording are one reason. */
  reasons?: { [Key in Column]?: string };
  /** Chooses options by cross-validation inside the training rows. */
  tune?:
    | 'tpe'
    | 'random'
    | {
        /** Values, or a range, for keys under `model`, `features` or `sampling`. Default: the model's own ranges. */
        params?: Tuning<Pick<RegressionKeys<Column, Own>, 'model' | 'features'>, Models>;
        /**
         * `grid` tries every combination, and `random` tries random ones. `tpe` learns from each trial where to look
         * next, and stops poor trials early. Default: `grid` with `params`, and `tpe` without.
         */
        search?: 'grid' | 'random' | 'tpe';
        /**
         * How many candidates are tried. Default: 60 for `tpe`, and 20 for `random`. A grid tries them all. A whole
         * number, at least 1 and at most 10000.
         */
        trials?: number;
        /**
         * The number of folds inside the training rows. A whole number, at least 2 and at most 100.
         * @default 3
         */
        folds?: number;
      };
  /**
   * The least and the greatest prediction. Default: `gbt`, `gam`, `mlp`, `auto` and `blend` stop at 0 where all
   * training labels have one sign.
   */
  limits?:
    | 'none'
    | {
        /** A lower prediction is raised to this. */
        min?: number;
        /** A higher prediction is lowered to this. */
        max?: number;
      };
  /**
   * The share of outcomes that the intervals of a forecast or a regression aim to cover. Default: 0.8. A number,
   * at least 0.5 and at most 0.99.
   */
  level?: number;
}

interface RegressionExperiment<Column extends string, Own, Models = string>
  extends RegressionKeys<Column, Own, Models> {
  /** Tables by name. Prep starts from the first. */
  data: Record<string, TableSource>;
  /** Values to try for any key, such as `model.maxDepth`; or a list of such grids. Each combination is a run. */
  grid?: Grid<RegressionKeys<Column, Own, Models>, Models>;
  /** Extra files and tables to write. */
  outputs?: readonly {
    /** A file, relative to the experiment file, or under `webhdfs://` or `s3://`; on Spark, any URL. */
    path?: string;
    /** Default: the format that the path's extension names, or else CSV. */
    format?: 'csv' | 'parquet' | 'jsonl';
    /** Whether to write the column names. Default: yes, unless there is a template. */
    header?: boolean;
    /** Default: a comma, or a tab for `.tsv`. */
    delimiter?: string;
    /** The format of dates, such as `yyyyMMdd`. Default: ISO 8601. */
    dateFormat?: string;
    /**
     * Digits after the decimal point. Give one number for all the columns that can hold fractions, or one per
     * column.
     */
    decimals?: number | Record<string, number>;
    /** A list of the columns to write, in order, or a map from the target's columns to the result's. Default: all. */
    columns?:
      | readonly string[]
      | Record<
          string,
          | string
          | {
              /** The result's column whose value is added to a comma-separated list in the target's cell. */
              listed: string;
              /** The ids in that list that the new value replaces. Default: the model's tags. */
              among?: readonly (string | number)[];
            }
        >;
    /** The form of each line, such as `(({low},{high}),{count})`. */
    template?: string;
    /** Starts the file with a byte-order mark, so that Excel reads it as UTF-8. */
    bom?: boolean;
    /** Puts an apostrophe before text that a spreadsheet would run as a formula. Default: yes. */
    escapeFormulas?: boolean;
    /** Spark only: a catalog table, such as `sales.orders`. */
    catalog?: string;
    /** Spark only: a data source, such as `jdbc`. */
    sparkFormat?: string;
    /** Spark only: options of the data source. */
    options?: Record<string, string | number | boolean>;
    /** A database or an HBase gateway: `mysql:`, `postgres:`, `sqlite:`, `hbase:` and their variants. */
    url?: string;
    /** The table to write, with `url`. It is created if there is none. */
    into?: string;
    /** HBase's column family. Default: the table's only one. */
    family?: string;
    /** What to do if the target exists. Default: `create`, which then fails. A local file is overwritten by default. */
    mode?: 'create' | 'append' | 'overwrite' | 'upsert';
    /** The target's columns that identify a row, for `upsert` and for a new table. */
    key?: string | readonly string[];
    /**
     * Allows a write that Assay would refuse as unsafe. `replace-source`: the table may be an input too. `cascade`:
     * rows of other tables may change.
     */
    allow?: 'replace-source' | 'cascade' | readonly ('replace-source' | 'cascade')[];
    /**
     * How many seconds to wait for the store to send anything. Raise it for a slow query. Default:
     * ASSAY_STORE_TIMEOUT, or 60. A number, above 0 and at most 86400.
     */
    timeout?: number;
    /**
     * `result`, `predictions`, `forecast`, `assignments`, `clusters`, `profiles`, `moves`, `scorecard`,
     * `coefficients`, `stability`, `stabilityBins`, `gains`, `approvals`, `profit`, `losses`, `swaps`, `swapped`,
     * `segments`, `model`, or a table named in prep.
     */
    table: string;
  }[];
}

interface RegressionFit<Column extends string, Own, Models = string, Input extends string = Column>
  extends RegressionKeys<Column, Own, Models>,
    DeclaredTypes<Input> {
  /** The column to predict; a forecast may list several. */
  label: Column | readonly Column[];
}

interface MetricsOfRegression {
  /** RMSE. Lower is better. */
  rmse: number | null;
  /** MAE. Lower is better. */
  mae: number | null;
  /** R². Higher is better. */
  r2: number | null;
  /** MAPE. Lower is better. */
  mape: number | null;
}

interface ForecastKeys<Column extends string, Own, _Models = string> {
  $schema?: string;
  /** Default: the file's name. */
  name?: string;
  /** Free text, which the report shows. */
  description?: string;
  /** What the experiment does. */
  task: 'forecast';
  /**
   * Seeds every random choice, so that a run can be repeated. A whole number.
   * @default 42
   */
  seed?: number;
  /**
   * The time zone that decides on which day a timestamp falls. If it is given, a database also runs a source's SQL
   * in it.
   * @default "UTC"
   */
  timezone?: string;
  /** Modules whose default export is a stage, a check, or a list of them. */
  plugins?: readonly (string | Plugin)[];
  /** SQL stages. Each reads the table before it, or `from`. */
  prep?: readonly (BuiltInPrep | OwnStep<Own, 'prep', BuiltInPrep, PrepWiring>)[];
  /** Options for the checks of plug-ins. A check also runs if it is not listed here. */
  checks?: readonly OwnStep<Own, 'check'>[];
  /** Findings that you have looked into. Each stays in the record, as `info`. */
  accept?: readonly (
    | string
    | {
        /** A code, such as `leak.single-column`. */
        code: string;
        /** Accepts it only for these columns. Default: for any. */
        columns?: string | readonly string[];
        /** Why it is fine. The record and the report keep it. */
        reason?: string;
      }
  )[];
  /** The column to predict; a forecast may list several. */
  label?: Column | readonly Column[];
  /** Columns that identify a row. They are copied to the predictions, and are never features. */
  id?: Column | readonly Column[];
  /** Columns that are not features. */
  ignore?: Column | readonly Column[];
  /** How the model is measured. */
  split?: 'backtest' | 'none' | BacktestSplitKeys | NoneSplitKeys;
  /** Feature stages. Default: Assay chooses the stages that the model needs. */
  features?: readonly (FeatureForForecast<Own> | OwnStep<Own, 'forecast-feature' | 'feature', FeatureForForecast>)[];
  /** Default: `gbt`; `auto` for a forecast; `kmeans` for clustering. */
  model?: ModelForForecast<Own> | OwnStep<Own, 'forecaster' | 'estimator', ModelForForecast, unknown, 'regression'>;
  /** The metric that ranks runs. */
  metric?: keyof MetricsOfForecast | OwnMetric<Own, 'forecast'>;
  /** The column of times, or of periods such as `2024-03` and `2024 Q1`. */
  time?: Column;
  /** How `time` is spelled, such as `%d/%m/%Y`, where that is ambiguous. */
  timeFormat?: string;
  /** How many steps to forecast. A whole number, at least 1 and at most 3660. */
  horizon?: number;
  /** The length of a step, such as `week` or `{ unit: minute, every: 15 }`. Default: detected. */
  frequency?:
    | 'minute'
    | 'hour'
    | 'day'
    | 'businessDay'
    | 'week'
    | 'month'
    | 'quarter'
    | 'year'
    | {
        unit: 'minute' | 'hour' | 'day' | 'businessDay' | 'week' | 'month' | 'quarter' | 'year';
        /** A whole number, at least 1 and at most 1440. */
        every?: number;
      };
  /** Columns that are known ahead, such as a price. Give their future values in rows whose label is blank. */
  regressors?: Column | readonly Column[];
  /** Countries such as `US` or `DE-BY`, and dates, alone or in a list. `CN` also includes China's make-up workdays. */
  holidays?: string | number | readonly (string | number)[];
  /** The first time to train on. */
  from?: string | number;
  /**
   * How a missing step is filled: with the value one season earlier, with the previous value, or with 0. Filled
   * steps are trained on and scored only with `zero`. Default: previous-week.
   */
  gaps?: 'previous-week' | 'previous-day' | 'zero' | 'error';
  /**
   * Each label's weight in the metric `score`, the stand-in for a fund contest's score. Giving weights also makes
   * tables show it. Default: equal.
   */
  weights?: { [Key in Column]?: number };
  /**
   * The share of outcomes that the intervals of a forecast or a regression aim to cover. Default: 0.8. A number,
   * at least 0.5 and at most 0.99.
   */
  level?: number;
}

interface ForecastExperiment<Column extends string, Own, Models = string> extends ForecastKeys<Column, Own, Models> {
  /** Tables by name. Prep starts from the first. */
  data: Record<string, TableSource>;
  /** Values to try for any key, such as `model.maxDepth`; or a list of such grids. Each combination is a run. */
  grid?: Grid<ForecastKeys<Column, Own, Models>, Models>;
  /** Extra files and tables to write. */
  outputs?: readonly {
    /** A file, relative to the experiment file, or under `webhdfs://` or `s3://`; on Spark, any URL. */
    path?: string;
    /** Default: the format that the path's extension names, or else CSV. */
    format?: 'csv' | 'parquet' | 'jsonl';
    /** Whether to write the column names. Default: yes, unless there is a template. */
    header?: boolean;
    /** Default: a comma, or a tab for `.tsv`. */
    delimiter?: string;
    /** The format of dates, such as `yyyyMMdd`. Default: ISO 8601. */
    dateFormat?: string;
    /**
     * Digits after the decimal point. Give one number for all the columns that can hold fractions, or one per
     * column.
     */
    decimals?: number | Record<string, number>;
    /** A list of the columns to write, in order, or a map from the target's columns to the result's. Default: all. */
    columns?:
      | readonly string[]
      | Record<
          string,
          | string
          | {
              /** The result's column whose value is added to a comma-separated list in the target's cell. */
              listed: string;
              /** The ids in that list that the new value replaces. Default: the model's tags. */
              among?: readonly (string | number)[];
            }
        >;
    /** The form of each line, such as `(({low},{high}),{count})`. */
    template?: string;
    /** Starts the file with a byte-order mark, so that Excel reads it as UTF-8. */
    bom?: boolean;
    /** Puts an apostrophe before text that a spreadsheet would run as a formula. Default: yes. */
    escapeFormulas?: boolean;
    /** Spark only: a catalog table, such as `sales.orders`. */
    catalog?: string;
    /** Spark only: a data source, such as `jdbc`. */
    sparkFormat?: string;
    /** Spark only: options of the data source. */
    options?: Record<string, string | number | boolean>;
    /** A database or an HBase gateway: `mysql:`, `postgres:`, `sqlite:`, `hbase:` and their variants. */
    url?: string;
    /** The table to write, with `url`. It is created if there is none. */
    into?: string;
    /** HBase's column family. Default: the table's only one. */
    family?: string;
    /** What to do if the target exists. Default: `create`, which then fails. A local file is overwritten by default. */
    mode?: 'create' | 'append' | 'overwrite' | 'upsert';
    /** The target's columns that identify a row, for `upsert` and for a new table. */
    key?: string | readonly string[];
    /**
     * Allows a write that Assay would refuse as unsafe. `replace-source`: the table may be an input too. `cascade`:
     * rows of other tables may change.
     */
    allow?: 'replace-source' | 'cascade' | readonly ('replace-source' | 'cascade')[];
    /**
     * How many seconds to wait for the store to send anything. Raise it for a slow query. Default:
     * ASSAY_STORE_TIMEOUT, or 60. A number, above 0 and at most 86400.
     */
    timeout?: number;
    /**
     * `result`, `predictions`, `forecast`, `assignments`, `clusters`, `profiles`, `moves`, `scorecard`,
     * `coefficients`, `stability`, `stabilityBins`, `gains`, `approvals`, `profit`, `losses`, `swaps`, `swapped`,
     * `segments`, `model`, or a table named in prep.
     */
    table: string;
  }[];
}

interface ForecastFit<Column extends string, Own, Models = string, Input extends string = Column>
  extends ForecastKeys<Column, Own, Models>,
    DeclaredTypes<Input> {
  /** The column to predict; a forecast may list several. */
  label: Column | readonly Column[];
  /** The column of times, or of periods such as `2024-03` and `2024 Q1`. */
  time: Column;
  /** How many steps to forecast. A whole number, at least 1 and at most 3660. */
  horizon: number;
}

interface MetricsOfForecast {
  /** MAPE. Lower is better. */
  mape: number | null;
  /** MASE. Lower is better. */
  mase: number | null;
  /** Stand-in score. Higher is better. */
  score: number | null;
  /** RMSE. Lower is better. */
  rmse: number | null;
  /** MAE. Lower is better. */
  mae: number | null;
  /** Coverage. Nearer to its target is better. */
  coverage: number | null;
}

interface ClusteringKeys<Column extends string, Own, _Models = string> {
  $schema?: string;
  /** Default: the file's name. */
  name?: string;
  /** Free text, which the report shows. */
  description?: string;
  /** What the experiment does. */
  task: 'clustering';
  /**
   * Seeds every random choice, so that a run can be repeated. A whole number.
   * @default 42
   */
  seed?: number;
  /**
   * The time zone that decides on which day a timestamp falls. If it is given, a database also runs a source's SQL
   * in it.
   * @default "UTC"
   */
  timezone?: string;
  /** Modules whose default export is a stage, a check, or a list of them. */
  plugins?: readonly (string | Plugin)[];
  /** SQL stages. Each reads the table before it, or `from`. */
  prep?: readonly (BuiltInPrep | OwnStep<Own, 'prep', BuiltInPrep, PrepWiring>)[];
  /** Options for the checks of plug-ins. A check also runs if it is not listed here. */
  checks?: readonly OwnStep<Own, 'check'>[];
  /** Findings that you have looked into. Each stays in the record, as `info`. */
  accept?: readonly (
    | string
    | {
        /** A code, such as `leak.single-column`. */
        code: string;
        /** Accepts it only for these columns. Default: for any. */
        columns?: string | readonly string[];
        /** Why it is fine. The record and the report keep it. */
        reason?: string;
      }
  )[];
  /** The column to predict; a forecast may list several. */
  label?: Column | readonly Column[];
  /** Columns that identify a row. They are copied to the predictions, and are never features. */
  id?: Column | readonly Column[];
  /** Columns that are not features. */
  ignore?: Column | readonly Column[];
  /** How the model is measured. */
  split?: 'none' | NoneSplitKeys;
  /** Feature stages. Default: Assay chooses the stages that the model needs. */
  features?: readonly (FeatureForClustering<Own> | OwnStep<Own, 'feature', FeatureForClustering>)[];
  /** Default: `gbt`; `auto` for a forecast; `kmeans` for clustering. */
  model?: ModelForClustering<Own> | OwnStep<Own, 'estimator' | 'combiner', ModelForClustering, unknown, 'clustering'>;
  /** The metric that ranks runs. */
  metric?: keyof MetricsOfClustering | OwnMetric<Own, 'clustering'>;
  /** Tags from highest to lowest, or the name of a table of id, rule and name. */
  tags?:
    | readonly {
        id: string | number;
        name: string;
      }[]
    | string;
  /** Columns in which a smaller value ranks a cluster higher. `recency` is always treated so. */
  lowerIsBetter?: string | readonly string[];
  /**
   * Two days. The model tags the customers as of each day, and the table `moves` counts those who went from one
   * tag to another.
   */
  moves?: readonly (string | number)[];
  /** How k is picked from a list. Default: elbow. */
  chooseK?: 'elbow' | 'silhouette';
  /**
   * How many resamples the model is fitted to, to measure how stable the clusters are. 0 skips this. Default: 20.
   * A whole number, at least 0 and at most 1000.
   */
  stability?: number;
}

interface ClusteringExperiment<Column extends string, Own, Models = string>
  extends ClusteringKeys<Column, Own, Models> {
  /** Tables by name. Prep starts from the first. */
  data: Record<string, TableSource>;
  /** Values to try for any key, such as `model.maxDepth`; or a list of such grids. Each combination is a run. */
  grid?: Grid<ClusteringKeys<Column, Own, Models>, Models>;
  /** Extra files and tables to write. */
  outputs?: readonly {
    /** A file, relative to the experiment file, or under `webhdfs://` or `s3://`; on Spark, any URL. */
    path?: string;
    /** Default: the format that the path's extension names, or else CSV. */
    format?: 'csv' | 'parquet' | 'jsonl';
    /** Whether to write the column names. Default: yes, unless there is a template. */
    header?: boolean;
    /** Default: a comma, or a tab for `.tsv`. */
    delimiter?: string;
    /** The format of dates, such as `yyyyMMdd`. Default: ISO 8601. */
    dateFormat?: string;
    /**
     * Digits after the decimal point. Give one number for all the columns that can hold fractions, or one per
     * column.
     */
    decimals?: number | Record<string, number>;
    /** A list of the columns to write, in order, or a map from the target's columns to the result's. Default: all. */
    columns?:
      | readonly string[]
      | Record<
          string,
          | string
          | {
              /** The result's column whose value is added to a comma-separated list in the target's cell. */
              listed: string;
              /** The ids in that list that the new value replaces. Default: the model's tags. */
              among?: readonly (string | number)[];
            }
        >;
    /** The form of each line, such as `(({low},{high}),{count})`. */
    template?: string;
    /** Starts the file with a byte-order mark, so that Excel reads it as UTF-8. */
    bom?: boolean;
    /** Puts an apostrophe before text that a spreadsheet would run as a formula. Default: yes. */
    escapeFormulas?: boolean;
    /** Spark only: a catalog table, such as `sales.orders`. */
    catalog?: string;
    /** Spark only: a data source, such as `jdbc`. */
    sparkFormat?: string;
    /** Spark only: options of the data source. */
    options?: Record<string, string | number | boolean>;
    /** A database or an HBase gateway: `mysql:`, `postgres:`, `sqlite:`, `hbase:` and their variants. */
    url?: string;
    /** The table to write, with `url`. It is created if there is none. */
    into?: string;
    /** HBase's column family. Default: the table's only one. */
    family?: string;
    /** What to do if the target exists. Default: `create`, which then fails. A local file is overwritten by default. */
    mode?: 'create' | 'append' | 'overwrite' | 'upsert';
    /** The target's columns that identify a row, for `upsert` and for a new table. */
    key?: string | readonly string[];
    /**
     * Allows a write that Assay would refuse as unsafe. `replace-source`: the table may be an input too. `cascade`:
     * rows of other tables may change.
     */
    allow?: 'replace-source' | 'cascade' | readonly ('replace-source' | 'cascade')[];
    /**
     * How many seconds to wait for the store to send anything. Raise it for a slow query. Default:
     * ASSAY_STORE_TIMEOUT, or 60. A number, above 0 and at most 86400.
     */
    timeout?: number;
    /**
     * `result`, `predictions`, `forecast`, `assignments`, `clusters`, `profiles`, `moves`, `scorecard`,
     * `coefficients`, `stability`, `stabilityBins`, `gains`, `approvals`, `profit`, `losses`, `swaps`, `swapped`,
     * `segments`, `model`, or a table named in prep.
     */
    table: string;
  }[];
  /**
   * Loads a saved model instead of fitting one. `true` means the experiment's latest model; a path names a model
   * file. If there is none yet, the run fits one and saves it.
   */
  reuse?: boolean | string;
}

interface ClusteringFit<Column extends string, Own, Models = string, Input extends string = Column>
  extends ClusteringKeys<Column, Own, Models>,
    DeclaredTypes<Input> {}

interface MetricsOfClustering {
  /** Silhouette. Higher is better. */
  silhouette: number | null;
  /** WSSSE. Lower is better. */
  wssse: number | null;
  /** k. Lower is better. */
  k: number | null;
  /** Adjusted Rand index. Higher is better. It needs known classes to compare the clusters with. */
  ari?: number | null;
  /** Share of noise. Lower is better. */
  noise?: number | null;
  /** Log likelihood. Higher is better. It needs a model of the density. */
  logLikelihood?: number | null;
}

export interface ExperimentByTask<Column extends string, Own, Models = string> {
  query: QueryExperiment<Column, Own, Models>;
  classification: ClassificationExperiment<Column, Own, Models>;
  regression: RegressionExperiment<Column, Own, Models>;
  forecast: ForecastExperiment<Column, Own, Models>;
  clustering: ClusteringExperiment<Column, Own, Models>;
}

export interface FitByTask<Column extends string, Own, Models = string, Input extends string = Column> {
  classification: ClassificationFit<Column, Own, Models, Input>;
  regression: RegressionFit<Column, Own, Models, Input>;
  forecast: ForecastFit<Column, Own, Models, Input>;
  clustering: ClusteringFit<Column, Own, Models, Input>;
}

export interface MetricsByTask {
  classification: MetricsOfClassification;
  regression: MetricsOfRegression;
  forecast: MetricsOfForecast;
  clustering: MetricsOfClustering;
}

export interface DefaultModelByTask {
  classification: 'gbt';
  regression: 'gbt';
  forecast: 'auto';
  clustering: 'kmeans';
}

export interface ResultsByTask<Facts extends FitFacts> {
  classification: TypedClassification<Facts>;
  regression: TypedRegression<Facts>;
  forecast: TypedForecast<Facts>;
  clustering: TypedClustering<Facts>;
}
