// What `fit` and `crossValidate` tell of why a model is not better.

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

export interface Diagnosis<Figures = Record<string, number | null>> {
  /** How many training rows `trainMetrics` covers, if they are a sample. */
  trainSample?: number;
  /** For `gbt`. */
  rounds?: RoundRow[];
  /** Under `diagnose.learningCurve`. */
  learningCurve?: LearningCurveRow[];
  /** Under `diagnose.seeds`: the held-out metrics of each seed. */
  seeds?: ({ seed: number } & Figures)[];
  /** What those tables say, in the sentences that `assay run` prints. Absent if there is nothing to say. */
  diagnosis?: string[];
}
