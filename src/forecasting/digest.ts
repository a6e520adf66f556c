import type { Notes } from '../core/context.js';
import type { Count } from '../core/counts.js';
import { counted } from '../core/errors.js';

/** A warning without its names, times and figures. */
export const gistOf = (warning: string): string =>
  warning.replace(/"[^"]*"|\([^)]*\)|\d[\d,.:eT+-]*/g, '').replace(/s\b|\b(above|below)\b/g, '');

/** Gathers the notes of many series: each kind of warning once with how many share it, and counts by label. */
export class Digest {
  private readonly kinds = new Map<string, { first: string; series: Set<string> }>();

  constructor(
    private readonly notes: Notes,
    private readonly isMany: boolean,
  ) {}

  /** Where the notes on one series go. */
  about(name: string, label: string): Notes {
    if (!this.isMany) return this.notes;
    return {
      warn: (warning) => {
        const kind = this.kinds.get(gistOf(warning)) ?? { first: warning, series: new Set() };
        this.kinds.set(gistOf(warning), kind);
        if (warning.includes(name)) kind.series.add(name);
      },
      count: (count: Count) => this.notes.count(count.column === name ? { ...count, column: label } : count),
    };
  }

  finish(): void {
    for (const { first, series } of this.kinds.values()) {
      this.notes.warn(
        series.size > 1
          ? `${first} The like holds for ${counted(series.size - 1, 'more series', 'more series')}.`
          : first,
      );
    }
    this.kinds.clear();
  }
}
