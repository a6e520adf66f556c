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

type Scores<Facts extends FitFacts, Label> = Facts['experiment'] extends { calibration: 'platt' | 'isotonic' | object }
  ? Probabilities<Label>
  : Facts['givesMargins'] extends false
    ? Probabilities<Label>
    : Facts['givesMargins'] extends true
      ? Margins<Label>
      : Partial<Probabilities<Label> & Margins<Label>>;

interface Graded<Name> {
  /** The rating grade. */
  grade: Name;
}

/** Grades that are given by name are known to the types. */
type GradeOf<Experiment> = Experiment extends { grades: infer Given }
  ? Graded<Given extends number ? string : `${keyof Given & (string | number)}`>
  : 'grades' extends keyof Experiment
    ? Partial<Graded<string>>
    : unknown;

interface ExpectedLoss {
  /** The probability times the amount. Null where the row has no amount. */
  expected_loss: number | null;
}

type LossOf<Experiment> = Experiment extends { evaluate: { amount: string } }
  ? ExpectedLoss
  : Experiment extends { evaluate?: infer Asked }
    ? 'amount' extends keyof NonNullable<Asked>
      ? Partial<ExpectedLoss>
      : unknown
    : unknown;

type ClassPrediction<Facts extends FitFacts> = {
  /** The predicted class. */
  prediction: Facts['label'];
  /** The points of a scorecard. */
  points?: number;
} & Scores<Facts, Facts['label']> &
  GradeOf<Facts['experiment']> &
  LossOf<Facts['experiment']>;

export interface TypedClassification<Facts extends FitFacts> {
  prediction: ClassPrediction<Facts>;
  heldOut: ClassPrediction<Facts> & HeldOutFields<Facts, Facts['label']>;
  /** AUC needs both classes among the held-out rows, and stratified folds see to that. */
  sureMetric: 'accuracy' | (Facts['isKfold'] extends true ? 'auc' : never);
  isAlwaysMeasured: false;
  holdsRowsOut: true;
  scoresRows: true;
}
