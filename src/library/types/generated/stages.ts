// Written by `npm run docs` from the declarations in the source. Do not edit it.

import type { MemberOf } from '../members.js';
import type { OwnStep } from '../plugins.js';

/** The keys that every prep stage takes. */
export interface PrepWiring {
  /** The table to read. Default: the result of the stage before. */
  from?: string;
  /** A name for the result, for later stages and for `outputs`. */
  as?: string;
  /**
   * Skips the stage when a saved model predicts. Held-out rows still pass through it: to filter only the training
   * side, use `split.train`.
   */
  trainOnly?: boolean;
}

/** Keeps the rows that meet a condition, and counts the others. */
interface FilterPrep extends PrepWiring {
  /** Keeps the rows that meet a condition, and counts the others. */
  type: 'filter';
  /** The condition: SQL, or tests by column that must all pass. */
  where?:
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
  /** A list of conditions. A row must meet at least one of them, as well as `where`. */
  any?: readonly (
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
      >
  )[];
}

/** Adds or replaces columns. Each new column may use the ones listed before it. */
interface DerivePrep extends PrepWiring {
  /** Adds or replaces columns. Each new column may use the ones listed before it. */
  type: 'derive';
  /** The new columns by name. Each is an SQL expression, `{ time, part }`, `{ divide }` or `{ cases, otherwise }`. */
  columns: Record<
    string,
    | string
    | number
    | boolean
    | {
        /** A column of times, in any format. */
        time: string;
        /**
         * The part of the time to take. Weeks start on Monday, which is weekday 1.
         * @default "date"
         */
        part?:
          | 'timestamp'
          | 'date'
          | 'weekStart'
          | 'monthStart'
          | 'year'
          | 'quarter'
          | 'month'
          | 'day'
          | 'weekday'
          | 'hour';
        /** The format of the times, if Assay cannot detect it. */
        format?: string;
      }
    | {
        /** Two columns: the first is divided by the second. The result is blank where the second is 0. */
        divide: readonly [string, string];
      }
    | {
        /** A row gets the `value` of the first case whose `when` is true. */
        cases: readonly {
          when:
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
          value: string | number | boolean;
        }[];
        /** The value when no case is true. Default: blank. */
        otherwise?: string | number | boolean;
      }
    | {
        duckdb?: string;
        spark?: string;
      }
  >;
  /** Rounds the new columns that hold fractions to this many decimals. A whole number, at least 0 and at most 15. */
  decimals?: number;
}

/** Takes the first number out of text: `10+ years` gives 10, `$1,200.50` gives 1200.5, `< 1 year` gives 0. */
interface ExtractNumberPrep extends PrepWiring {
  /** Takes the first number out of text: `10+ years` gives 10, `$1,200.50` gives 1200.5, `< 1 year` gives 0. */
  type: 'extract-number';
  /** The column of text. */
  column: string;
  /** The name of the new column. Default: it replaces the text. */
  into?: string;
  /**
   * Numbers for particular texts: `{ none: 0 }`.
   * @default {}
   */
  values?: Record<string, number>;
}

/** Chooses, orders and renames columns. */
interface SelectPrep extends PrepWiring {
  /** Chooses, orders and renames columns. */
  type: 'select';
  /** The columns to keep, in order, by their old names. Default: all. */
  columns?: string | readonly string[];
  /** Columns to leave out. */
  drop?: string | readonly string[];
  /**
   * Columns to rename, as `{ old name: new name }`.
   * @default {}
   */
  rename?: Record<string, string>;
}

/** Adds the columns of another table by key, and reports rows that are lost or multiplied. */
interface JoinPrep extends PrepWiring {
  /** Adds the columns of another table by key, and reports rows that are lost or multiplied. */
  type: 'join';
  /** The other table. */
  with: string;
  /** The key: columns that both tables have, or `{ column in this table: column in the other }`. */
  on: string | readonly string[] | Record<string, string>;
  /**
   * `semi` keeps the rows that have a match and `anti` those that have none; neither adds columns.
   * @default "inner"
   */
  how?: 'inner' | 'left' | 'full' | 'semi' | 'anti';
  /** The columns to take from the other table. Default: all except the keys. */
  columns?: string | readonly string[];
}

/** Makes one row for each group. The rows are in ascending order of the group columns. */
interface AggregatePrep extends PrepWiring {
  /** Makes one row for each group. The rows are in ascending order of the group columns. */
  type: 'aggregate';
  /** The columns to group by. Default: the whole table is one group. */
  by?: string | readonly string[];
  /**
   * The measures by name. Each is `count` or `share` of rows, or a measure of a column such as `{ sum: amount }`.
   * @default {"count":"count"}
   */
  measures?: Record<
    string,
    | 'count'
    | 'share'
    | {
        /** How many values are not blank; `"*"` counts rows. */
        count?: string;
        /** How many different values there are. */
        distinct?: string;
        sum?: string;
        mean?: string;
        median?: string;
        min?: string;
        max?: string;
        /** The group's share of the sum over all groups; `"*"` gives its share of the rows. */
        share?: string;
        /** Measures only the rows that meet this condition. */
        where?:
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
  >;
  /** Keeps the groups that meet this condition. It can use the names of the measures. */
  having?:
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

/** Keeps the highest rows of each group, or of the whole table, and numbers them. */
interface TopNPrep extends PrepWiring {
  /** Keeps the highest rows of each group, or of the whole table, and numbers them. */
  type: 'top-n';
  /** The last rank to keep. A whole number, at least 1. */
  n: number;
  /** Columns to rank by, each highest first unless followed by `asc`: `[sales, item_id asc]`. */
  by: string | readonly string[];
  /** The columns to group by. Default: the whole table is one group. */
  per?: string | readonly string[];
  /**
   * How to number ties. `row-number` gives 1, 2, 3, in ascending order of the other columns. `rank` gives 1, 1, 3,
   * and `dense-rank` gives 1, 1, 2.
   * @default "row-number"
   */
  method?: 'row-number' | 'rank' | 'dense-rank';
  /**
   * The name of the column of ranks.
   * @default "rank"
   */
  into?: string;
}

/** Counts values in bins of equal width, as `bin_start`, `bin_end` and `count`. Empty bins are kept. */
interface HistogramPrep extends PrepWiring {
  /** Counts values in bins of equal width, as `bin_start`, `bin_end` and `count`. Empty bins are kept. */
  type: 'histogram';
  /** A column of numbers. A bin includes its start but not its end. */
  column: string;
  /** The width of a bin. Default: a round width that gives at most about 20 bins. A number, above 0. */
  width?: number;
  /** Where the first bin starts. Default: the smallest value, rounded down to a multiple of `width`. */
  start?: number;
}

/** Sorts the rows, with blanks last. The other columns break ties, in ascending order from left to right. */
interface SortPrep extends PrepWiring {
  /** Sorts the rows, with blanks last. The other columns break ties, in ascending order from left to right. */
  type: 'sort';
  /** Columns, each ascending unless followed by `desc`: `[total desc, city]`. */
  by: string | readonly string[];
}

/**
 * Runs your own query. It can read any source, any named result, and `input`, which is the result of the stage
 * before.
 */
interface SqlPrep extends PrepWiring {
  /**
   * Runs your own query. It can read any source, any named result, and `input`, which is the result of the stage
   * before.
   */
  type: 'sql';
  /** One SELECT statement, or `{ duckdb, spark }` with one for each engine. */
  query:
    | string
    | {
        duckdb?: string;
        spark?: string;
      };
  /**
   * The day that `$as_of` in the query stands for in training; `none` makes it NULL. At prediction it is
   * `--as-of`.
   */
  asOf?: 'none' | string | number;
}

/**
 * Makes one row for each customer, with `recency` in days since the last order, `frequency` in orders, and
 * `monetary`.
 */
interface RfmPrep extends PrepWiring {
  /**
   * Makes one row for each customer, with `recency` in days since the last order, `frequency` in orders, and
   * `monetary`.
   */
  type: 'rfm';
  /** The column of customers' ids. */
  customer: string;
  /** The column of times, in any format. */
  time: string;
  /** The format of the times, if Assay cannot detect it. */
  format?: string;
  /** The day to measure from; later rows are left out. Default: the day after the last day in the data. */
  asOf?: string | number;
  /**
   * Assay sets this in a saved model, to the last day of the training data. With newer data, prediction uses a
   * later `asOf`.
   */
  trainedUntil?: string | number;
  /** The column of order ids; rows with the same id are one order. Default: each row is an order. */
  order?: string;
  /** The amount paid; required. A row of 0 or less counts in `monetary` only. */
  amount?: string;
  /** Another name for `amount`. */
  paid?: string;
}

/**
 * Makes one row for each visitor, with `recency` in days since the last visit, `frequency` in visits, and
 * `engagement` in pages.
 */
interface RfePrep extends PrepWiring {
  /**
   * Makes one row for each visitor, with `recency` in days since the last visit, `frequency` in visits, and
   * `engagement` in pages.
   */
  type: 'rfe';
  /** The column of customers' ids. */
  customer: string;
  /** The column of times, in any format. */
  time: string;
  /** The format of the times, if Assay cannot detect it. */
  format?: string;
  /** The day to measure from; later rows are left out. Default: the day after the last day in the data. */
  asOf?: string | number;
  /**
   * Assay sets this in a saved model, to the last day of the training data. With newer data, prediction uses a
   * later `asOf`.
   */
  trainedUntil?: string | number;
  /** The page visited; required. `engagement` counts its different values. */
  page?: string;
  /** Another name for `page`. */
  url?: string;
}

/** Makes one row for each customer, with three discount ratios and their sum, the price sensitivity `psm`. */
interface PsmPrep extends PrepWiring {
  /** Makes one row for each customer, with three discount ratios and their sum, the price sensitivity `psm`. */
  type: 'psm';
  /** The column of customers' ids. */
  customer: string;
  /** The column of times; needed only with `asOf`. */
  time?: string;
  /** The format of the times, if Assay cannot detect it. */
  format?: string;
  /** The day to measure from; later rows are left out. Default: the day after the last day in the data. */
  asOf?: string | number;
  /**
   * Assay sets this in a saved model, to the last day of the training data. With newer data, prediction uses a
   * later `asOf`.
   */
  trainedUntil?: string | number;
  /** The column of order ids; rows with the same id are one order. Default: each row is an order. */
  order?: string;
  /** The amount paid; required. A row below 0 lowers the total paid, but is not an order. */
  amount?: string;
  /** Another name for `amount`. */
  paid?: string;
  /** The amount of the discount. A blank means no discount. */
  discount: string;
}

/**
 * Makes one row for each customer. Rules set its `lifecycle` to churned, inactive, new, returning, loyal or
 * active.
 */
interface LifecyclePrep extends PrepWiring {
  /**
   * Makes one row for each customer. Rules set its `lifecycle` to churned, inactive, new, returning, loyal or
   * active.
   */
  type: 'lifecycle';
  /** The column of customers' ids. */
  customer: string;
  /** The column of times, in any format. */
  time: string;
  /** The format of the times, if Assay cannot detect it. */
  format?: string;
  /** The day to measure from; later rows are left out. Default: the day after the last day in the data. */
  asOf?: string | number;
  /**
   * Assay sets this in a saved model, to the last day of the training data. With newer data, prediction uses a
   * later `asOf`.
   */
  trainedUntil?: string | number;
  /** The column of order ids; rows with the same id are one order. Default: each row is an order. */
  order?: string;
  /** The amount paid. When given, a row of 0 or less does not count as a purchase. */
  amount?: string;
  /**
   * Churned: more days than this since the last purchase. A whole number, at least 0 and at most 36500.
   * @default 180
   */
  churnedAfter?: number;
  /**
   * Inactive: more days than this since the last purchase. A whole number, at least 0 and at most 36500.
   * @default 60
   */
  inactiveAfter?: number;
  /**
   * New: the first purchase was at most this many days ago. A whole number, at least 0 and at most 36500.
   * @default 30
   */
  newWithin?: number;
  /**
   * Returning: a purchase at most this many days ago ended a pause longer than `inactiveAfter`. A whole number, at
   * least 0 and at most 36500.
   * @default 30
   */
  returningWithin?: number;
  /**
   * Loyal: the first purchase was more than this many days ago. A whole number, at least 0 and at most 36500.
   * @default 180
   */
  loyalAfter?: number;
  /**
   * Loyal: the customer must also have at least this many orders. A whole number, at least 1.
   * @default 5
   */
  loyalOrders?: number;
}

/**
 * Makes one row for each entity and `cutoff`. `recency`, `tenure` and the features come from the events before
 * the cut-off, and the labels from those after it.
 */
interface SnapshotsPrep extends PrepWiring {
  /**
   * Makes one row for each entity and `cutoff`. `recency`, `tenure` and the features come from the events before
   * the cut-off, and the labels from those after it.
   */
  type: 'snapshots';
  /** The column that says whose event it is, such as a customer id. */
  entity: string;
  /** The column of times, in any format. */
  time: string;
  /**
   * A list of days, `{ last, every, count }` or `{ table, time }`. `last` defaults to the latest day whose labels
   * are fully known. With `table`, each row of that table is one cut-off.
   */
  cutoffs:
    | readonly (string | number)[]
    | {
        last?: string | number;
        /** A whole number, at least 1 and at most 36500. */
        every: number;
        /** A whole number, at least 1 and at most 1000. */
        count: number;
      }
    | {
        table: string;
        time: string;
        entity?: string;
      };
  /**
   * The lengths of the windows, in days before the cut-off. Default: 30, 90 and 180 with the default features, and
   * otherwise none.
   */
  windows?: readonly number[];
  /** The format of the times, if Assay cannot detect it. */
  format?: string;
  /** A condition that chooses the events to use, such as `amount > 0`. */
  where?:
    | string
    | {
        duckdb?: string;
        spark?: string;
      };
  /** Columns that order the events of one time, for `latest` and `earliest`, such as an entry number. */
  thenBy?: string | readonly string[];
  /**
   * What orders the events that `thenBy` leaves tied. `row-order`, the default, detects whether the rows run
   * `oldest-first` or `newest-first`. With `value`, each column gives its own greatest or least value, as in a
   * model that was saved without this option.
   */
  ties?: 'row-order' | 'oldest-first' | 'newest-first' | 'value';
  /**
   * Aggregates by name. Each is computed over all earlier events, and over each window. Default: standard features
   * for each column's type.
   */
  features?: Record<
    string,
    | string
    | {
        duckdb?: string;
        spark?: string;
      }
    | {
        value:
          | string
          | {
              duckdb?: string;
              spark?: string;
            };
        /** This feature's own windows, which replace the stage's. Use `[]` for none. */
        windows: readonly number[];
      }
  >;
  /**
   * Features that also get trends. A trend is the value in one window divided by that in the next longer one, such
   * as `orders_30_to_90`.
   */
  trends?: readonly string[];
  /** Labels by name, each `{ within, value }`. A label is an aggregate of the events from the cut-off on. */
  labels?: Record<
    string,
    {
      /**
       * The length of the label window in days. The window starts at the cut-off. A whole number, at least 1 and at
       * most 36500.
       */
      within: number;
      /** An aggregate of the events in that window, such as `count(*) > 0`. */
      value:
        | string
        | {
            duckdb?: string;
            spark?: string;
          };
    }
  >;
  /** More tables of events, each `{ table, entity, time, where, features, labels }`. */
  with?: readonly {
    /**
     * The table of these events. Default: the stage's input, which lets you use events that the stage's `where`
     * leaves out.
     */
    table?: string;
    /** The column of ids. Default: the stage's `entity`. */
    entity?: string;
    /** The column of times. Default: the stage's `time`. */
    time?: string;
    /** The format of the times, if Assay cannot detect it. */
    format?: string;
    /** A condition that chooses the events to use, such as `amount > 0`. */
    where?:
      | string
      | {
          duckdb?: string;
          spark?: string;
        };
    /** Columns that order the events of one time, for `latest` and `earliest`, such as an entry number. */
    thenBy?: string | readonly string[];
    /**
     * What orders the events that `thenBy` leaves tied. `row-order`, the default, detects whether the rows run
     * `oldest-first` or `newest-first`. With `value`, each column gives its own greatest or least value, as in a
     * model that was saved without this option.
     */
    ties?: 'row-order' | 'oldest-first' | 'newest-first' | 'value';
    /**
     * Aggregates by name. Each is computed over all earlier events, and over each window. Default: standard features
     * for each column's type.
     */
    features?: Record<
      string,
      | string
      | {
          duckdb?: string;
          spark?: string;
        }
      | {
          value:
            | string
            | {
                duckdb?: string;
                spark?: string;
              };
          /** This feature's own windows, which replace the stage's. Use `[]` for none. */
          windows: readonly number[];
        }
    >;
    /**
     * Features that also get trends. A trend is the value in one window divided by that in the next longer one, such
     * as `orders_30_to_90`.
     */
    trends?: readonly string[];
    /** Labels by name, each `{ within, value }`. A label is an aggregate of the events from the cut-off on. */
    labels?: Record<
      string,
      {
        /**
         * The length of the label window in days. The window starts at the cut-off. A whole number, at least 1 and at
         * most 36500.
         */
        within: number;
        /** An aggregate of the events in that window, such as `count(*) > 0`. */
        value:
          | string
          | {
              duckdb?: string;
              spark?: string;
            };
      }
    >;
  }[];
  /** The last day that the data covers in full. Default: inferred from the last event. Set it if events are rare. */
  until?: string | number;
}

/**
 * Adds the columns of another table as they were at each row's time. The values come from the latest earlier row
 * with the same key.
 */
interface AsOfJoinPrep extends PrepWiring {
  /**
   * Adds the columns of another table as they were at each row's time. The values come from the latest earlier row
   * with the same key.
   */
  type: 'as-of-join';
  /** The table whose rows change with time. */
  with: string;
  /** The key: columns that both tables have, or `{ column in this table: column in the other }`. */
  on: string | readonly string[] | Record<string, string>;
  /** The column of times in this table, such as `cutoff`. */
  time: string;
  /** The column of the other table that says when each row became valid. Default: the same name as `time`. */
  since?: string;
  /**
   * Also matches a row with exactly the same time, or for dates the same day. Set it if such rows are known in
   * advance.
   */
  inclusive?: boolean;
  /** The number of days for which a row of the other table stays valid. Default: no limit. A number, above 0. */
  within?: number;
  /** The columns to take. Default: all except the keys and `since`. */
  columns?: string | readonly string[];
}

/** Counts the `customers` who moved from one tag (`from_tag`) to another (`to_tag`) between two dates. */
interface MovesPrep extends PrepWiring {
  /** Counts the `customers` who moved from one tag (`from_tag`) to another (`to_tag`) between two dates. */
  type: 'moves';
  /** The column of customers' ids. */
  entity: string;
  /** The column of their tags. */
  tag: string;
  /** A table with the later tags. The stage's input then holds the earlier ones. */
  to?: string;
  /** Without `to`: the column that holds the day of each tag. Default: `cutoff`. */
  time?: string;
  /** Without `to`: the two days to compare. Default: the first and the last. */
  between?: readonly (string | number)[];
}

/** Numbers the values of each column, and marks the column as categorical. */
interface StringIndexerFeature {
  /** Numbers the values of each column, and marks the column as categorical. */
  type: 'string-indexer';
  /** Default: every text column. A number column listed here becomes categorical. */
  columns?: string | readonly string[];
  /**
   * The order of the numbers. Values that are equally frequent are ordered by their text.
   * @default "frequencyDesc"
   */
  stringOrderType?: 'frequencyDesc' | 'frequencyAsc' | 'alphabetAsc' | 'alphabetDesc';
  /**
   * `keep` scores unseen values; `skip` also leaves out training rows with a blank; `error` refuses unseen values.
   * @default "keep"
   */
  handleInvalid?: 'keep' | 'skip' | 'error';
}

/** Turns each category into a column of zeros and ones, named `column=value`. */
interface OneHotFeature {
  /** Turns each category into a column of zeros and ones, named `column=value`. */
  type: 'one-hot';
  /** Default: every text or indexed column. */
  columns?: string | readonly string[];
  /**
   * Which category gets no column, and so is all zeros. Default: the most frequent one. True: the last one, as in
   * Spark. False: every category gets a column.
   */
  dropLast?: boolean;
  /**
   * How many of the commonest categories get a column. Rarer ones are all zeros, and the run counts them. A whole
   * number, at least 2.
   * @default 100
   */
  maxCategories?: number;
}

/** Fills blanks with a value learned from the training rows. */
interface ImputerFeature {
  /** Fills blanks with a value learned from the training rows. */
  type: 'imputer';
  /** Default: every number column. */
  columns?: string | readonly string[];
  /**
   * If there are two middle values, the median is the lower one, as in Spark. Categorical columns always take the
   * mode.
   * @default "median"
   */
  strategy?: 'median' | 'mean' | 'mode';
}

/** Chooses the features and their order. The model still gets their names, and knows which are categorical. */
interface VectorAssemblerFeature {
  /** Chooses the features and their order. The model still gets their names, and knows which are categorical. */
  type: 'vector-assembler';
  /** Default: every column but dates. A date listed here becomes days since 1970. */
  columns?: string | readonly string[];
  /**
   * What to do with a training row that has a blank. Held-out and new rows are always scored.
   * @default "keep"
   */
  handleInvalid?: 'keep' | 'skip' | 'error';
}

/** Maps the training range of each column onto a fixed range. */
interface MinMaxScalerFeature {
  /** Maps the training range of each column onto a fixed range. */
  type: 'min-max-scaler';
  /** Default: every number column that is not categorical. */
  columns?: string | readonly string[];
  /**
   * What the least training value becomes.
   * @default 0
   */
  min?: number;
  /**
   * The value that the training maximum becomes. New values may fall outside the range.
   * @default 1
   */
  max?: number;
}

/** Gives each column mean 0 and standard deviation 1 on the training rows. */
interface StandardScalerFeature {
  /** Gives each column mean 0 and standard deviation 1 on the training rows. */
  type: 'standard-scaler';
  /** Default: every number column that is not categorical. */
  columns?: string | readonly string[];
  /**
   * Subtracts the mean. Spark's default is false.
   * @default true
   */
  withMean?: boolean;
  /**
   * Divides by the sample standard deviation; a constant column becomes 0.
   * @default true
   */
  withStd?: boolean;
}

/** Keeps the features that a random forest, grown on the training rows, finds most important. */
interface SelectTopKFeature {
  /** Keeps the features that a random forest, grown on the training rows, finds most important. */
  type: 'select-top-k';
  /** How many features to keep. A whole number, at least 1. */
  k: number;
  /**
   * Of the forest that ranks them. A whole number, at least 1 and at most 10000.
   * @default 50
   */
  numTrees?: number;
  /**
   * Of the forest that ranks them. A whole number, at least 1 and at most 30.
   * @default 10
   */
  maxDepth?: number;
}

/** Fits a model, drops its least important columns, and repeats. A one-hot encoded column stays or goes whole. */
interface RecursiveEliminationFeature<Model> {
  /** Fits a model, drops its least important columns, and repeats. A one-hot encoded column stays or goes whole. */
  type: 'recursive-elimination';
  /**
   * How many columns to keep. Default: the fewest whose cross-validated loss is not clearly worse than the best. A
   * whole number, at least 1.
   */
  k?: number;
  /**
   * How many columns to drop after each fit. Default: a fifth of those that are left, and at least 1. A whole
   * number, at least 1.
   */
  step?: number;
  /**
   * The model that ranks the columns. Default: the experiment's own if it has importances or coefficients, and
   * else a quick `gbt`.
   */
  model?: Model;
  /**
   * Without `k`: the number of folds inside the training rows. A whole number, at least 2 and at most 20.
   * @default 3
   */
  folds?: number;
}

/** Turns measures into scores from 1 to 5, by quantiles or by fixed bands. */
interface ScoreFeature {
  /** Turns measures into scores from 1 to 5, by quantiles or by fixed bands. */
  type: 'score';
  /** Default: every number column that is not categorical. */
  columns?: string | readonly string[];
  /**
   * Where the edges between scores come from: quantiles, a preset, or your own edges for each column. A column
   * with no edges uses quantiles.
   * @default "quantiles"
   */
  bands?: 'quantiles' | 'rfm' | 'rfe' | Record<string, readonly number[]>;
  /**
   * The top score of a column that is scored by quantiles. A whole number, at least 2 and at most 100.
   * @default 5
   */
  levels?: number;
  /** Columns in which a smaller value gets a higher score. `recency` is always one of them. */
  lowerIsBetter?: string | readonly string[];
}

/** Pulls extreme values in to quantiles of the training rows, so that a few outliers cannot steer a model. */
interface ClipFeature {
  /** Pulls extreme values in to quantiles of the training rows, so that a few outliers cannot steer a model. */
  type: 'clip';
  /** Default: every number column that is not categorical. A column whose two limits are equal is left as it is. */
  columns?: string | readonly string[];
  /**
   * The quantile that smaller values are raised to. Raise it to clip more. A number, at least 0 and at most 1.
   * @default 0.01
   */
  lower?: number;
  /**
   * The quantile that greater values are lowered to. Lower it to clip more. A number, at least 0 and at most 1.
   * @default 0.99
   */
  upper?: number;
}

/**
 * Turns each date into its position in time and its calendar parts, named `column: part`, and adds the gaps
 * between dates.
 */
interface DatePartsFeature {
  /**
   * Turns each date into its position in time and its calendar parts, named `column: part`, and adds the gaps
   * between dates.
   */
  type: 'date-parts';
  /** Default: every date and timestamp. */
  columns?: string | readonly string[];
  /**
   * `days` counts from 1970, and Monday is `weekday` 1. Default: days, month, day, weekday, dayOfYear, hour,
   * without those that add nothing on the training rows.
   */
  parts?: readonly ('days' | 'year' | 'month' | 'day' | 'weekday' | 'dayOfYear' | 'hour' | 'minute')[];
  /**
   * Adds the days between each pair of dates, for the first 6 columns. They are named `b - a`.
   * @default true
   */
  gaps?: boolean;
}

/**
 * Turns free text into columns named `column has term`. Each is 1 where the text contains a word, a pair of
 * words or a part of a word. Chinese needs no spaces.
 */
interface TextFeature {
  /**
   * Turns free text into columns named `column has term`. Each is 1 where the text contains a word, a pair of
   * words or a part of a word. Chinese needs no spaces.
   */
  type: 'text';
  /** Default: the text columns that have 30 or more different values, with three words or more on average. */
  columns?: string | readonly string[];
  /**
   * The maximum number of features made from each column. Raise it where the text is the main evidence, at a cost
   * in memory. A whole number, at least 1 and at most 5000.
   * @default 200
   */
  maxTerms?: number;
  /**
   * The length of the character n-grams, which catch word stems and misspellings. 0 turns them off. Chinese always
   * uses lengths 1 and 2. A whole number, at least 0 and at most 8.
   * @default 3
   */
  ngram?: number;
}

/**
 * Replaces each category with its smoothed mean label. A training row gets the mean from the other folds, so it
 * never sees its own label. With three classes or more, it gives the share of each, named `column: class`.
 */
interface TargetEncoderFeature {
  /**
   * Replaces each category with its smoothed mean label. A training row gets the mean from the other folds, so it
   * never sees its own label. With three classes or more, it gives the share of each, named `column: class`.
   */
  type: 'target-encoder';
  /** Default: every text or indexed column. A number column may be listed too. */
  columns?: string | readonly string[];
  /** Pairs of columns whose combinations are encoded too, as `a × b`. List those that act together. */
  pairs?: readonly (readonly [string, string])[];
  /**
   * Keeps each column beside its encoding, for a later stage or the model.
   * @default false
   */
  keep?: boolean;
  /**
   * How many of the commonest values are kept. Rarer ones count as never seen. Default: no limit. Lower it for a
   * smaller model. A whole number, at least 1.
   */
  maxCategories?: number;
  /**
   * Pulls each category toward the overall mean, as if it had this many more rows at that mean. Raise it for noisy
   * labels. A number, at least 0.
   * @default 10
   */
  smoothing?: number;
}

/**
 * Replaces each category with the number of training rows that have it. A category that training never saw gets
 * 0.
 */
interface CountEncoderFeature {
  /**
   * Replaces each category with the number of training rows that have it. A category that training never saw gets
   * 0.
   */
  type: 'count-encoder';
  /** Default: every text or indexed column. A number column may be listed too. */
  columns?: string | readonly string[];
  /** Pairs of columns whose combinations are encoded too, as `a × b`. List those that act together. */
  pairs?: readonly (readonly [string, string])[];
  /**
   * Keeps each column beside its encoding, for a later stage or the model.
   * @default false
   */
  keep?: boolean;
  /**
   * How many of the commonest values are kept. Rarer ones count as never seen. Default: no limit. Lower it for a
   * smaller model. A whole number, at least 1.
   */
  maxCategories?: number;
}

/**
 * Bins each column, replaces each bin by its weight of evidence, and leaves out columns with little information
 * value.
 */
interface WoeFeature {
  /**
   * Bins each column, replaces each bin by its weight of evidence, and leaves out columns with little information
   * value.
   */
  type: 'woe';
  /** Default: every column but dates, which are left out. */
  columns?: string | readonly string[];
  /**
   * `optimal` finds the bins with the most information value. `plain` merges nothing: it cuts numbers at their
   * deciles, and gives a bin to each category, and to each of up to 10 numbers.
   * @default "optimal"
   */
  binning?: 'optimal' | 'plain';
  /**
   * The minimum share of the rows in a bin. Raise it for fewer, steadier bins. A number, at least 0 and at most
   * 0.5.
   * @default 0.05
   */
  minBinShare?: number;
  /**
   * The maximum number of bins in a column, not counting those of blanks and special codes. A whole number, at
   * least 2 and at most 50.
   */
  maxBins?: number;
  /**
   * Categories with a smaller share of the rows are pooled, unless their risk clearly differs from that of the
   * pool. Lower it on large tables with many categories. A number, at least 0.001 and at most 0.5.
   * @default 0.01
   */
  minCategoryShare?: number;
  /**
   * By default, risk must only rise or only fall across the bins of a number, unless the rows clearly show one
   * peak or valley. `true` allows no peak or valley. `{ interest: up }` also fixes the direction.
   * @default false
   */
  monotone?: boolean | Record<string, 'up' | 'down'>;
  /**
   * Numbers that are codes, such as -999. Each gets a bin of its own. Give one list for all columns, or a list for
   * each column.
   * @default []
   */
  special?: readonly number[] | Record<string, readonly number[]>;
  /**
   * Edges fixed by hand, by column. A number on an edge is in the bin below. Such a column is always kept.
   * @default {}
   */
  edges?: Record<string, readonly number[]>;
  /**
   * A column with less information value is left out. Raise it for fewer columns; 0 keeps all. Default: 0.02, and
   * more than noise would reach with so many columns and so few rows. A number, at least 0.
   */
  minIv?: number;
}

/** Adds training rows to the smaller classes, each between a row and one of its nearest neighbours. */
interface SmoteSampler {
  /** Adds training rows to the smaller classes, each between a row and one of its nearest neighbours. */
  type: 'smote';
  /**
   * How many nearest neighbours a row may be paired with. Lower it to keep new rows close to real ones; raise it
   * to spread them. A whole number, at least 1 and at most 500.
   * @default 5
   */
  k?: number;
  /**
   * The size of the smallest class after sampling, as a share of the largest. Lower it for fewer false alarms;
   * raise it to miss fewer rare cases. A number, above 0 and at most 1.
   * @default 1
   */
  ratio?: number;
  /**
   * How many rows each row is compared with. In a larger class, neighbours are approximate. Raise it for truer
   * neighbours; lower it for speed. A whole number, at least 1000.
   * @default 10000
   */
  candidates?: number;
}

/** Leaves out training rows of the larger classes, at random. */
interface UndersampleSampler {
  /** Leaves out training rows of the larger classes, at random. */
  type: 'undersample';
  /**
   * The size of the smallest class after sampling, as a share of the largest. Lower it for fewer false alarms;
   * raise it to miss fewer rare cases. A number, above 0 and at most 1.
   * @default 1
   */
  ratio?: number;
}

/** Repeats training rows of the smaller classes. */
interface OversampleSampler {
  /** Repeats training rows of the smaller classes. */
  type: 'oversample';
  /**
   * The size of the smallest class after sampling, as a share of the largest. Lower it for fewer false alarms;
   * raise it to miss fewer rare cases. A number, above 0 and at most 1.
   * @default 1
   */
  ratio?: number;
}

/** Keeps every training row, and gives more weight to the rows of the smaller classes. */
interface ClassWeightsSampler {
  /** Keeps every training row, and gives more weight to the rows of the smaller classes. */
  type: 'class-weights';
  /**
   * A weight for each class named; the others get 1. Default: every class weighs the same in total. Raise a
   * class's weight to miss fewer of its rows.
   */
  weights?: Record<string, number>;
}

/** One tree, grown on all rows and features. */
interface DecisionTreeModel {
  /** One tree, grown on all rows and features. */
  type: 'decision-tree';
  /**
   * The maximum depth of the tree. Raise it for a closer fit; lower it for a tree that people can read. A whole
   * number, at least 0 and at most 30.
   * @default 5
   */
  maxDepth?: number;
  /** The measure of impurity that splits reduce. Default: `gini` for classification, `variance` for regression. */
  impurity?: 'gini' | 'entropy' | 'variance';
  /**
   * The minimum number of rows in a leaf. Raise it on noisy labels. A whole number, at least 1 and at most
   * 1000000000.
   * @default 1
   */
  minInstancesPerNode?: number;
  /**
   * The minimum share of the total weight in a leaf. Raise it for smaller trees. A number, at least 0 and below
   * 0.5.
   * @default 0
   */
  minWeightFractionPerNode?: number;
  /**
   * The maximum number of bins for a numeric feature. A value above 255 is treated as 255. It does not limit
   * categories. Lower it for coarser, steadier splits. A whole number, at least 2.
   * @default 255
   */
  maxBins?: number;
  /**
   * A node is split only if that lowers the impurity by at least this much. Raise it for smaller trees. A number,
   * at least 0.
   * @default 0
   */
  minInfoGain?: number;
  /**
   * A direction for each column. With `up`, the prediction (or the probability of the positive class) never falls
   * as the column rises. With `down`, it never rises.
   */
  monotone?: Record<string, 'up' | 'down'>;
  /** A column of row weights. */
  weightCol?: string;
}

/** The mean of many trees, each grown on a random draw of the rows and features. */
interface RandomForestModel {
  /** The mean of many trees, each grown on a random draw of the rows and features. */
  type: 'random-forest';
  /**
   * How many trees to grow. More trees give steadier scores, but take more time and space. A whole number, at
   * least 1 and at most 10000.
   * @default 100
   */
  numTrees?: number;
  /**
   * The maximum depth of a tree. Lower it on noisy labels, or for a smaller model. A whole number, at least 0 and
   * at most 30.
   * @default 14
   */
  maxDepth?: number;
  /**
   * How many features are tried at each split: a rule, a share or a count. `auto` is `sqrt` for classification,
   * `onethird` for regression, and `all` for one tree. Raise it when few features matter.
   * @default "auto"
   */
  featureSubsetStrategy?: 'auto' | 'all' | 'sqrt' | 'log2' | 'onethird' | number | (string & {});
  /**
   * The rows drawn for each tree, as a share of all rows. Lower it for quicker, more varied trees. A number, above
   * 0 and at most 1.
   * @default 1
   */
  subsamplingRate?: number;
  /**
   * Whether rows are drawn with replacement.
   * @default true
   */
  bootstrap?: boolean;
  /** The measure of impurity that splits reduce. Default: `gini` for classification, `variance` for regression. */
  impurity?: 'gini' | 'entropy' | 'variance';
  /**
   * The minimum number of rows in a leaf. Raise it on noisy labels. A whole number, at least 1 and at most
   * 1000000000.
   * @default 1
   */
  minInstancesPerNode?: number;
  /**
   * The minimum share of the total weight in a leaf. Raise it for smaller trees. A number, at least 0 and below
   * 0.5.
   * @default 0
   */
  minWeightFractionPerNode?: number;
  /**
   * The maximum number of bins for a numeric feature. A value above 255 is treated as 255. It does not limit
   * categories. Lower it for coarser, steadier splits. A whole number, at least 2.
   * @default 255
   */
  maxBins?: number;
  /**
   * A node is split only if that lowers the impurity by at least this much. Raise it for smaller trees. A number,
   * at least 0.
   * @default 0
   */
  minInfoGain?: number;
  /**
   * A direction for each column. With `up`, the prediction (or the probability of the positive class) never falls
   * as the column rises. With `down`, it never rises.
   */
  monotone?: Record<string, 'up' | 'down'>;
  /** A column of row weights. */
  weightCol?: string;
}

/** Gradient-boosted trees: each tree corrects the errors of the trees before it. */
interface GbtModel {
  /** Gradient-boosted trees: each tree corrects the errors of the trees before it. */
  type: 'gbt';
  /**
   * The number of boosting rounds. Default: chosen by early stopping, up to 1000. More rounds fit the training
   * rows more closely, and too many overfit. A whole number, at least 1 and at most 100000.
   */
  maxIter?: number;
  /**
   * The learning rate, by which each tree is multiplied. Lower it for a little more accuracy, at the cost of more
   * rounds. A number, above 0 and at most 1.
   * @default 0.1
   */
  stepSize?: number;
  /**
   * The maximum depth of a tree. Default: 6; on a small table, early stopping chooses it. Raise it if features
   * interact; lower it on noisy labels. A whole number, at least 0 and at most 30.
   */
  maxDepth?: number;
  /**
   * The minimum number of rows in a leaf. Default: 20, or a twentieth of the rows if that is less. Raise it on
   * noisy labels; lower it to catch rare patterns. A whole number, at least 1 and at most 1000000000.
   */
  minInstancesPerNode?: number;
  /**
   * The L2 penalty on the values of leaves. Raise it if the model does much better on training rows than on
   * held-out rows. A number, at least 0 and at most 1000000000000.
   * @default 1
   */
  regParam?: number;
  /**
   * The share of the rows that each tree is grown on. Lower it against overfitting; 1 turns row sampling off. A
   * number, above 0 and at most 1.
   * @default 0.8
   */
  subsamplingRate?: number;
  /**
   * How many features are tried at each split: a rule, a share or a count. `auto` is half of them, and at least 4.
   * Lower it if many features carry the same information; raise it if only a few matter.
   * @default "auto"
   */
  featureSubsetStrategy?: 'auto' | 'all' | 'sqrt' | 'log2' | 'onethird' | number | (string & {});
  /**
   * How many thresholds of a feature are tried at each split. They are evenly spaced from a random start. Default:
   * all. Try 1 to 4 where effects are smooth. A whole number, at least 1 and at most 255.
   */
  randomCuts?: number;
  /**
   * Adds random noise when features are compared at a split. It is measured in standard errors. Try 0.5 on noisy
   * labels, for more varied trees. A number, at least 0 and at most 100.
   */
  splitNoise?: number;
  /**
   * Shrinks the value of each node toward that of its parent, which gets the weight of this many rows. Try 10,
   * with small leaves. A number, at least 0 and at most 1000000000000.
   */
  pathSmoothing?: number;
  /**
   * Default: `logistic` for classification, `squared` for regression. `logistic` predicts the probability of each
   * class. `squared` predicts the mean. `absolute` predicts the median, and resists outliers. `poisson` suits
   * counts, multiplies the features' effects, and never predicts below 0. `tweedie` suits amounts that are often
   * 0, multiplies the features' effects, and never predicts below 0. `quantile` predicts the quantile that the
   * option `quantile` sets.
   */
  lossType?: 'logistic' | 'squared' | 'absolute' | 'poisson' | 'tweedie' | 'quantile';
  /**
   * For `tweedie`: 1 is Poisson and 2 is gamma. Default: 1.5. Raise it where large labels are much noisier than
   * small ones. A number, at least 1 and at most 2.
   */
  variancePower?: number;
  /**
   * For the loss `quantile`: the share of labels that should fall below the prediction. Default: 0.5. A number,
   * above 0 and below 1.
   */
  quantile?: number;
  /**
   * Starts boosting from a fitted `gam` instead of a constant. Turn it on where effects are smooth, or the table
   * is small.
   */
  smoothStart?: boolean;
  /**
   * Chooses the number of rounds on a validation set taken from the training rows, then fits on all of them.
   * Default: on unless `maxIter` is given.
   */
  earlyStopping?: boolean;
  /**
   * The share of the training rows in each validation set. Default: 0.2. Raise it if the number of rounds varies a
   * lot with the seed. Setting it turns early stopping on. A number, at least 0.01 and at most 0.5.
   */
  validationFraction?: number;
  /**
   * Boosting stops after this many rounds with no improvement. Default: 3 / `stepSize`. Raise it if boosting stops
   * too soon. Setting it turns early stopping on. A whole number, at least 1 and at most 100000.
   */
  patience?: number;
  /**
   * The maximum number of bins for a numeric feature. A value above 255 is treated as 255. It does not limit
   * categories. Lower it for coarser, steadier splits. A whole number, at least 2.
   * @default 255
   */
  maxBins?: number;
  /**
   * A node is split only if that lowers the impurity by at least this much. Raise it for smaller trees. A number,
   * at least 0.
   * @default 0
   */
  minInfoGain?: number;
  /**
   * A direction for each column. With `up`, the prediction (or the probability of the positive class) never falls
   * as the column rises. With `down`, it never rises.
   */
  monotone?: Record<string, 'up' | 'down'>;
  /** A column of row weights. */
  weightCol?: string;
}

/**
 * A penalised linear model with a smooth effect for each feature, each with a penalty that is learned from the
 * data.
 */
interface GamModel {
  /**
   * A penalised linear model with a smooth effect for each feature, each with a penalty that is learned from the
   * data.
   */
  type: 'gam';
  /**
   * Default: `logistic` for classification, `squared` for regression. `logistic` predicts the probability of each
   * class. `squared` predicts the mean. `poisson` suits counts, multiplies the features' effects, and never
   * predicts below 0. `tweedie` suits amounts that are often 0, multiplies the features' effects, and never
   * predicts below 0.
   */
  lossType?: 'logistic' | 'squared' | 'poisson' | 'tweedie';
  /**
   * For `tweedie`: 1 is Poisson and 2 is gamma. Default: 1.5. Raise it where large labels are much noisier than
   * small ones. A number, at least 1 and at most 2.
   */
  variancePower?: number;
  /** A column of row weights. */
  weightCol?: string;
}

/** A random forest grown by the ml-random-forest package, for small tables. */
interface MljsForestModel {
  /** A random forest grown by the ml-random-forest package, for small tables. */
  type: 'mljs-forest';
  /**
   * How many trees to grow. More trees give steadier scores. A whole number, at least 1 and at most 10000.
   * @default 20
   */
  numTrees?: number;
  /**
   * The maximum depth of a tree. Lower it on noisy labels. A whole number, at least 0 and at most 30.
   * @default 10
   */
  maxDepth?: number;
  /**
   * How many features each tree gets: a rule, a share or a count. `auto` is 0.7.
   * @default "auto"
   */
  featureSubsetStrategy?: 'auto' | 'all' | 'sqrt' | 'log2' | 'onethird' | number | (string & {});
  /**
   * The maximum number of training rows. Fitting time grows with the square of that number. A whole number, at
   * least 1.
   * @default 5000
   */
  maxRows?: number;
}

/** Logistic regression for two or more classes, with an optional elastic-net penalty. */
interface LogisticRegressionModel {
  /** Logistic regression for two or more classes, with an optional elastic-net penalty. */
  type: 'logistic-regression';
  /**
   * The strength of the penalty on the coefficients. Raise it if the model does much better on training rows than
   * on held-out rows. A number, at least 0.
   * @default 0
   */
  regParam?: number;
  /**
   * The share of the penalty that is lasso (L1); the rest is ridge (L2). Raise it to set more coefficients to
   * zero. A number, at least 0 and at most 1.
   * @default 0
   */
  elasticNetParam?: number;
  /**
   * `auto` is binomial for two classes and multinomial for more.
   * @default "auto"
   */
  family?: 'auto' | 'binomial' | 'multinomial';
  /**
   * The maximum number of iterations. Raise it if a warning says that the fit did not converge. A whole number, at
   * least 1.
   * @default 500
   */
  maxIter?: number;
  /**
   * Fitting stops when scores change by about this much. Raise it for a quicker, rougher fit. A number, at least
   * 0.
   * @default 1e-7
   */
  tol?: number;
  /**
   * Whether the model has an intercept.
   * @default true
   */
  fitIntercept?: boolean;
  /**
   * Penalises coefficients as if the features were standardised. Coefficients keep the units of the features.
   * @default true
   */
  standardization?: boolean;
  /** A column of row weights; it is not a feature. */
  weightCol?: string;
}

/**
 * A linear support-vector machine with the hinge loss. With more than two classes, each class is fitted against
 * the rest.
 */
interface LinearSvmModel {
  /**
   * A linear support-vector machine with the hinge loss. With more than two classes, each class is fitted against
   * the rest.
   */
  type: 'linear-svm';
  /**
   * The strength of the ridge (L2) penalty. Raise it for a wider margin; lower it to fit closer. A number, at
   * least 0.
   * @default 0.01
   */
  regParam?: number;
  /**
   * The maximum number of iterations. Raise it if a warning says that the fit did not converge. A whole number, at
   * least 1.
   * @default 1000
   */
  maxIter?: number;
  /**
   * Fitting stops when the objective is within this share of its minimum. Raise it for a quicker, rougher fit. A
   * number, at least 0.
   * @default 1e-8
   */
  tol?: number;
  /**
   * Whether the model has an intercept.
   * @default true
   */
  fitIntercept?: boolean;
  /**
   * Penalises coefficients as if the features were standardised. Coefficients keep the units of the features.
   * @default true
   */
  standardization?: boolean;
  /** A column of row weights; it is not a feature. */
  weightCol?: string;
}

/** Least squares, with an optional elastic-net penalty. */
interface LinearRegressionModel {
  /** Least squares, with an optional elastic-net penalty. */
  type: 'linear-regression';
  /**
   * The strength of the penalty on the coefficients. Raise it if the model does much better on training rows than
   * on held-out rows. A number, at least 0.
   * @default 0
   */
  regParam?: number;
  /**
   * The share of the penalty that is lasso (L1); the rest is ridge (L2). Raise it to set more coefficients to
   * zero. A number, at least 0 and at most 1.
   * @default 0
   */
  elasticNetParam?: number;
  /**
   * The maximum number of iterations. Raise it if a warning says that the fit did not converge. A whole number, at
   * least 1.
   * @default 500
   */
  maxIter?: number;
  /**
   * Fitting stops when scores change by about this much. Raise it for a quicker, rougher fit. A number, at least
   * 0.
   * @default 1e-7
   */
  tol?: number;
  /**
   * Whether the model has an intercept.
   * @default true
   */
  fitIntercept?: boolean;
  /**
   * Penalises coefficients as if the features were standardised. Coefficients keep the units of the features.
   * @default true
   */
  standardization?: boolean;
  /** A column of row weights; it is not a feature. */
  weightCol?: string;
}

/** A generalised linear model: gaussian, binomial, poisson, gamma or tweedie, with weights and an offset. */
interface GlmModel {
  /** A generalised linear model: gaussian, binomial, poisson, gamma or tweedie, with weights and an offset. */
  type: 'glm';
  /** The distribution of the label. Default: gaussian, or binomial for classification. */
  family?: 'gaussian' | 'binomial' | 'poisson' | 'gamma' | 'tweedie';
  /** Default: identity for gaussian, logit for binomial, log for poisson, inverse for gamma. */
  link?: 'identity' | 'log' | 'inverse' | 'sqrt' | 'logit' | 'probit' | 'cloglog';
  /**
   * Tweedie only: the variance grows as the mean to this power, 0 or at least 1. Default: 0. Try 1.5 for amounts
   * with many zeros, and nearer 2 for a longer tail. A number, at least 0.
   */
  variancePower?: number;
  /** Tweedie only: the link is the mean to this power, and 0 is log. Default: 1 − variancePower. */
  linkPower?: number;
  /**
   * The strength of the ridge (L2) penalty. Raise it when coefficients are large and unstable. A number, at least
   * 0.
   * @default 0
   */
  regParam?: number;
  /**
   * The maximum number of iterations. Raise it if a warning says that the fit did not converge. A whole number, at
   * least 1.
   * @default 100
   */
  maxIter?: number;
  /**
   * Fitting stops when no coefficient changes by this much. Raise it for a quicker, rougher fit. A number, at
   * least 0.
   * @default 1e-8
   */
  tol?: number;
  /**
   * Whether the model has an intercept.
   * @default true
   */
  fitIntercept?: boolean;
  /** A column of row weights; it is not a feature. */
  weightCol?: string;
  /** A column added to the score, such as the log of an exposure. */
  offsetCol?: string;
}

/** Isotonic regression: the best monotone curve of one feature. */
interface IsotonicModel {
  /** Isotonic regression: the best monotone curve of one feature. */
  type: 'isotonic';
  /**
   * True for a fit that rises with the feature; false for one that falls.
   * @default true
   */
  isotonic?: boolean;
  /** Which feature to use, counted from 0. Default: the first. A whole number, at least 0. */
  featureIndex?: number;
  /** A column of row weights; it is not a feature. */
  weightCol?: string;
}

/** Logistic regression on weights of evidence, as a table of points for each bin. Predictions gain `points`. */
interface ScorecardModel {
  /** Logistic regression on weights of evidence, as a table of points for each bin. Predictions gain `points`. */
  type: 'scorecard';
  /**
   * The points of a row whose odds of being good are `odds` to 1.
   * @default 600
   */
  points?: number;
  /**
   * The number of good rows for each bad row, at a score of `points`. The positive class is the bad one. A number,
   * above 0.
   * @default 50
   */
  odds?: number;
  /**
   * The points that double the odds of being good. A number, above 0.
   * @default 20
   */
  pdo?: number;
  /**
   * What to do with a column whose safer bins would get fewer points. `drop` removes it and fits the others again.
   * `keep` gives a warning.
   * @default "drop"
   */
  wrongSign?: 'drop' | 'keep';
  /**
   * Chooses at most this many columns by stepwise selection. Each must be significant at 5%. The saved model does
   * not read the others. Default: all columns. A whole number, at least 1.
   */
  maxColumns?: number;
  /**
   * The strength of the penalty on the coefficients. Raise it if the model does much better on training rows than
   * on held-out rows. A number, at least 0.
   * @default 0
   */
  regParam?: number;
  /** A column of row weights; it is not a feature. */
  weightCol?: string;
}

/** Groups rows around k centres, keeping the best of several starts. */
interface KmeansModel {
  /** Groups rows around k centres, keeping the best of several starts. */
  type: 'kmeans';
  /**
   * The number of clusters, or a list of numbers to choose from. Default: the number of tags, or 1 to 10 if there
   * are no tags.
   */
  k?: number | readonly number[];
  /**
   * The maximum number of iterations for each start. A whole number, at least 1 and at most 100000.
   * @default 300
   */
  maxIter?: number;
  /**
   * Stops when no centre moves more than this share of the typical distance from a row to its centre. Default:
   * 0.0005, or 0.005 on a large table. A number, at least 0 and at most 1.
   */
  tol?: number;
  /**
   * How many random starts to try. The best is kept. Default: from 50 on a small table down to 3 on a large one.
   * Raise it when the clusters change with the seed. A whole number, at least 1 and at most 1000.
   */
  starts?: number;
  /**
   * How starting centres are drawn.
   * @default "k-means++"
   */
  initMode?: 'k-means++' | 'k-means||' | 'random';
  /**
   * The number of rounds of k-means||. A whole number, at least 1 and at most 100.
   * @default 2
   */
  initSteps?: number;
  /**
   * How distance is measured.
   * @default "euclidean"
   */
  distanceMeasure?: 'euclidean';
}

/** Splits one cluster in two until there are k, and keeps the tree of splits. */
interface BisectingKmeansModel {
  /** Splits one cluster in two until there are k, and keeps the tree of splits. */
  type: 'bisecting-kmeans';
  /**
   * The number of clusters, or a list of numbers to choose from. Default: the number of tags, or 1 to 10 if there
   * are no tags.
   */
  k?: number | readonly number[];
  /**
   * The maximum number of iterations for each split. A whole number, at least 1 and at most 100000.
   * @default 300
   */
  maxIter?: number;
  /**
   * Which cluster is split next: the one with the greatest WSSSE, or with the most rows.
   * @default "costliest"
   */
  split?: 'costliest' | 'largest';
  /**
   * A smaller cluster is not split. From 1 up it counts rows, so `1.0` is one row, as in Spark. Below 1 it is a
   * share of all rows. A number, above 0.
   * @default 1
   */
  minDivisibleClusterSize?: number;
  /**
   * How many random starts to try. The best is kept. Default: from 50 on a small table down to 3 on a large one.
   * Raise it when the clusters change with the seed. A whole number, at least 1 and at most 1000.
   */
  starts?: number;
  /**
   * How distance is measured.
   * @default "euclidean"
   */
  distanceMeasure?: 'euclidean';
}

/** Fits k Gaussians with full covariances, for clusters of different shapes and sizes. */
interface GaussianMixtureModel {
  /** Fits k Gaussians with full covariances, for clusters of different shapes and sizes. */
  type: 'gaussian-mixture';
  /**
   * The number of clusters, or a list of numbers to choose from. Default: the number of tags, or 1 to 10 if there
   * are no tags.
   */
  k?: number | readonly number[];
  /**
   * The maximum number of iterations for each start. A whole number, at least 1 and at most 100000.
   * @default 300
   */
  maxIter?: number;
  /**
   * Stops when the mean log-likelihood gains no more than this. A number, at least 0.
   * @default 0.00001
   */
  tol?: number;
  /**
   * How many starts to try. The one with the highest likelihood is kept. Default: from 30 on a small table down to
   * 3. A whole number, at least 1 and at most 1000.
   */
  starts?: number;
  /**
   * Added to each variance. If a feature's own variance is below 1, this is first multiplied by it. A number,
   * above 0.
   * @default 0.000001
   */
  regParam?: number;
}

/** Finds dense regions of any shape, and leaves other rows as noise; for up to 100,000 distinct rows. */
interface DbscanModel {
  /** Finds dense regions of any shape, and leaves other rows as noise; for up to 100,000 distinct rows. */
  type: 'dbscan';
  /**
   * The radius of a neighbourhood, in the features' units. A number, above 0.
   * @default 0.5
   */
  eps?: number;
  /**
   * A row is a core point if at least this many rows, including itself, are within `eps` of it. A whole number, at
   * least 1.
   * @default 5
   */
  minPoints?: number;
}

/** Merges the nearest clusters until k are left; for up to 10,000 distinct rows. */
interface AgglomerativeModel {
  /** Merges the nearest clusters until k are left; for up to 10,000 distinct rows. */
  type: 'agglomerative';
  /**
   * The number of clusters, or a list of numbers to choose from. Default: the number of tags, or 1 to 10 if there
   * are no tags.
   */
  k?: number | readonly number[];
  /**
   * The distance between two clusters. `ward` is the WSSSE that merging them adds. `average`, `complete` and
   * `single` are the mean, largest and smallest distance between their rows.
   * @default "ward"
   */
  linkage?: 'ward' | 'average' | 'complete' | 'single';
}

/** K-means from the ml-kmeans package, for up to 50,000 rows. */
interface MljsKmeansModel {
  /** K-means from the ml-kmeans package, for up to 50,000 rows. */
  type: 'mljs-kmeans';
  /**
   * The number of clusters, or a list of numbers to choose from. Default: the number of tags, or 1 to 10 if there
   * are no tags.
   */
  k?: number | readonly number[];
  /**
   * The maximum number of iterations for each start. A whole number, at least 1 and at most 100000.
   * @default 300
   */
  maxIter?: number;
  /**
   * Stops when no centre moves further than this. A number, at least 0.
   * @default 0
   */
  tol?: number;
  /**
   * How many random starts to try. The best is kept. A whole number, at least 1 and at most 1000.
   * @default 10
   */
  starts?: number;
}

/** A fully connected neural network with ReLU units, trained with TensorFlow.js. */
interface MlpModel {
  /** A fully connected neural network with ReLU units, trained with TensorFlow.js. */
  type: 'mlp';
  /**
   * The units of each hidden layer. The input and output layers follow from the data. Use more units if the model
   * fits the training rows poorly, and fewer on a small table.
   * @default [64,32]
   */
  hiddenLayers?: readonly number[];
  /**
   * The maximum number of passes over the training rows. Raise it when a warning says that the network was still
   * improving. A whole number, at least 1 and at most 100000.
   * @default 200
   */
  maxIter?: number;
  /**
   * Adam's learning rate. Lower it when the weights overflow or scores vary much with the seed. A number, above 0
   * and at most 1.
   * @default 0.003
   */
  stepSize?: number;
  /**
   * The batch size. Default: chosen from the number of rows, at most 512. Larger batches are quicker and steadier,
   * and need more passes. A whole number, at least 1.
   */
  blockSize?: number;
  /**
   * The L2 penalty on the weights. Raise it if the model does much better on training rows than on held-out rows.
   * A number, at least 0.
   * @default 0.001
   */
  regParam?: number;
  /**
   * The share of the training rows in the validation set, which decides when to stop. A set of fewer than 50 rows
   * is not used. Raise it to stop more reliably; 0 runs every pass. A number, at least 0 and at most 0.5.
   * @default 0.1
   */
  validationFraction?: number;
  /** A column of row weights. */
  weightCol?: string;
}

/** Uses every column, tries a small portfolio of models on folds inside the training rows, and blends the best. */
interface AutoModel {
  /** Uses every column, tries a small portfolio of models on folds inside the training rows, and blends the best. */
  type: 'auto';
  /**
   * How much work to do. `quick` is for exploring. `thorough` is a little more accurate, and takes several times
   * as long.
   * @default "normal"
   */
  effort?: 'quick' | 'normal' | 'thorough';
  /**
   * A direction for each column. With `up`, the prediction (or the probability of the positive class) never falls
   * as the column rises. With `down`, it never rises.
   */
  monotone?: Record<string, 'up' | 'down'>;
}

/** Averages the models that you list, with weights that are given or learned inside the training rows. */
interface BlendModel<Member> {
  /** Averages the models that you list, with weights that are given or learned inside the training rows. */
  type: 'blend';
  /** Two models or more, each as under `model`. A member may also have `features` of its own. */
  members: readonly Member[];
  /** One weight for each member. Only their ratios matter. Default: learned from out-of-fold predictions. */
  weights?: readonly number[];
  /**
   * What a classification averages. `probabilities` is soft voting.
   * @default "log-odds"
   */
  average?: 'log-odds' | 'probabilities';
  /**
   * The number of folds inside the training rows. With `weights`, 0 skips them, and fits each member once. A whole
   * number, at least 0 and at most 100.
   * @default 5
   */
  folds?: number;
}

/**
 * The default. Removes the effects of the calendar and the regressors, then blends methods, weighted by
 * backtests.
 */
interface AutoForecaster {
  /**
   * The default. Removes the effects of the calendar and the regressors, then blends methods, weighted by
   * backtests.
   */
  type: 'auto';
  /**
   * `percentage` aims at the lowest MAPE, so on a noisy series it is up to 5% below the `median`. A series that is
   * often 0 gets the median. Choose `mean` for forecasts that add up to totals.
   * @default "percentage"
   */
  aim?: 'percentage' | 'median' | 'mean';
}

/** Exponential smoothing of a level, a trend and one season, in the form with the lowest AICc. */
interface EtsForecaster {
  /** Exponential smoothing of a level, a trend and one season, in the form with the lowest AICc. */
  type: 'ets';
  /**
   * The season's length in steps; 1 for none. Default: by the frequency. A whole number, at least 1 and at most
   * 24.
   */
  season?: number;
  /** `multiplicative` where errors grow with the level. Default: chosen. */
  error?: 'additive' | 'multiplicative';
  /** `damped` lets a trend level off. Default: chosen. */
  trend?: 'none' | 'additive' | 'damped';
  /** `multiplicative` where the season grows with the level. Default: chosen. */
  seasonality?: 'none' | 'additive' | 'multiplicative';
}

/** The theta method: a smoothed level and part of the long-run trend, with the season taken out first. */
interface ThetaForecaster {
  /** The theta method: a smoothed level and part of the long-run trend, with the season taken out first. */
  type: 'theta';
  /**
   * The season's length in steps; 1 for none. Default: by the frequency. A whole number, at least 1 and at most
   * 20000.
   */
  season?: number;
  /** False carries half of the trend forward; true fits the share. Default: the better fit. */
  optimised?: boolean;
  /** True fits the trend anew at each step. Default: the better fit. */
  dynamic?: boolean;
}

/** Separates several seasons, such as the day and the week, with STL, and forecasts the rest with ets. */
interface MstlForecaster {
  /** Separates several seasons, such as the day and the week, with STL, and forecasts the rest with ets. */
  type: 'mstl';
  /** Lengths in steps, such as [7, 365]. Default: by the frequency. */
  seasons?: readonly number[];
}

/** Forecasts the mean demand of a series that is often 0. Its forecasts add up to totals. */
interface IntermittentForecaster {
  /** Forecasts the mean demand of a series that is often 0. Its forecasts add up to totals. */
  type: 'intermittent';
  /**
   * `imapa` smooths totals over several bucket sizes. `tsb` lets the rate fall while nothing sells.
   * @default "imapa"
   */
  method?: 'imapa' | 'adida' | 'croston' | 'sba' | 'tsb';
  /**
   * The smoothing rate of `croston`, `sba` and `tsb`. Raise it to follow recent demand more closely. A number,
   * above 0 and at most 1.
   * @default 0.1
   */
  alpha?: number;
}

/** Repeats the last season: a day of hours, a week of days, a year of weeks or months. */
interface SeasonalNaiveForecaster {
  /** Repeats the last season: a day of hours, a week of days, a year of weeks or months. */
  type: 'seasonal-naive';
  /**
   * How many steps repeat; 1 repeats the last value. Default: the season. A whole number, at least 1 and at most
   * 20000.
   */
  period?: number;
}

/** Gives each day the median of its weekday over the last weeks. */
interface WeekdayMedianForecaster {
  /** Gives each day the median of its weekday over the last weeks. */
  type: 'weekday-median';
  /**
   * How many of the last weeks the medians are taken from. A whole number, at least 1 and at most 520.
   * @default 8
   */
  weeks?: number;
}

/** Multiplies a recent level by a factor for the weekday and one for the day of the month. */
interface CycleFactorForecaster {
  /** Multiplies a recent level by a factor for the weekday and one for the day of the month. */
  type: 'cycle-factor';
  /**
   * How many of the last weeks the factors are taken from. A whole number, at least 1 and at most 520.
   * @default 26
   */
  weeks?: number;
  /**
   * How many of the last days set the level. A whole number, at least 7 and at most 3660.
   * @default 28
   */
  levelDays?: number;
  /**
   * False leaves only the weekday factors.
   * @default true
   */
  dayOfMonth?: boolean;
}

/** A recurrent network that reads the last weeks and forecasts a day at a time, trained with TensorFlow.js. */
interface LstmForecaster {
  /** A recurrent network that reads the last weeks and forecasts a day at a time, trained with TensorFlow.js. */
  type: 'lstm';
  /**
   * How many past weeks the network reads. Each is one step of its sequence. A whole number, at least 1 and at
   * most 104.
   * @default 4
   */
  weeks?: number;
  /**
   * The number of LSTM units. A whole number, at least 1 and at most 512.
   * @default 16
   */
  units?: number;
  /**
   * The number of epochs: passes over the training days. A whole number, at least 1 and at most 100000.
   * @default 40
   */
  maxIter?: number;
  /**
   * Adam's learning rate. A number, above 0 and at most 1.
   * @default 0.02
   */
  stepSize?: number;
  /**
   * The batch size, in days. A whole number, at least 1.
   * @default 512
   */
  blockSize?: number;
  /**
   * The L2 penalty on the weights. A number, at least 0.
   * @default 0.003
   */
  regParam?: number;
}

/** Numbers the steps, starting with 0 at the first training step. */
interface DayIndexForecastFeature {
  /** Numbers the steps, starting with 0 at the first training step. */
  type: 'day-index';
}

/** Marks each weekday with a column of 0 and 1. Monday is the base, and has no column. */
interface WeekdayForecastFeature {
  /** Marks each weekday with a column of 0 and 1. Monday is the base, and has no column. */
  type: 'weekday';
}

/** Marks the part of the month with columns of 0 and 1. The first part is the base, and has no column. */
interface MonthPartForecastFeature {
  /** Marks the part of the month with columns of 0 and 1. The first part is the base, and has no column. */
  type: 'month-part';
  /**
   * The days of the month on which the later parts begin.
   * @default [11,21]
   */
  starts?: readonly number[];
}

/** Describes a season of any length by Fourier terms: a sine and a cosine for each harmonic. */
interface SeasonForecastFeature {
  /** Describes a season of any length by Fourier terms: a sine and a cosine for each harmonic. */
  type: 'season';
  /**
   * The length of the season in steps, such as 12 for months, 52.18 for weeks or 365.25 for days. A number, at
   * least 2.
   */
  length: number;
  /**
   * The number of harmonics. Raise it for a season with sharp peaks. A whole number, at least 1 and at most 50.
   * @default 3
   */
  waves?: number;
}

/** Marks the experiment's holidays, make-up workdays, and the workdays just before and after a holiday. */
interface HolidaysForecastFeature {
  /** Marks the experiment's holidays, make-up workdays, and the workdays just before and after a holiday. */
  type: 'holidays';
}

/** Gives the value some steps earlier. If that step is after the history, its forecast is used. */
interface LagsForecastFeature {
  /** Gives the value some steps earlier. If that step is after the history, its forecast is used. */
  type: 'lags';
  /**
   * How many steps to look back. On daily data, a step is a day.
   * @default [1,7,14]
   */
  days?: readonly number[];
}

/** Gives the mean of the steps just before each step. The step itself is not included. */
interface RollingMeanForecastFeature {
  /** Gives the mean of the steps just before each step. The step itself is not included. */
  type: 'rolling-mean';
  /**
   * How many steps each mean covers. On daily data, a step is a day.
   * @default [7,28]
   */
  days?: readonly number[];
}

export type BuiltInPrep =
  | 'filter'
  | 'select'
  | 'aggregate'
  | FilterPrep
  | DerivePrep
  | ExtractNumberPrep
  | SelectPrep
  | JoinPrep
  | AggregatePrep
  | TopNPrep
  | HistogramPrep
  | SortPrep
  | SqlPrep
  | RfmPrep
  | RfePrep
  | PsmPrep
  | LifecyclePrep
  | SnapshotsPrep
  | AsOfJoinPrep
  | MovesPrep;

export type BuiltInSampling =
  | 'none'
  | { type: 'none' }
  | 'smote'
  | 'undersample'
  | 'oversample'
  | 'class-weights'
  | SmoteSampler
  | UndersampleSampler
  | OversampleSampler
  | ClassWeightsSampler;

type EstimatorForClassification =
  | 'decision-tree'
  | 'random-forest'
  | 'gbt'
  | 'gam'
  | 'mljs-forest'
  | 'logistic-regression'
  | 'linear-svm'
  | 'glm'
  | 'scorecard'
  | 'mlp'
  | DecisionTreeModel
  | RandomForestModel
  | GbtModel
  | GamModel
  | MljsForestModel
  | LogisticRegressionModel
  | LinearSvmModel
  | GlmModel
  | ScorecardModel
  | MlpModel;

export type ModelForClassification<Own = never> =
  | 'decision-tree'
  | 'random-forest'
  | 'gbt'
  | 'gam'
  | 'mljs-forest'
  | 'logistic-regression'
  | 'linear-svm'
  | 'glm'
  | 'scorecard'
  | 'mlp'
  | 'auto'
  | DecisionTreeModel
  | RandomForestModel
  | GbtModel
  | GamModel
  | MljsForestModel
  | LogisticRegressionModel
  | LinearSvmModel
  | GlmModel
  | ScorecardModel
  | MlpModel
  | AutoModel
  | BlendModel<
      MemberOf<
        EstimatorForClassification | OwnStep<Own, 'estimator', EstimatorForClassification, unknown, 'classification'>,
        MarginModel,
        FeatureForClassification<Own> | OwnStep<Own, 'feature', FeatureForClassification>
      >
    >;

export type FeatureForClassification<Own = never> =
  | 'string-indexer'
  | 'one-hot'
  | 'imputer'
  | 'vector-assembler'
  | 'min-max-scaler'
  | 'standard-scaler'
  | 'recursive-elimination'
  | 'score'
  | 'clip'
  | 'date-parts'
  | 'text'
  | 'target-encoder'
  | 'count-encoder'
  | 'woe'
  | StringIndexerFeature
  | OneHotFeature
  | ImputerFeature
  | VectorAssemblerFeature
  | MinMaxScalerFeature
  | StandardScalerFeature
  | SelectTopKFeature
  | RecursiveEliminationFeature<
      EstimatorForClassification | OwnStep<Own, 'estimator', EstimatorForClassification, unknown, 'classification'>
    >
  | ScoreFeature
  | ClipFeature
  | DatePartsFeature
  | TextFeature
  | TargetEncoderFeature
  | CountEncoderFeature
  | WoeFeature;

type EstimatorForRegression =
  | 'decision-tree'
  | 'random-forest'
  | 'gbt'
  | 'gam'
  | 'mljs-forest'
  | 'linear-regression'
  | 'glm'
  | 'isotonic'
  | 'mlp'
  | DecisionTreeModel
  | RandomForestModel
  | GbtModel
  | GamModel
  | MljsForestModel
  | LinearRegressionModel
  | GlmModel
  | IsotonicModel
  | MlpModel;

export type ModelForRegression<Own = never> =
  | 'decision-tree'
  | 'random-forest'
  | 'gbt'
  | 'gam'
  | 'mljs-forest'
  | 'linear-regression'
  | 'glm'
  | 'isotonic'
  | 'mlp'
  | 'auto'
  | DecisionTreeModel
  | RandomForestModel
  | GbtModel
  | GamModel
  | MljsForestModel
  | LinearRegressionModel
  | GlmModel
  | IsotonicModel
  | MlpModel
  | AutoModel
  | BlendModel<
      MemberOf<
        EstimatorForRegression | OwnStep<Own, 'estimator', EstimatorForRegression, unknown, 'regression'>,
        MarginModel,
        FeatureForRegression<Own> | OwnStep<Own, 'feature', FeatureForRegression>
      >
    >;

export type FeatureForRegression<Own = never> =
  | 'string-indexer'
  | 'one-hot'
  | 'imputer'
  | 'vector-assembler'
  | 'min-max-scaler'
  | 'standard-scaler'
  | 'recursive-elimination'
  | 'score'
  | 'clip'
  | 'date-parts'
  | 'text'
  | 'target-encoder'
  | 'count-encoder'
  | 'woe'
  | StringIndexerFeature
  | OneHotFeature
  | ImputerFeature
  | VectorAssemblerFeature
  | MinMaxScalerFeature
  | StandardScalerFeature
  | SelectTopKFeature
  | RecursiveEliminationFeature<
      EstimatorForRegression | OwnStep<Own, 'estimator', EstimatorForRegression, unknown, 'regression'>
    >
  | ScoreFeature
  | ClipFeature
  | DatePartsFeature
  | TextFeature
  | TargetEncoderFeature
  | CountEncoderFeature
  | WoeFeature;

type EstimatorForForecast =
  | 'decision-tree'
  | 'random-forest'
  | 'gbt'
  | 'gam'
  | 'mljs-forest'
  | 'linear-regression'
  | 'glm'
  | 'isotonic'
  | 'mlp'
  | DecisionTreeModel
  | RandomForestModel
  | GbtModel
  | GamModel
  | MljsForestModel
  | LinearRegressionModel
  | GlmModel
  | IsotonicModel
  | MlpModel;

export type ModelForForecast<_Own = never> =
  | 'auto'
  | 'ets'
  | 'theta'
  | 'mstl'
  | 'intermittent'
  | 'seasonal-naive'
  | 'weekday-median'
  | 'cycle-factor'
  | 'lstm'
  | 'decision-tree'
  | 'random-forest'
  | 'gbt'
  | 'gam'
  | 'mljs-forest'
  | 'linear-regression'
  | 'glm'
  | 'isotonic'
  | 'mlp'
  | AutoForecaster
  | EtsForecaster
  | ThetaForecaster
  | MstlForecaster
  | IntermittentForecaster
  | SeasonalNaiveForecaster
  | WeekdayMedianForecaster
  | CycleFactorForecaster
  | LstmForecaster
  | DecisionTreeModel
  | RandomForestModel
  | GbtModel
  | GamModel
  | MljsForestModel
  | LinearRegressionModel
  | GlmModel
  | IsotonicModel
  | MlpModel;

export type FeatureForForecast<Own = never> =
  | 'day-index'
  | 'weekday'
  | 'month-part'
  | 'holidays'
  | 'lags'
  | 'rolling-mean'
  | 'string-indexer'
  | 'one-hot'
  | 'imputer'
  | 'vector-assembler'
  | 'min-max-scaler'
  | 'standard-scaler'
  | 'recursive-elimination'
  | 'score'
  | 'clip'
  | 'date-parts'
  | 'text'
  | 'target-encoder'
  | 'count-encoder'
  | 'woe'
  | DayIndexForecastFeature
  | WeekdayForecastFeature
  | MonthPartForecastFeature
  | SeasonForecastFeature
  | HolidaysForecastFeature
  | LagsForecastFeature
  | RollingMeanForecastFeature
  | StringIndexerFeature
  | OneHotFeature
  | ImputerFeature
  | VectorAssemblerFeature
  | MinMaxScalerFeature
  | StandardScalerFeature
  | SelectTopKFeature
  | RecursiveEliminationFeature<
      EstimatorForForecast | OwnStep<Own, 'estimator', EstimatorForForecast, unknown, 'regression'>
    >
  | ScoreFeature
  | ClipFeature
  | DatePartsFeature
  | TextFeature
  | TargetEncoderFeature
  | CountEncoderFeature
  | WoeFeature;

type EstimatorForClustering =
  | 'kmeans'
  | 'bisecting-kmeans'
  | 'gaussian-mixture'
  | 'dbscan'
  | 'agglomerative'
  | 'mljs-kmeans'
  | KmeansModel
  | BisectingKmeansModel
  | GaussianMixtureModel
  | DbscanModel
  | AgglomerativeModel
  | MljsKmeansModel;

export type ModelForClustering<_Own = never> =
  | 'kmeans'
  | 'bisecting-kmeans'
  | 'gaussian-mixture'
  | 'dbscan'
  | 'agglomerative'
  | 'mljs-kmeans'
  | KmeansModel
  | BisectingKmeansModel
  | GaussianMixtureModel
  | DbscanModel
  | AgglomerativeModel
  | MljsKmeansModel;

export type FeatureForClustering<Own = never> =
  | 'string-indexer'
  | 'one-hot'
  | 'imputer'
  | 'vector-assembler'
  | 'min-max-scaler'
  | 'standard-scaler'
  | 'recursive-elimination'
  | 'score'
  | 'clip'
  | 'date-parts'
  | 'text'
  | 'target-encoder'
  | 'count-encoder'
  | 'woe'
  | StringIndexerFeature
  | OneHotFeature
  | ImputerFeature
  | VectorAssemblerFeature
  | MinMaxScalerFeature
  | StandardScalerFeature
  | SelectTopKFeature
  | RecursiveEliminationFeature<
      EstimatorForClustering | OwnStep<Own, 'estimator', EstimatorForClustering, unknown, 'clustering'>
    >
  | ScoreFeature
  | ClipFeature
  | DatePartsFeature
  | TextFeature
  | TargetEncoderFeature
  | CountEncoderFeature
  | WoeFeature;

/** The models that give margins, and no probabilities. */
export type MarginModel = 'linear-svm';
