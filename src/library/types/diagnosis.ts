// What `fit` and `crossValidate` tell of why a model is not better.
import type { Row } from '../../core/table/table.js';

/** The ranking metric of a model that was fitted on one share of the training rows. A share that failed has nulls. */
export interface LearningCurveRow {
  share: number;
  /** The training rows, in an average fold. */
  rows: number | null;
  metric: string;
  training: number | null;
  held_out: number | null;
  /** The 95% interval of `held_out`. */
  low: number | null;
  high: number | null;
  /** `held_out` minus that of the share 1, with its paired 95% interval. */
  difference: number | null;
  difference_low: number | null;
  difference_high: number | null;
}

/** The loss after one boosting round. */
export interface RoundRow {
  round: number;
  training: number;
  held_out: number;
  /** 1 for the last round of the saved model, and else 0. */
  kept: number;
}

/** Held-out rows, picked by one or two columns, on which the model does worse than elsewhere. */
export interface SliceRow {
  /** Such as `region = north and age >= 50`. */
  slice: string;
  column_1: string;
  column_2: string | null;
  /** What is wrong there, such as `predicts too low` or `large errors`. */
  problem: string;
  rows: number;
  /** The total weight of those rows, under `weight`. */
  weight?: number;
  metric: 'logLoss' | 'calibratedLogLoss' | 'errorRate' | 'rmse';
  /** That metric in the slice, and on all other held-out rows. */
  value: number;
  rest: number;
  /** The mean label and the mean prediction. With classes, they are the share of one class and its mean probability. */
  actual: number | null;
  predicted: number | null;
  /** Corrected for the whole search. */
  p_value: number;
}

/** The decisions in one protected group. A row is approved when it is not flagged. */
export interface FairnessRow {
  /** Such as `sex`, or `sex × age` for a crossing. */
  column: string;
  group: string;
  rows: number;
  approval_rate: number;
  /** The approval rate, divided by that of the reference group. */
  impact_ratio: number | null;
  false_positive_rate: number | null;
  false_negative_rate: number | null;
  /** The total weight of those rows, under `weight`. */
  weight?: number;
}

/** One rating grade against the outcomes of its held-out rows. An empty grade has nulls. */
export interface GradeRow {
  grade: string;
  rows: number;
  /** The mean probability, and the share of the rows that are positive. */
  predicted: number | null;
  actual: number | null;
  /** The one-sided Jeffreys test. A small value means that `predicted` is too low. */
  p_value: number | null;
  /** The total weight of those rows, under `weight`. */
  weight?: number;
}

export interface Diagnosis<Figures = Record<string, number | null>> {
  /** How many training rows `trainMetrics` covers, if they are a sample. */
  trainSample?: number;
  /** For `gbt`. */
  rounds?: RoundRow[];
  /** Under `diagnose.learningCurve`. */
  learningCurve?: LearningCurveRow[];
  /** Under `diagnose.seeds`: the held-out metrics of each seed. */
  seeds?: ({ seed: number } & Figures)[];
  /** Under `evaluate.by`: the figures of each segment. */
  segments?: ({ column: string; segment: string; rows: number } & Row)[];
  /** Under `protected`: each group, and then each crossing of two. */
  fairness?: FairnessRow[];
  /** Under `grades`: each grade, from the safest. */
  grades?: GradeRow[];
  /** Under `evaluate.amount`: the expected and the real loss, of all rows and of the approved ones. */
  losses?: Row[];
  /** With costs under `threshold`: the profit at each approval rate. Not in a browser. */
  profit?: Row[];
  /** Under `evaluate.baseline`: the rows that the model and that score decide alike, and differently. Not in a browser. */
  swaps?: Row[];
  /** Where the model does worst, the clearest first. Empty if chance explains every difference. */
  slices?: SliceRow[];
  /** The held-out rows with the highest loss, with their ids, reasons and inputs. */
  errors?: Row[];
  /** What those tables say, in the sentences that `assay run` prints. Absent if there is nothing to say. */
  diagnosis?: string[];
}
