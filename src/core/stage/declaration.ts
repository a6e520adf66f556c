import type { z } from 'zod';
import type { Cell, Column } from '../table/table.js';

/** What every kind of stage declares. Validation, types, the JSON Schema and the reference derive from `options`. */
export interface Declaration<Kind extends string, Options extends z.ZodObject> {
  readonly kind: Kind;
  /** The name used in experiments. `defineEstimator` and its like keep it in the type, so that a plug-in's name is checked. */
  readonly type: string;
  /** @internal Another name that an experiment may use, unless some stage has it as its type. */
  readonly alias?: string;
  /** One sentence for the reference page. */
  readonly summary: string;
  readonly options: Options;
}

/** What a fitted stage learned, as a table for people. */
export interface LearnedTable {
  title: string;
  /** How to read it, and what not to conclude from it. */
  note?: string;
  /** Lets a report draw it: the first column holds names, the second values. */
  chart?: 'importances' | 'coefficients';
  columns: string[];
  rows: Cell[][];
  /** Each row's cluster. An estimator gives its own numbers, and a model turns them into those of `prediction`. */
  clusters?: number[];
}

/** A column as known before any row is read. */
export interface PlannedColumn {
  name: string;
  kind: Column['kind'];
  categorical?: boolean;
}

/** A stage as an experiment file writes it. */
export interface StepConfig {
  type: string;
  [option: string]: unknown;
}

export type Awaitable<T> = T | Promise<T>;
