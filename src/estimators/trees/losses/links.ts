// A link turns a row's score, which is the sum of its leaves, into a prediction. It also decides the task of a loss.
import type { Ensemble } from '../state.js';

/** A value is stored as `(value - centre) / spread`. */
export interface LabelScale {
  centre: number;
  spread: number;
}

export interface TreeLink {
  task: 'classification' | 'regression';
  /** Whether it can predict a label with this many classes, which is 0 for a number. */
  suits(classCount: number): boolean;
  /** How the saved model turns scores into predictions. Prediction and every export follow this. */
  combine: Ensemble['combine'];
  /** The largest Newton step that a leaf may take. */
  maxStep: number;
  /** For early stopping: a round must lower the validation loss by this share of its first value. */
  minImprovement: number;
  /** False if the prediction alone decides the variance of the label. */
  hasDispersion: boolean;
  /** How labels become targets, given their mean and their spread. */
  targetScale(labels: LabelScale): LabelScale;
  /** How the scores that were fitted to those targets become the model's. */
  scoreScale(targets: LabelScale): LabelScale;
}

const unchanged = ({ centre, spread }: LabelScale): LabelScale => ({ centre, spread });

/** The score is the prediction. Targets have a weighted mean of 0, and lie between -2 and 2. */
export const identityLink: TreeLink = {
  task: 'regression',
  suits: (classCount) => classCount === 0,
  combine: 'sum',
  maxStep: Number.POSITIVE_INFINITY,
  minImprovement: 0,
  hasDispersion: true,
  targetScale: unchanged,
  scoreScale: unchanged,
};

/** The score is the logarithm of the prediction. Targets are the labels divided by their mean, which must be above 0. */
export const logLink: TreeLink = {
  ...identityLink,
  combine: 'exp',
  // A Newton step overshoots where the labels are many times the prediction.
  maxStep: 1,
  targetScale: ({ centre }) => ({ centre: 0, spread: centre }),
  scoreScale: ({ spread }) => ({ centre: Math.log(spread), spread: 1 }),
};

/** The score is the log-odds of the second of two classes. Targets are 0 or 1. */
export const logitLink: TreeLink = {
  task: 'classification',
  suits: (classCount) => classCount === 2,
  combine: 'logistic',
  // Where a class is nearly certain, the Hessian vanishes and a Newton step has no natural bound.
  maxStep: 10,
  // Where the classes are nearly separable, the loss would otherwise creep down for hundreds of rounds.
  minImprovement: 2e-4,
  hasDispersion: false,
  targetScale: unchanged,
  scoreScale: unchanged,
};

/** Each class has a score. A target is the position of the row's class. */
export const softmaxLink: TreeLink = {
  ...logitLink,
  suits: (classCount) => classCount > 0 && classCount !== 2,
  combine: 'softmax',
};

/** The number of scores of a row, which is also the number of trees in a round. */
export const scoreCountOf = (link: TreeLink, classCount: number): number => (link === softmaxLink ? classCount : 1);
