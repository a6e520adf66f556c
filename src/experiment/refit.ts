// How a check has a run's model fitted again, on other rows or with another seed.
import type { Metrics, Scored } from '../metrics/metrics.js';
import type { Trained } from './labelled.js';
import type { RowSet } from './row-set.js';

export interface RefitChange {
  /** Some of the partition's training rows. */
  rows?: RowSet;
  seed?: number;
}

/** A model, and how it did on its partition's held-out rows. */
export interface Refit extends Trained {
  metrics: Metrics;
  sample: Scored;
}

/**
 * Fits with the options that were chosen for this partition, and chooses the threshold and the calibration anew.
 * It raises no findings. `message` and `fraction` are shown as its progress.
 */
export type Refitter = (partition: number, change: RefitChange, message: string, fraction: number) => Promise<Refit>;
