import type { FitFacts, HeldOutFields } from '../typed.js';

interface Limits {
  /** The lower end of the prediction's interval. */
  lower: number;
  /** The upper end of the prediction's interval. */
  upper: number;
}

export interface TypedRegression<Facts extends FitFacts> {
  prediction: { prediction: number } & (Facts['options'] extends { intervals: true }
    ? Limits
    : 'intervals' extends keyof Facts['options']
      ? Partial<Limits>
      : unknown);
  heldOut: { prediction: number } & HeldOutFields<Facts, number>;
  sureMetric: 'rmse' | 'mae';
  isAlwaysMeasured: false;
  holdsRowsOut: true;
  scoresRows: true;
}
