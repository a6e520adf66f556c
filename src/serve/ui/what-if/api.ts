// What the server tells the tab "What if". Values are text, as they are typed, and an empty one is a blank.
import type { Finding } from '../../../core/findings.js';
import type { ColumnType } from '../../../core/table/columns.js';
import type { MistakeCosts } from '../../../metrics/policy.js';
import type { Fault } from '../api.js';

/** In a query, `set.NAME=VALUE` changes a field of the starting row, and `blank=NAME` empties one. */
export const SET = 'set.';

export interface Field {
  name: string;
  type: ColumnType;
  /** In the starting row. */
  start: string;
  /** True if the model's profile gives no typical value, so that the field starts blank. */
  isUnknown?: true;
  /** For a cost or an amount that has no profile: where its start comes from. */
  startsAt?: 'held-out median' | 'one';
  /** The least and the greatest value in the training rows. */
  range?: [string, string];
  /** The most common categories, the most common first. */
  choices?: string[];
}

export interface Form {
  /** The most important first, if `isRanked`. */
  fields: Field[];
  isRanked: boolean;
  /** `given`: the columns that `predict` takes. `prepared`: those that the model's prep makes of them. */
  columns: 'given' | 'prepared';
  /** True if the model has a form of each kind. */
  hasBoth: boolean;
  /** Why one row cannot be scored as `predict` takes it. */
  whyPrepared?: string;
  label?: string;
  classes?: string[];
  threshold?: number;
  /** As in the model's `info`. Either takes the place of `threshold`. */
  minPoints?: number;
  costs?: MistakeCosts;
  /** The words after `assay` that score a file. */
  command: string[];
}

export interface Reasons {
  /** What the values are in: `log-odds`. */
  unit: string;
  /** What they are measured from: `the average training row`. */
  from: string;
  /** The largest first. `wording` is from the experiment's `reasons`. */
  columns: { name: string; value: number; wording?: string }[];
}

export interface Scoring {
  /** The columns that `predict` gives, by name. Absent if there are `faults`. */
  outputs?: Record<string, string | number | boolean | null>;
  /** The share of outcomes that `lower` and `upper` aim to cover. */
  level?: number;
  reasons?: Reasons;
  whyNoReasons?: string;
  findings: Finding[];
  /** What `predict` counted, such as blanks that it filled. */
  notes: string[];
  faults: (Fault & { field?: string })[];
}
