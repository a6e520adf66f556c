import { AssayError } from '../../core/errors.js';
import type { LinkName, ScoreOperation } from '../../core/stage/operations.js';
import type { Features } from '../../core/table/table.js';
import type { IsotonicFit } from '../../numeric/isotonic.js';

/**
 * A fitted `linear-regression`, `logistic-regression` or `linear-svm`: score k of a row x is
 * `intercepts[k] + coefficients[k] · x`, in the features' own units and order.
 * A regression has one score. So do two classes: the log-odds or margin of the second. More classes have one each.
 */
export interface LinearState {
  coefficients: number[][];
  intercepts: number[];
  /** Each feature's mean in training, which contributions are measured from. Older models have none. */
  means?: number[];
  /** Each feature's standard deviation in training. Only for showing coefficients on one scale. */
  deviations?: number[];
}

export type FamilyName = 'gaussian' | 'binomial' | 'poisson' | 'gamma' | 'tweedie';
export type { LinkName };

/** A fitted `glm`. It has one score, to which the offset is added before the inverse link is applied. */
export interface GlmState extends LinearState {
  family: FamilyName;
  /** A number p is the link μ^p. The powers 1, 0, -1 and 0.5 go by their names. */
  link: LinkName | number;
  /** True when the label is two classes, so that the mean is the probability of the second. */
  classifies?: boolean;
  summary?: GlmSummary;
}

/** Null marks what is not defined for the fit. */
export interface GlmSummary {
  deviance: number | null;
  nullDeviance: number | null;
  residualDegreesOfFreedom: number;
  dispersion: number | null;
  aic: number | null;
  iterations: number;
  /** One for each feature, then one for the intercept. */
  standardErrors: (number | null)[];
}

/** A fitted `isotonic`. */
export interface IsotonicState extends IsotonicFit {
  featureIndex: number;
}

export const damagedState = (): AssayError =>
  new AssayError('INVALID_MODEL', 'The coefficients of the model do not match its features.', {
    hint: 'The model file is damaged: train it again.',
  });

export const linearOperation = ({ coefficients, intercepts, means }: LinearState): ScoreOperation => ({
  kind: 'linear',
  coefficients,
  intercepts,
  reference: means,
});

export function linearScores({ coefficients, intercepts }: LinearState, features: Features): Float64Array[] {
  return coefficients.map((row, k) => {
    if (row.length !== features.columns.length || intercepts.length !== coefficients.length) throw damagedState();
    const scores = new Float64Array(features.rowCount).fill(intercepts[k]);
    for (let j = 0; j < row.length; j++) {
      const coefficient = row[j];
      const { values } = features.columns[j];
      if (coefficient !== 0) for (let i = 0; i < scores.length; i++) scores[i] += coefficient * values[i];
    }
    return scores;
  });
}
