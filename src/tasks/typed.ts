// What `fit` and `crossValidate` give for a task, as types. A task says so in its own `typed.ts`, which `npm run docs` finds.
import type { Row } from '../core/table/table.js';

/** What the types of a call say about its fit. */
export interface FitFacts {
  /** The experiment as it is written. */
  experiment: unknown;
  /** The options of `predict`, as they are written. */
  options: unknown;
  /** The label's name, or `never` if the types do not tell. */
  labelName: string;
  /** The label's values. */
  label: unknown;
  /** `boolean` if the model may be one that gives margins, and may not. */
  givesMargins: boolean;
  /** True if the split deals all rows into random folds, which are stratified for a classification. */
  isKfold: boolean;
}

/** The true label of a held-out row, and its fold, counted from 1, if there are folds. */
export type HeldOutFields<Facts extends FitFacts, Label> = {
  [Name in Facts['labelName']]: Label;
} & (Facts['isKfold'] extends true ? { fold: number } : { fold?: number });

/** What holds for a task that has no `typed.ts`. Each task's own interface has these members too. */
export interface UntypedTask {
  /** The fields of a prediction, besides the ids. */
  prediction: Row;
  /** The fields of a held-out prediction, besides the ids. */
  heldOut: Row;
  /** The metrics that are never null. */
  sureMetric: never;
  /** True if a fit has metrics even with no `split`. */
  isAlwaysMeasured: false;
  /** False if `crossValidate` refuses the task. */
  holdsRowsOut: true;
  /** True if each new row must have the features, and gets one prediction. */
  scoresRows: false;
}
