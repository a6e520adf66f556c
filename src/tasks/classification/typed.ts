import type { FitFacts, HeldOutFields } from '../typed.js';

type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;
type HasThree<Label, All = Label> = Label extends unknown ? IsUnion<Exclude<All, Label>> : never;

/** A label such as `string` may have any number of classes. Two is by far the commonest, so the type assumes two. */
type WithTwoClasses<Label, Fields> = true extends HasThree<Label> ? Partial<Fields> : Fields;

type ClassName<Label> = Label extends string | number | bigint ? `${Label}` : never;

/** With three classes or more, each has a field of its own. */
type ByClass<Label, Kind extends string> = { [Name in ClassName<Label> as `${Kind}_${Name}`]?: number };

interface Probability {
  /** The probability of the positive class. With three classes or more, each has a `probability_CLASS` in its place. */
  probability: number;
}

interface Margin {
  /** The margin, where above zero means the positive class. With three classes or more, each has a `score_CLASS`. */
  score: number;
}

type Probabilities<Label> = WithTwoClasses<Label, Probability> & ByClass<Label, 'probability'>;
type Margins<Label> = WithTwoClasses<Label, Margin> & ByClass<Label, 'score'>;

type Scores<Facts extends FitFacts, Label> = Facts['experiment'] extends { calibration: 'platt' | 'isotonic' }
  ? Probabilities<Label>
  : Facts['givesMargins'] extends false
    ? Probabilities<Label>
    : Facts['givesMargins'] extends true
      ? Margins<Label>
      : Partial<Probabilities<Label> & Margins<Label>>;

type ClassPrediction<Facts extends FitFacts> = {
  /** The predicted class. */
  prediction: Facts['label'];
  /** The points of a scorecard. */
  points?: number;
} & Scores<Facts, Facts['label']>;

export interface TypedClassification<Facts extends FitFacts> {
  prediction: ClassPrediction<Facts>;
  heldOut: ClassPrediction<Facts> & HeldOutFields<Facts, Facts['label']>;
  /** AUC needs both classes among the held-out rows, and stratified folds see to that. */
  sureMetric: 'accuracy' | (Facts['isKfold'] extends true ? 'auc' : never);
  isAlwaysMeasured: false;
  holdsRowsOut: true;
  scoresRows: true;
}
