import type { LearnedTable } from '../../core/stage/declaration.js';
import type { TaskName } from '../../core/task.js';
import type { Point } from '../../metrics/curves.js';
import type { Review } from './review.js';
import type { RunSection } from './run-section.js';

export type { Point };

export interface DatedValue {
  date: string;
  value: number;
}

/** What the result of every task has. A task's own type, in its `result.ts`, adds the rest. */
export interface TaskResult {
  task: TaskName;
  /** If the task predicts classes: the training rows of each, before and after sampling. */
  classCounts?: { before: number[]; after: number[] };
}

/** A model of snapshots at each cut-off, or in each month where they are many. */
export interface CutoffDetails {
  metric: string;
  /** Set for a metric of the user's own. */
  label?: string;
  /** What each cut-off's `total` is of its labels. */
  total?: 'positives' | 'sum';
  byMonth: boolean;
  /** Whether the metrics are of a sample of the tested rows. */
  sampled: boolean;
  /** The best single feature of each fold's training rows, and its mean on the tested ones. */
  single?: { features: string[]; value: number };
  cutoffs: {
    name: string;
    rows: number;
    total: number;
    use?: 'train' | 'gap' | 'test';
    model?: number | null;
    single?: { feature: string; value: number | null };
  }[];
}

/** What one check described for the report. */
export interface CheckSections {
  check: string;
  sections: readonly RunSection[];
}

/** What a report shows beyond the record. Its size does not grow with the data. */
export interface RunDetails<Result extends TaskResult = TaskResult> {
  result: Result;
  cutoffs?: CutoffDetails;
  /** For two classes. */
  review?: Review;
  /** Each stage that ran after prep, for people; those that Assay added say so. */
  steps: string[];
  learned: LearnedTable[];
  checks?: CheckSections[];
  /** For an evaluation or an import: sentences for the top of the report. */
  remarks?: string[];
}
