// What the server tells the tab "Threshold".
import type { CutOff } from '../../../metrics/gains.js';
import type { MistakeCosts } from '../../../metrics/policy.js';
import type { Costs } from '../../../metrics/totals.js';

export type Outcome = 'truePositives' | 'falsePositives' | 'falseNegatives' | 'trueNegatives';

/** The held-out rows, or their weight, by what they are and by what the model calls them. */
export type Counts = Record<Outcome, number> & {
  /** Where a cost is a column: what the mistakes cost in all. */
  cost?: number;
};

/** A row is flagged when its score is above the threshold, as in `predict`. */
export interface Cut extends Counts {
  threshold: number;
}

/** How to put a threshold to use. */
export interface Usage {
  /** The words after `assay`. The threshold is appended to the last of them. */
  words: string[];
  /** True if the threshold is a key of an experiment, and false if it is only a flag. */
  isKey: boolean;
  remark: string;
}

export interface ThresholdView {
  label: string;
  /** The second is the positive one. */
  classes: string[];
  /** What the threshold applies to: `probability`. */
  score: string;
  areProbabilities: boolean;
  /** The column that weights the rows. */
  weight?: string;
  /** What the rows are: `2,000 held-out rows`. */
  rows: string;
  foldCount: number;
  /** The run's threshold, with the confusion matrix that it stored. A run that has none gets one that flags about as many rows. */
  own: Cut;
  /** True if each row's costs decided it, so that the run has no single threshold. */
  isByRow: boolean;
  /** The run's cut-off, if it was given in points. */
  minPoints?: number;
  /** How the run came by it. Absent for imported scores that only rank. */
  rule?: string;
  /** The run's own decisions on the rows that were kept. They differ from `own` only if those are a sample. */
  ownOnKept: Counts;
  /** Why `own` is not what its threshold gives on the kept rows, if it may not be. */
  ownRemark?: string;
  /** What else a reader must know of the counts. */
  remarks: string[];
  costs?: Costs;
  /** In place of `costs`, where one is a column. Each cut then has its `cost`. */
  costColumns?: MistakeCosts;
  /** Evenly spaced and ascending: where the slider stops. */
  stops: Cut[];
  /** The corners of the ROC curve's convex hull, the highest threshold first. For any costs, one is the cheapest. With `costColumns`, only the cheapest cut. */
  corners: Cut[];
  /** For a scorecard: enough to turn a threshold into points. */
  cutOffs?: CutOff[];
  usage?: Usage;
}
