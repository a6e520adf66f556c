import type { ColumnOperation } from '../core/stage/operations.js';

/** A fitted stage by what it computes, where it says so. */
export interface StageOperations {
  type: string;
  operations?: readonly ColumnOperation[];
}
