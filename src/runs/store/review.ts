// What a model validator asks of a two-class model, beyond its metrics.
import type { CutOff, GainsBand, Stability } from '../../metrics/gains.js';
import type { Interval } from '../../metrics/intervals.js';
import type { Segment } from '../../metrics/segments.js';
import type { ColumnEffect } from '../../model/explain/effects.js';
import type { BinRow } from '../../model/explain/points-table.js';

/** The model compared with the incumbent, which is the score in use today, on the held-out rows that have both. */
export interface Incumbent {
  column: string;
  /** Which end of it is risky. */
  risky: 'high' | 'low';
  rows: number;
  blanks: number;
  auc: { model: number; rival: number };
  ks: { model: number; rival: number };
  /** The interval of the model's AUC minus the incumbent's. */
  interval: Interval | null;
  verdict: 'better' | 'worse' | 'not clearly different';
  /** The model's inputs that are this column, or that prep computes from it. Absent if there are none. */
  readAs?: string[];
}

/** Each figure is an AUC on the same held-out rows. */
export interface Concentration {
  columns: string[];
  /** How many columns the model could choose from. */
  among: number;
  auc: number;
  alone: number;
  without: number;
}

/** Each part is absent where it does not apply. */
export interface Review {
  /** The bins of the saved model. */
  bins?: BinRow[];
  gains?: GainsBand[];
  cutOffs?: CutOff[];
  stability?: Stability;
  segments?: Segment[];
  /** Stored runs use the key `rival` for the incumbent. */
  rival?: Incumbent;
  effects?: { rows: number; columns: ColumnEffect[] };
  concentration?: Concentration;
  /** Set where a cluster sent only this many of the held-out rows. */
  sampled?: number;
}
