// The metrics of a fit, by its task, its split and its plug-ins.
import type { Interval } from '../../metrics/intervals.js';
import type { Flat } from './columns.js';
import type { Diagnosis } from './diagnosis.js';
import type { FitTask, TaskOf } from './experiment.js';
import type { IsKfold, Literal, ResultsOf } from './facts.js';
import type { MetricsByTask } from './generated/tasks.js';
import type { OwnMetricName, PluginsOf } from './plugins.js';

/** Plug-ins whose types are not known may bring any metric. */
type OwnMetrics<Own, Task> = { [Name in Literal<OwnMetricName<Own, Task>>]: number | null } & ([
  Extract<Own, { kind: 'unchecked' }> | (string extends OwnMetricName<Own, Task> ? string : never),
] extends [never]
  ? unknown
  : { [name: string]: number | null });

type Listed<Config, Passed> = MetricsByTask[TaskOf<Config, FitTask>] &
  OwnMetrics<PluginsOf<Config, Passed>, TaskOf<Config, FitTask>>;

/** The keys of `Names`, with the value `Sure` for those that are sure, and else `Sure` or null. */
type Figures<Names, SureName, Sure> = Flat<{ [Name in keyof Names]: Name extends SureName ? Sure : Sure | null }>;

/** Under `weight`, the held-out rows may all weigh nothing. */
type SureMetric<Config, DefaultSplit> = Config extends { weight: string }
  ? never
  : ResultsOf<object, Config, DefaultSplit>['sureMetric'];

/** One fold may lack what all of them together have, such as a row of each class. */
export type FoldMetrics<Config, Passed> = Figures<
  Listed<Config, Passed>,
  SureMetric<Omit<Config, 'split'>, 'holdout'>,
  number
>;

/** How well a model did. */
export interface Scores<Config = unknown, Passed = never, DefaultSplit = 'none'>
  extends Diagnosis<FoldMetrics<Config, Passed>> {
  /** Measured on held-out rows. With folds, each is the mean over the folds. A null has a finding that says why. */
  metrics: Figures<Listed<Config, Passed>, SureMetric<Config, DefaultSplit>, number>;
  /** For a classification or a regression: the same metrics, on the rows that the tested model learned from. */
  trainMetrics: TaskOf<Config, FitTask> extends infer Task
    ? Task extends 'classification' | 'regression'
      ? FoldMetrics<Config, Passed>
      : undefined
    : never;
  /** The 95% interval of each metric. It is null where there is too little data to tell. */
  intervals: Figures<
    Listed<Config, Passed>,
    IsKfold<Config, DefaultSplit> extends true ? SureMetric<Config, DefaultSplit> : never,
    Interval
  >;
  /** The same metrics for a model that learns nothing, such as one that always predicts the majority class. */
  baseline: { name: string; metrics: Partial<Figures<Listed<Config, Passed>, never, number>> } | null;
}
