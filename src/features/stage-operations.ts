import type { ColumnOperation } from '../core/stage/operations.js';

/** A fitted stage and its operations, if it declares them. */
export interface StageOperations {
  type: string;
  operations?: readonly ColumnOperation[];
}
