import type { Count } from '../../core/counts.js';
import type { Finding } from '../../core/findings.js';
import type { TaskName } from '../../core/task.js';
import type { ReadRecord } from '../../data/options.js';
import type { Metrics } from '../../metrics/metrics.js';
import type { GitState } from './git.js';

/** How a run was measured. */
export interface Evaluation {
  /** For people: "2,000 held-out rows, stratified". */
  description: string;
  /** Equal for two runs exactly when they were scored on the same rows, folds or origins, with the same truth. */
  fingerprint: string;
  trainRows: number;
  testRows: number;
  /** One entry a fold or backtest origin. The run's metrics are their means. */
  folds?: Metrics[];
  /** A forecast of other steps than days: how many lie between each origin and the next. */
  originSteps?: number[];
  /** Clustering: equal for two runs exactly when their distances are measured in the same space. */
  space?: string;
}

/** The summary of a run. It stays small, as listing reads every one; the rest is in `RunDetails`. */
export interface RunRecord {
  id: string;
  experiment: string;
  task: TaskName;
  /** Shared by the runs of one grid. */
  batch: string;
  createdAt: string;
  engine: string;
  /** The grid's values for this run, and those chosen by tuning. */
  params: Record<string, unknown>;
  /** The experiment as it ran, defaults filled in. */
  config: Record<string, unknown>;
  /** Of the sources' content, and of the settings that shape a result. */
  fingerprints: { data: string; settings: string };
  versions: Record<string, string>;
  sources: ReadRecord[];
  /** The metric that ranks this experiment's runs. */
  metric?: string;
  metrics: Metrics;
  baseline?: { name: string; metrics: Metrics };
  evaluation?: Evaluation;
  findings: Finding[];
  /** The messages of the findings above `info`. */
  warnings: string[];
  counts: Count[];
  note?: string;
  /** Of the repository that holds the experiment, if there is one. */
  git?: GitState;
  /** What it takes to run this again. The folder is relative to the one that holds `reports/`. */
  origin?: { folder: string; written: Record<string, unknown>; gridKeys: string[] };
  /** Seconds. */
  timings: Record<string, number>;
}

/** A record with the absolute paths of its files. */
export interface StoredRun extends RunRecord {
  folder: string;
  model: string | null;
  report: string;
  outputs: Record<string, string>;
}
