export interface FittedStage {
  type: string;
  state: unknown;
}

/** Feature stages and an estimator, fitted. In place of an estimator there may be a `Blend` of further pipelines. */
export interface Pipeline {
  stages: FittedStage[];
  /** The columns that the last stage hands to the estimator, in order. */
  features: string[];
  estimator: FittedStage;
  offsetColumn?: string;
}
