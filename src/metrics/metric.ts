import type { TaskName } from '../core/task.js';
import type { Totals } from './totals.js';

/** What is known of an experiment before its data is read. */
export interface Setup {
  settings: Readonly<Record<string, unknown>>;
  model?: { type: string; givesMargins?: boolean };
}

/** What a run records of a metric of the user's own, so that it can be ranked and shown without the plug-in. */
export interface CustomMetricRecord {
  label: string;
  better: 'higher' | 'lower';
  columns?: readonly string[];
  /** The ends of its range, where they are finite. */
  least?: number;
  greatest?: number;
  /** A hash of its direction, and of its values on made-up rows. */
  definition: string;
  /** A hash of its values on the held-out rows, with made-up predictions. */
  onRows?: string;
  /** True if it grows with the number of rows, as a sum does. */
  isTotal?: boolean;
}

export type CustomMetricRecords = Readonly<Record<string, CustomMetricRecord>>;

/** What is known of a run once it is measured. */
export interface MeasuredRun {
  config: Readonly<Record<string, unknown>>;
  metrics: Readonly<Record<string, number | null>>;
  baseline?: { metrics: Readonly<Record<string, number | null>> };
  fingerprints?: { data: string };
  evaluation?: { space?: string; customMetrics?: CustomMetricRecords };
}

/** A value that must be equal for two runs' figures to be compared, and what to say when it is not. */
export type MetricCondition = [value: unknown, obstacle: string];

/** How pages write a value: 0.051 as 5.1%, or 7 with no decimals. */
export type MetricUnit = 'percent' | 'count';

/** All that Assay knows of one metric. */
export interface Metric {
  name: string;
  label: string;
  /** One plain line on what it measures and how to read its value. Keep it right after `label`: the browser build drops it. */
  meaning: string;
  unit?: MetricUnit;
  tasks: readonly TaskName[];
  /** `nearer` is to its `target`. */
  better: 'higher' | 'lower' | 'nearer';
  /** Whether it lies from 0 to 1. */
  isShare: boolean;
  /** Null where these rows leave it undefined; undefined where a run of this kind does not list it. */
  of(totals: Totals): number | null | undefined;
  /** Its place in a task's tables. The first ranks runs unless the experiment names another. */
  headline?: Partial<Record<TaskName, number>>;
  /** The values that it can take, if it is no share and can be negative. */
  range?: [low: number, high: number];
  /** For a share: how many rows decide it, from totals in which each row counts once. */
  trials?(totals: Totals): number;
  /** What an experiment must have to give it, and the keys that decide whether it does. */
  needs?: { what: string; hint: string; keys: readonly string[]; isMet(setup: Setup): boolean };
  needsTwoClasses?: boolean;
  /** A useless model that gets the best value. If there is one, tuning and blending may not choose by this metric. */
  isWonBy?: string;
  conditions?(run: MeasuredRun): MetricCondition[];
  /** True if, under these settings, its values on sets of different sizes cannot be compared. */
  dependsOnRowCount?(settings: Setup['settings']): boolean;
  target?(run: MeasuredRun): number;
  /** Its value in a run that leaves it out for having nothing to report. */
  whenAbsent?: number;
  /** A run's metrics are means over the series of a forecast; this one's mean follows their `weights`. */
  weighsSeries?: boolean;
  /** For a metric that few experiments need. If this is false for a run, the terminal and the reports leave it out. */
  isAskedFor?(run: MeasuredRun): boolean;
  /** For a metric that only runs which ask for it have. Tables then show it after the headline ones. */
  isAddedToTables?: boolean;
}

/** What ranking and reports need to know of a metric, whether it is built in or the user's own. */
export type MetricTraits = Pick<Metric, 'label' | 'unit' | 'better' | 'isShare' | 'range' | 'conditions' | 'target'>;

export const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);
