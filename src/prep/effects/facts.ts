import type { OtherColumns } from '../../core/stage/prep.js';

/** A column that a step makes, and the names that it is made of. */
export interface MadeColumn {
  name: string;
  reads: string[];
  /** True when it is its one column under another name. */
  isCopy: boolean;
  /** True when those names may be columns that the same step made before it. */
  seesEarlier: boolean;
}

/** What one expression or query does. Names are in lower case. A list may hold too many names, but never too few. */
export interface SqlFacts {
  /** The names that may be columns which it reads. */
  reads: string[];
  /** The columns that it names in its result, or removes from it. */
  writes: string[];
  /** The columns that it names with AS, inner queries first, as far as they are known. An expression has one, with no name. */
  made: MadeColumn[];
  /** The tables that it selects from, apart from `from`. */
  tables: string[];
  /** True when it may read any table, as `query_table(…)` can. */
  readsAnyTable: boolean;
  /** For a query with one table and no subquery: that table. `others` is then about its columns. */
  from?: string;
  others: OtherColumns;
  /** True when a row's value may depend on other rows. For an expression, that takes a window or a subquery. */
  seesOtherRows: boolean;
  /** True when it is certain that each row is treated alone, stays in its place, and gets the same value every time. */
  isRowWise: boolean;
  /** For each window that depends on the order of tied rows: the names in its PARTITION BY. */
  orderedPartitions: string[][];
}

export type SqlKind = 'expression' | 'query';

/** For SQL that cannot be analysed. */
export const UNKNOWN_SQL: SqlFacts = {
  reads: [],
  writes: [],
  made: [],
  tables: [],
  readsAnyTable: true,
  others: 'computed',
  seesOtherRows: true,
  isRowWise: false,
  orderedPartitions: [],
};

/** The tables that Assay makes for itself. SQL that names one may reach any data through it. */
export const isInternalTable = (name: string): boolean => /^_?assay_(prep|source|rows)/.test(name);
