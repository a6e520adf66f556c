// A built-in check's part of the report. It may hold more than a plug-in's `Section`, and none of that is public.
import type { Section, SectionChart, SectionTable } from '../../core/stage/section.js';
import type { Interval } from '../../metrics/intervals.js';

/** A dot and its interval on each line. */
export interface IntervalChart {
  kind: 'interval';
  title: string;
  /** The title of the axis. */
  x: string;
  /** One that `isMarked` is drawn in the colour of a warning. */
  estimates: readonly { name: string; value: number; interval: Interval | null; isMarked?: boolean }[];
  /** A dashed vertical line at this x. */
  markX?: number;
}

export type RunChart = (SectionChart | IntervalChart) & {
  /** How to read it. */
  note?: string;
  /** The axes whose values are shares, to be written as percentages. */
  percent?: readonly ('x' | 'y')[];
  /** For a line chart: a dashed horizontal line at this y, and up to two points with their names. */
  markY?: number;
  marks?: readonly { name: string; x: number; y: number }[];
};

export type RunTable = SectionTable & { note?: string };

export interface RunSection extends Omit<Section, 'charts' | 'tables'> {
  /** Sentences for the top of the report. A section that has some comes before those of the task. */
  conclusions?: readonly string[];
  charts?: readonly RunChart[];
  tables?: readonly RunTable[];
  /** Methods and limits, in small print at the end. */
  notes?: readonly string[];
}
