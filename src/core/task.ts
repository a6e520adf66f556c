// The names of the tasks, and how the runs of each are measured. The rest of a task is in its descriptor, under tasks/.
// This part is here because metrics, stored runs and `predict` need it, and must not load the code that trains and reports.

/** How a task's runs are measured, and so how they can be compared. */
export interface Measurement {
  /**
   * The rows that the metrics describe. Metrics of `training` rows have no sampling error, so they get no intervals
   * and no test. With `nothing`, the runs have no metrics and cannot be ranked.
   */
  scoredOn: 'held-out' | 'training' | 'nothing';
  /** What each held-out prediction is. It decides which totals the bootstrap computes. */
  predicts?: 'class' | 'number';
  /** What one repeat of the evaluation is called. Folds share out one set of rows; backtests score later and later steps. */
  repeat: 'fold' | 'backtest';
}

const MEASUREMENTS = {
  query: { scoredOn: 'nothing', repeat: 'fold' },
  classification: { scoredOn: 'held-out', predicts: 'class', repeat: 'fold' },
  regression: { scoredOn: 'held-out', predicts: 'number', repeat: 'fold' },
  forecast: { scoredOn: 'held-out', predicts: 'number', repeat: 'backtest' },
  clustering: { scoredOn: 'training', repeat: 'fold' },
} satisfies Record<string, Measurement>;

export type TaskName = keyof typeof MEASUREMENTS;

export const TASK_NAMES = Object.keys(MEASUREMENTS) as [TaskName, ...TaskName[]];

/** A run of a task that only a later release knows must still be listed. */
const OF_UNKNOWN_TASK: Measurement = { scoredOn: 'held-out', repeat: 'fold' };

export const measurementOf = ({ task }: { task: TaskName }): Measurement => MEASUREMENTS[task] ?? OF_UNKNOWN_TASK;

/** True if runs of this task have metrics, by which they can be ranked. */
export const isRanked = (of: { task: TaskName }): boolean => measurementOf(of).scoredOn !== 'nothing';

/** True if the metrics describe the rows that the model was fitted to, as those of a clustering do. */
export const isScoredInSample = (of: { task: TaskName }): boolean => measurementOf(of).scoredOn === 'training';
