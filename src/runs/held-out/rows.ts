// A run's held-out rows, as they are stored and read back.
import type { Column } from '../../core/table/table.js';
import type { Scored } from '../../metrics/metrics.js';

export interface FoldRows {
  /** How many rows were scored. A cluster's `sample` may have fewer. */
  rowCount: number;
  sample: Scored;
  /** For the rows of `sample`, the id columns, or else `row`, which is the position in the data from 1. */
  id: readonly Column[];
}

export interface HeldOutRows<Fold extends FoldRows = FoldRows> {
  /** One for a single split. With `repeats`, all the folds of the first repeat come first. */
  folds: readonly Fold[];
  repeats: number;
  /** Absent for a regression. Of two, the second is the positive one. */
  classes?: readonly string[];
  /** False if the rows are only numbered. */
  hasId: boolean;
}

/** The folds in which each row is held out at most once. */
export const firstRepeat = ({ folds, repeats }: HeldOutRows): FoldRows[] =>
  folds.slice(0, Math.ceil(folds.length / repeats));
