import type { PointsScale } from '../../core/stage/estimator.js';
import type { LinearState } from '../linear/state.js';

/** Null marks what is not defined for the fit. */
export interface ScorecardStatistics {
  /** One for each feature, then one for the intercept. */
  standardErrors: (number | null)[];
  /** Each feature's variance inflation factor. */
  vif: (number | null)[];
  /** Why there are no standard errors, if there are none. */
  lacking?: 'penalty' | 'no-maximum' | 'too-wide';
}

export interface SelectionStep {
  action: 'added' | 'removed' | 'left out';
  column: string;
  /** Of the test that decided. */
  chiSquared: number;
  reason?: 'wrong sign' | 'not significant' | 'maxColumns reached';
}

export interface ScorecardState extends Pick<LinearState, 'coefficients' | 'intercepts'> {
  scale: PointsScale;
  /** For each feature, the weight of evidence of the bin that reasons are measured from. */
  best: number[];
  /** The features that have no part in the card. Without `selection`, their coefficients had the wrong sign. */
  dropped: number[];
  /** Models of earlier releases have none. */
  statistics?: ScorecardStatistics;
  /** Under `maxColumns`: the steps, and then the columns that are left. */
  selection?: SelectionStep[];
}

/** The same card for a model that is given only these features. It must include all that have a coefficient. */
export function narrowed(state: ScorecardState, kept: readonly number[]): ScorecardState {
  const { coefficients, best, dropped, statistics } = state;
  const take = <T>(values: readonly T[]): T[] => kept.map((at) => values[at]);
  return {
    ...state,
    coefficients: coefficients.map(take),
    best: take(best),
    dropped: [...kept.keys()].filter((at) => dropped.includes(kept[at])),
    ...(statistics && {
      statistics: {
        ...statistics,
        standardErrors: [...take(statistics.standardErrors), ...statistics.standardErrors.slice(-1)],
        vif: take(statistics.vif),
      },
    }),
  };
}
