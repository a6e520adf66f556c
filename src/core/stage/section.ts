// A part of a report as plain data, so that the report can draw it without knowing what made it.
import type { Cell } from '../table/table.js';

export interface SectionTable {
  title?: string;
  columns: readonly string[];
  rows: readonly (readonly Cell[])[];
  /** True if the report should show it only on a click. */
  isFolded?: boolean;
}

export type SectionChart =
  | { kind: 'bar'; title: string; bars: readonly { name: string; value: number }[] }
  | {
      kind: 'line';
      title: string;
      /** The titles of the axes. */
      x?: string;
      y?: string;
      /** Each point is `[x, y]`. With `dots: true` no line joins them, and with `dots: false` there is only the line. */
      series: readonly { name: string; points: readonly (readonly number[])[]; dots?: boolean }[];
      /** True for a logarithmic x axis. */
      logX?: boolean;
      /** Names for x = 0, 1, 2 and so on, shown in place of the numbers. */
      xNames?: readonly string[];
      /** A dashed vertical line at this x, such as a value that was chosen. */
      markX?: number;
    };

/** The report shows the title, then the text, the charts and the tables. All text is shown as text, never as HTML. */
export interface Section {
  title: string;
  text?: string;
  charts?: readonly SectionChart[];
  tables?: readonly SectionTable[];
  /** Sentences and small tables that `assay run` prints below the metrics. The report does not show them. */
  summary?: readonly (string | SectionTable)[];
}
