// What a forecast run stores for its report.
import type { DatedValue } from '../../runs/store/details.js';

export interface ForecastDetails {
  task: 'forecast';
  /** What a step is called, such as `month`. Absent for days. */
  step?: string;
  /** Present when `id` gives many series. `series` then holds each label's total, followed by the few worst series. */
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
