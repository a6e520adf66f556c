import type { Context } from '../../../core/context.js';
import type { IdColumn } from '../../../data/values/rules.js';
import type { SparkSession } from '../session.js';

/** What every reader on Spark needs, besides its source. */
export interface Reading {
  session: SparkSession;
  timezone: string;
  context: Context;
  /** Columns that keep their spelling. */
  ids?: readonly IdColumn[];
}
