import type { z } from 'zod';
import type { Notes } from '../context.js';
import type { Relation, SqlSession } from '../sql.js';
import type { Awaitable, Declaration, StepConfig } from './declaration.js';

/** What a prep stage knows about its result, so that the experiment need not list it. */
export interface Roles {
  id: string[];
  features: string[];
  /** Measures on which a smaller value marks a better customer, such as recency. */
  lowerIsBetter: string[];
  /** The feature stages to use when the experiment lists none. */
  defaultFeatures?: StepConfig[];
  /** Of point-in-time rows: their two id columns, and the days that each label looks ahead. No label is a feature. */
  snapshots?: { entity: string; cutoff: string; labels: Record<string, number> };
}

export interface PrepContext extends Notes {
  input: Relation;
  /** Every source, and every result named so far. */
  tables: ReadonlyMap<string, Relation>;
  /** For counting and checking. The stage's own result is returned as SQL. */
  session: SqlSession;
  timezone: string;
  /** Set when a saved model replays the stage on new rows. An `asOf` that no stage reads is an error. */
  replay?: { asOf?: string };
}

export interface PrepOutput {
  sql: string;
  roles?: Roles;
  /** Options that the stage settled from the data. A saved model replays the stage with them. */
  saved?: Record<string, unknown>;
  /** Options under which the stage makes the same rows from part of the data, as the check for look-ahead needs. */
  fixed?: Record<string, unknown>;
  /** Tables that the stage read, but does not ask for at prediction. */
  trainOnlyTables?: string[];
}

export interface PrepStage<Options extends z.ZodObject = z.ZodObject> extends Declaration<'prep', Options> {
  compile(options: z.output<Options>, context: PrepContext): Awaitable<PrepOutput>;
  /** What becomes of columns that the options do not name, so that a store need not send them. Default: they may be used. */
  otherColumns?(options: z.output<Options>): 'dropped' | 'passed';
}

export const definePrep = <Options extends z.ZodObject>(
  stage: Omit<PrepStage<Options>, 'kind'>,
): PrepStage<Options> => ({ kind: 'prep', ...stage });
