// What a comparison of runs holds. It is also the JSON that `assay compare` prints.
import type { Finding } from '../../core/findings.js';
import type { TaskName } from '../../core/task.js';
import type { Interval } from '../../metrics/intervals.js';
import type { CustomMetricRecords } from '../../metrics/metric.js';
import type { Metrics } from '../../metrics/metrics.js';
import type { RunRecord } from '../store/record.js';
import type { CommonRows } from './common-rows.js';
import type { IntervalMethod } from './intervals.js';
import type { SeedSummary } from './seed-summary.js';
import type { Judgement } from './verdicts.js';

export interface ComparedRun extends Judgement {
  id: string;
  /** A short name, made of what sets the run apart. */
  name: string;
  experiment: string;
  task: TaskName;
  params: Record<string, unknown>;
  /** The settings in which this run differs from the others. */
  options: Record<string, string>;
  /** On all of its own held-out rows. */
  metrics: Metrics;
  /** The same metrics on the run's training rows, if it has them. They never rank runs. */
  trainMetrics?: Metrics;
  /** How many training rows `trainMetrics` covers, if they are a sample. */
  trainSample?: number;
  /** The interval of the ranking metric. */
  interval: Interval | null;
  /** The interval of each metric in the comparison's `columns`. */
  intervals: Record<string, Interval | null>;
  /** The `number` of the set within which it is ranked. Null if it is not comparable. */
  set: number | null;
  /** Set where it has other rows or folds than the best of its set. The difference and the verdict are then for these. */
  common?: CommonRows;
  findings: Finding[];
  /** The messages of the findings above `info`. */
  warnings: string[];
  model: string | null;
  report: string;
}

/** How some runs were ranked. */
export interface RankingBasis {
  /** The metric that ranks the runs; null when they have none. */
  metric: string | null;
  /** The ranking metric, then the task's other headline metrics. */
  columns: string[];
  /** Those of `columns` that the terminal and the reports leave out, because no run asks for them. Absent if none. */
  hidden?: string[];
  /** How differences were tested. Null for clustering, which holds out no rows. */
  method: IntervalMethod | null;
  /** What the best run was scored on. */
  scoredOn: string | null;
  baseline: RunRecord['baseline'] | null;
}

/** Runs that can be compared with one best run. */
export interface ComparedSet extends RankingBasis {
  /** From 1. */
  number: number;
  /** Why it is ranked apart from the first set. */
  reason?: string;
  /** In a grid over seeds, the seed of its runs, such as `seed 3`. */
  seed?: string;
}

/** Its own `metric`, `columns`, `method`, `scoredOn` and `baseline` are those of the first set. */
export interface Comparison extends RankingBasis {
  /** The label and the direction of each metric of the user's own. Absent if there is none. */
  customMetrics?: CustomMetricRecords;
  confidence: number;
  /** Whether any run read generated data. */
  generated: boolean;
  /** Set by set, each with its best first, and then the runs that are not comparable. */
  runs: ComparedRun[];
  sets: ComparedSet[];
  /** For a grid over seeds. */
  seeds?: SeedSummary;
}
