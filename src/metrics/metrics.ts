import { listOf } from '../core/errors.js';
import { rowsWhere, takeValues } from '../core/table/table.js';
import type { TaskName } from '../core/task.js';
import * as classification from './declarations/classification.js';
import * as clustering from './declarations/clustering.js';
import * as errors from './declarations/errors.js';
import * as fairness from './declarations/fairness.js';
import { type GroupedRows, takeGrouped } from './fairness/groups.js';
import type { CustomMetricRecords, MeasuredRun, Metric, MetricTraits } from './metric.js';
import type { Money } from './policy.js';
import type { Totals } from './totals.js';

/** An undefined metric is null, and a warning says why. */
export type Metrics = Record<string, number | null>;

const DECLARED: readonly Metric[] = [
  classification.auc,
  classification.prAuc,
  classification.averagePrecision,
  classification.gini,
  classification.ks,
  classification.accuracy,
  classification.precision,
  classification.recall,
  classification.f1,
  classification.logLoss,
  classification.brier,
  classification.cost,
  classification.precisionAtK,
  classification.recallAtK,
  fairness.impactRatio,
  errors.rmse,
  errors.mae,
  errors.r2,
  errors.mape,
  errors.mase,
  errors.score,
  errors.coverage,
  clustering.silhouette,
  clustering.wssse,
  clustering.k,
  clustering.ari,
  clustering.noise,
  clustering.logLikelihood,
];

export const METRICS: Readonly<Record<string, Metric>> = Object.fromEntries(DECLARED.map((one) => [one.name, one]));

/** The metrics of the user's own that a run was measured by. */
export const customOf = (run: Pick<MeasuredRun, 'evaluation'> | undefined): CustomMetricRecords =>
  run?.evaluation?.customMetrics ?? {};

/** The user's own come first, because a later release may build in a metric of the same name. */
export function metricNamed(name: string, custom: CustomMetricRecords): MetricTraits | undefined {
  if (!Object.hasOwn(custom, name)) return Object.hasOwn(METRICS, name) ? METRICS[name] : undefined;
  const { label, better, columns, least, greatest, definition, onRows } = custom[name];
  const redefined = `a different definition of ${label}`;
  return {
    label,
    better,
    isShare: false,
    range: [least ?? Number.NEGATIVE_INFINITY, greatest ?? Number.POSITIVE_INFINITY],
    conditions: () => [
      [definition, redefined],
      [onRows, columns ? `${redefined}, or different values in ${listOf(columns)}` : redefined],
    ],
  };
}

/** True for a total of the user's own, and for the top k rows: on more rows, they have other values. */
export function dependsOnRowCount(name: string, run: Pick<MeasuredRun, 'config' | 'evaluation'>): boolean {
  const custom = customOf(run);
  return (Object.hasOwn(custom, name) ? custom[name].isTotal : METRICS[name]?.dependsOnRowCount?.(run.config)) ?? false;
}

/** A task's metrics, the headline ones first. */
export function metricsFor(task: TaskName): Metric[] {
  const place = ({ headline }: Metric): number => headline?.[task] ?? DECLARED.length;
  return DECLARED.filter(({ tasks }) => tasks.includes(task)).sort((a, b) => place(a) - place(b));
}

/** The metrics that tables show. The first ranks runs unless the experiment names another. */
export const headlineMetrics = (task: TaskName): string[] =>
  metricsFor(task).flatMap(({ name, headline }) => (headline?.[task] ? [name] : []));

/** Every metric of the task that these totals give. */
export function metricsOfTotals(task: TaskName, totals: Totals): Metrics {
  const values = metricsFor(task).map(({ name, of }) => [name, of(totals)]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

/** Turns a run's figures of a metric so that less is better. It is linear, and so applies to folds and resamples too. */
export function lossOf(run: MeasuredRun, metric: string): (value: number) => number {
  const traits = metricNamed(metric, customOf(run));
  const target = traits?.target?.(run);
  if (target === undefined) return (value) => (traits?.better === 'lower' ? value : -value);
  return (value) => (Number(run.metrics[metric]) < target ? target - value : value - target);
}

/** Held-out rows as the evaluators take them. Two runs with the same split fingerprint list the same rows in order. */
export interface Scored {
  /** Class positions, or values. */
  truth: Float64Array;
  predicted: Float64Array;
  /** Classification: one array a class. */
  scores?: Float64Array[];
  /** Whether `scores` are probabilities, not margins. */
  probabilities?: boolean;
  /** Of a scorecard. */
  points?: Float64Array;
  /** Rows of one group are not independent, and are resampled together. */
  groups?: Int32Array;
  /** How many rows were scored, where these are a random sample of them. */
  sampledFrom?: number;
  /** Under the experiment's `weight`. A row counts this many times in a metric, and once in an interval. */
  weights?: Float64Array;
  /** The columns that the experiment names as costs, and as `evaluate.amount`. A blank amount is NaN. */
  money?: Money;
  /** The group of each row in each protected column. */
  protected?: readonly GroupedRows[];
  /** The columns that the user's own metrics read. */
  metricColumns?: NamedValues;
  /** Each of those metrics in the bootstrap's resamples of these rows. Infinity, unlike NaN, can be stored: it means undefined. */
  draws?: NamedValues;
}

export type NamedValues = Readonly<Record<string, Float64Array>>;

export const takeNamed = (named: NamedValues | undefined, rows: Int32Array): NamedValues | undefined =>
  named && Object.fromEntries(Object.entries(named).map(([name, values]) => [name, takeValues(values, rows)]));

/** A row of weight 0 is no row. */
export function withoutWeightless(scored: Scored): Scored {
  const { weights } = scored;
  return weights?.includes(0)
    ? takeScored(
        scored,
        rowsWhere(weights.length, (row) => weights[row] > 0),
      )
    : scored;
}

export function takeScored(scored: Scored, rows: Int32Array): Scored {
  const { truth, predicted, scores, groups, weights } = scored;
  return {
    ...scored,
    truth: takeValues(truth, rows),
    predicted: takeValues(predicted, rows),
    scores: scores?.map((values) => takeValues(values, rows)),
    points: scored.points && takeValues(scored.points, rows),
    groups: groups && rows.map((row) => groups[row]),
    weights: weights && takeValues(weights, rows),
    money: takeNamed(scored.money, rows),
    protected: takeGrouped(scored.protected, rows),
    metricColumns: takeNamed(scored.metricColumns, rows),
    draws: undefined,
  };
}
