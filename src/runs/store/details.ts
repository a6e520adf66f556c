import type { LearnedTable } from '../../core/stage/declaration.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { Cell } from '../../core/table/table.js';
import type { Curves, Point } from '../../metrics/curves.js';
import type { Review } from './review.js';

export type { Point };

export interface QueryDetails {
  task: 'query';
  columns: ColumnSchema[];
  /** The first rows. */
  head: Cell[][];
  rowCount: number;
}

export interface ClassificationDetails {
  task: 'classification';
  classes: string[];
  /** Training rows of each class, around sampling. */
  classCounts: { before: number[]; after: number[] };
  /** `confusion[actual][predicted]`; absent when no rows were held out. */
  confusion?: number[][];
  threshold?: { value: number; rule: string };
  /** Two classes only. */
  curves?: Curves;
}

export interface RegressionDetails {
  task: 'regression';
  label: string;
  /** Predicted, actual: a bounded sample of held-out rows. */
  sample: Point[];
}

export interface DatedValue {
  date: string;
  value: number;
}

export interface ForecastDetails {
  task: 'forecast';
  /** What a step is called, such as `month`. Absent for days. */
  step?: string;
  /** With `id`: `series` then holds each label's total, and after those the worst few. */
  many?: {
    count: number;
    totals: number;
    medianMase: number | null;
    worst: { label: string; metrics: Record<string, number | null> }[];
  };
  /** The share of steps that the band aims to cover; the metric `coverage` is what it did cover. */
  level: number;
  series: {
    label: string;
    history: DatedValue[];
    backtests: { origin: string; points: DatedValue[] }[];
    forecast: (DatedValue & { low: number | null; high: number | null })[];
  }[];
}

export interface ClusteringDetails {
  task: 'clustering';
  measures: string[];
  /** By rank; `means` are in the measures' own units. Cluster -1 is noise. */
  clusters: { cluster: number; size: number; share: number; means: (number | null)[]; tagId?: Cell; tag?: string }[];
  /** When several k were tried. */
  choice?: { k: number; rule: string; candidates: { k: number; wssse: number; silhouette: number | null }[] };
  /** A bounded sample of rows. */
  sample: { cluster: number; values: (number | null)[] }[];
}

export type TaskDetails =
  QueryDetails | ClassificationDetails | RegressionDetails | ForecastDetails | ClusteringDetails;

/** A model of snapshots at each cut-off, or in each month where they are many. */
export interface CutoffDetails {
  metric: string;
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

export interface Move {
  from: string;
  to: string;
  customers: number;
}

/** Between two days. `order` lists the tags from highest to lowest. */
export interface TagMoves {
  days: string[];
  order: string[];
  moves: Move[];
}

/** What a report shows beyond the record. Its size does not grow with the data. */
export interface RunDetails {
  result: TaskDetails;
  cutoffs?: CutoffDetails;
  moves?: TagMoves;
  /** For two classes. */
  review?: Review;
  /** Each stage that ran after prep, for people; those that Assay added say so. */
  steps: string[];
  learned: LearnedTable[];
}
