import type { Count } from '../../core/counts.js';
import type { Finding } from '../../core/findings.js';
import type { TaskName } from '../../core/task.js';
import type { ReadRecord } from '../../data/options.js';
import type { CustomMetricRecords } from '../../metrics/metric.js';
import type { Metrics } from '../../metrics/metrics.js';
import type { TestMarks } from '../seen/test-marks.js';
import type { GitState } from './git.js';

/** Hashes by which runs on the same held-out rows are found. */
export interface RowsIdentity {
  /** `nothing` is for an id with so few values that it does not tell rows apart. */
  knownBy: 'id' | 'position' | 'nothing';
  /** Of each row's id, label, weight and fold, in any order. */
  digest: string;
  /** Of the order of the rows, and their groups. */
  order: string;
  /** Of the sources' content and the prep. */
  table: string;
  /** False if the labels are sorted, follow a pattern or hardly vary, so that other rows could have the same. */
  hasIrregularLabels: boolean;
  /** Without an id: the hashes of a few features, which show whether two tables have their rows in one order. */
  witnesses?: Record<string, string>;
}

/** How a run was measured. */
export interface Evaluation {
  /** Text for reports, such as "2,000 held-out rows, stratified". */
  description: string;
  /** Equal for two runs exactly when they were scored on the same rows, folds or origins, with the same truth. */
  fingerprint: string;
  /** For a classification or a regression. Runs of earlier releases have none. */
  rows?: RowsIdentity;
  trainRows: number;
  testRows: number;
  /** The metrics of each fold or backtest. The run's metrics are their means. */
  folds?: Metrics[];
  /** For a forecast whose steps are not days: the number of steps from each backtest's origin to the next. */
  originSteps?: number[];
  /** Clustering: equal for two runs exactly when their distances are measured in the same space. */
  space?: string;
  /** The metrics of the user's own, by name. */
  customMetrics?: CustomMetricRecords;
}

/** What a run on a final test keeps, to count the models that were judged on that test, and to read it again. */
export interface TestRecord {
  rows: TestMarks;
  /** Equal for two models that gave the same answers. */
  answers: string;
  /** The file of the model whose prep read the rows, and the day as of which it did. */
  model: string;
  asOf?: string;
}

/** The summary of a run. It stays small, because listing the runs reads every record. The rest is in `RunDetails`. */
export interface RunRecord {
  id: string;
  experiment: string;
  task: TaskName;
  /** Absent for a run that trained. The others store no model: they judge a saved one, or another tool's scores. */
  kind?: 'evaluation' | 'import';
  /** With `kind`: the run whose model was evaluated, or whose held-out rows the scores were joined to. */
  of?: { run: string; experiment: string };
  /** For an evaluation, and for an import that was joined to one. */
  test?: TestRecord;
  /** Shared by the runs of one grid. */
  batch: string;
  createdAt: string;
  engine: string;
  /** The grid's values for this run, and those chosen by tuning. */
  params: Record<string, unknown>;
  /** The experiment as it ran, defaults filled in. */
  config: Record<string, unknown>;
  /** Hashes of the sources' content, and of the settings that affect the result. */
  fingerprints: { data: string; settings: string };
  versions: Record<string, string>;
  sources: ReadRecord[];
  /** The columns of each source, so that a name can say which one was added. Wide tables are left out. */
  columns?: Record<string, string[]>;
  /** The metric that ranks this experiment's runs. */
  metric?: string;
  metrics: Metrics;
  /** The same metrics on the rows that the model learned from. */
  trainMetrics?: Metrics;
  /** How many training rows `trainMetrics` covers, if they are a sample. */
  trainSample?: number;
  /** From `diagnose.seeds`: the difference in the ranking metric, under its name, that the seed alone can make. */
  seedLuck?: Record<string, number>;
  baseline?: { name: string; metrics: Metrics };
  evaluation?: Evaluation;
  findings: Finding[];
  /** The messages of the findings above `info`. */
  warnings: string[];
  counts: Count[];
  /** The plug-in checks that the run had, each with the codes that it declares. */
  pluginChecks?: Record<string, string[]>;
  note?: string;
  /** The state of the repository that holds the experiment, if there is one. */
  git?: GitState;
  /** What `rerun` needs. The folder is relative to the one that holds `reports/`. */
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

/** The keys for the training scores, as far as the run has them. */
export const trainingScoresIn = ({
  trainMetrics,
  trainSample,
}: Pick<RunRecord, 'trainMetrics' | 'trainSample'>): Pick<RunRecord, 'trainMetrics' | 'trainSample'> => ({
  ...(trainMetrics && { trainMetrics }),
  ...(trainSample && { trainSample }),
});
