// The built-in metrics of a classification, as functions of arrays.
import { AssayError, counted } from '../../core/errors.js';
import { sum } from '../../numeric/stats.js';
import { scoreTotals } from '../classification.js';
import type { Metric } from '../metric.js';
import { rank, rankedTotals } from '../ranking.js';
import type { ClassTotals, Costs, Totals } from '../totals.js';
import { classWeights } from '../weighted.js';
import {
  askForPositive,
  type ClassValue,
  classesIn,
  labelsIn,
  oneClassOnly,
  positionsIn,
  rarerClass,
  statedPositive,
} from './classes.js';
import { checkLists, checkOptions, columnsIn, invalidInput, isList, numbersIn, shown, weightsIn } from './input.js';
import type { Numbers, WeightOptions } from './of-numbers.js';

export interface ClassOptions extends WeightOptions {
  /** The positive class of two. Default: true, 1 or yes beside its opposite; otherwise the rarer class, where that is clear. */
  positive?: ClassValue;
  /** All the classes, in the order of each row's scores. Default: those that occur, in ascending order. */
  classes?: ArrayLike<ClassValue>;
}

/** The positive class's score in each row, or for each row an array with a score for each class. */
export type ClassScores = Numbers | ArrayLike<Numbers>;

export type OfScores = (truth: ArrayLike<ClassValue>, scores: ClassScores, options?: ClassOptions) => number;
export type OfClasses = (
  truth: ArrayLike<ClassValue>,
  predicted: ArrayLike<ClassValue>,
  options?: ClassOptions,
) => number;
export type OfMistakes = (
  truth: ArrayLike<ClassValue>,
  predicted: ArrayLike<ClassValue>,
  options: ClassOptions & Costs,
) => number;

export type OfTop = (
  truth: ArrayLike<ClassValue>,
  scores: ClassScores,
  options: ClassOptions & {
    /** How many rows the list holds, the highest scores first. Below 1, it is a share of the rows. */
    top: number;
  },
) => number;

const CLASS_OPTIONS = ['weights', 'positive', 'classes'];
/** Probabilities that were rounded for a file may miss a sum of 1 by this much. */
const SUM_TOLERANCE = 0.011;
export const NOT_PREDICTED =
  'This metric takes predicted classes, and not probabilities. Apply a threshold first, or use a metric such as auc.';

const flipped = (positions: Float64Array): Float64Array => positions.map((position) => 1 - position);

export function refuseMoreClasses({ label }: Metric, classes: readonly ClassValue[]): void {
  if (classes.length > 2)
    throw invalidInput(
      `${label} needs two classes, and there are ${classes.length}.`,
      'Choose a metric that works for any number of classes, such as auc or f1.',
    );
}

/** The totals of a confusion matrix without the matrix, which would be large for many classes. */
function decisionTotals(truth: Float64Array, predicted: Float64Array, count: number, weights?: Float64Array): Totals {
  const classes = Array.from({ length: count }, (): ClassTotals => ({ right: 0, actual: 0, called: 0 }));
  for (let row = 0; row < truth.length; row++) {
    const weight = weights ? weights[row] : 1;
    classes[truth[row]].actual += weight;
    classes[predicted[row]].called += weight;
    if (truth[row] === predicted[row]) classes[truth[row]].right += weight;
  }
  return { weight: sum(classes.map(({ actual }) => actual)), classes };
}

function measureClasses(metric: Metric, given: Parameters<OfClasses>, costs?: Costs): number {
  const [truthGiven, predictedGiven, options = {}] = given;
  checkLists({ truth: truthGiven, predicted: predictedGiven });
  const labels = [labelsIn(truthGiven, 'truth'), labelsIn(predictedGiven, 'predicted', NOT_PREDICTED)];
  const weights = weightsIn(options.weights, truthGiven);
  const classes = classesIn(labels, options.classes, options.positive);
  if (costs) refuseMoreClasses(metric, classes);
  const [truth, predicted] = labels.map((one) => positionsIn(one, classes));
  const measured = (positive: number): number | null | undefined => {
    const [actual, called] = positive === 0 ? [flipped(truth), flipped(predicted)] : [truth, predicted];
    return metric.of({ ...decisionTotals(actual, called, Math.max(classes.length, 2), weights), costs });
  };
  let positive = statedPositive(classes, options.positive) ?? (classes.length > 2 ? 1 : undefined);
  // Some metrics, such as accuracy, are the same whichever class is the positive one.
  if (positive === undefined && measured(0) !== measured(1)) {
    if (classes.length === 1) throw oneClassOnly(metric.label, classes[0]);
    positive = rarerClass(classes, truth);
  }
  const value = measured(positive ?? 1);
  if (typeof value === 'number') return value;
  const lacking = classWeights(truth, 2, weights)[positive ?? 1] > 0 ? 'is predicted as' : 'is truly of';
  throw new AssayError(
    'TOO_FEW_ROWS',
    `${metric.label} is undefined, because no row ${lacking} the positive class, ${shown(classes[positive ?? 1])}.`,
    {
      hint: 'Measure more rows, or choose another metric.',
    },
  );
}

export const ofClasses =
  (metric: Metric): OfClasses =>
  (truth, predicted, options) => {
    checkOptions(options, CLASS_OPTIONS);
    return measureClasses(metric, [truth, predicted, options]);
  };

export const ofMistakes =
  (metric: Metric): OfMistakes =>
  (truth, predicted, options) => {
    checkOptions(options, ['falsePositive', 'falseNegative', ...CLASS_OPTIONS]);
    if (![options?.falsePositive, options?.falseNegative].every((cost) => Number.isFinite(cost) && cost >= 0))
      throw invalidInput(
        `${metric.label} needs the cost of each kind of mistake, as a number of 0 or more.`,
        'Add { falsePositive: 1, falseNegative: 5 }.',
      );
    return measureClasses(metric, [truth, predicted, options], options);
  };

function checkProbabilities(columns: readonly Float64Array[]): void {
  for (let row = 0; row < columns[0].length; row++) {
    let total = 0;
    for (const values of columns) {
      if (values[row] < 0 || values[row] > 1)
        throw invalidInput(
          `probabilities[${row}] has ${values[row]}, which is not from 0 to 1.`,
          'Give probabilities, and not margins or percentages.',
        );
      total += values[row];
    }
    if (columns.length > 1 && Math.abs(total - 1) > SUM_TOLERANCE)
      throw invalidInput(
        `probabilities[${row}] adds up to ${Number(total.toPrecision(4))}, and not to 1.`,
        'Give the probability of every class.',
      );
  }
}

/** One score a row is that of the positive class. If it is lower for the rarer class, it may well be the other's. */
function positiveOfScores(
  classes: readonly ClassValue[],
  truth: Float64Array,
  columns: readonly Float64Array[],
  weights?: Float64Array,
): number {
  const rarer = rarerClass(classes, truth);
  if (columns.length > 1 || (rankedTotals(rank(columns[0], truth, rarer, weights)).auc ?? 1) >= 0.5) return rarer;
  throw askForPositive(classes, `${shown(classes[rarer])} is the rarer, but the scores are higher for the other`);
}

function ofScored(metric: Metric, name: 'scores' | 'probabilities', top?: number): OfScores {
  return (truthGiven, scoresGiven, options = {}) => {
    checkOptions(options, CLASS_OPTIONS);
    checkLists({ truth: truthGiven, [name]: scoresGiven });
    const labels = labelsIn(truthGiven, 'truth');
    const hint = `The true classes come first, and the ${name} second, as numbers.`;
    const columns = isList(scoresGiven[0]) ? columnsIn(scoresGiven, name) : [numbersIn(scoresGiven, name, hint)];
    const weights = weightsIn(options.weights, truthGiven);
    // With a score for each class, only `classes` can say which is whose.
    const classes = classesIn([labels], options.classes, columns.length === 1 ? options.positive : undefined);
    if (classes.length === 1) throw oneClassOnly(metric.label, classes[0]);
    if (metric.needsTwoClasses) refuseMoreClasses(metric, classes);
    if (columns.length !== classes.length && (classes.length > 2 || columns.length > 1)) {
      throw invalidInput(
        `There are ${classes.length} classes, and each row of ${name} has ${counted(columns.length, 'value')}.`,
        'Give an array for each row, with a value for each class in ascending order, or in the order of "classes".',
      );
    }
    const probabilities = name === 'probabilities';
    if (probabilities) checkProbabilities(columns);
    let [truth, scores] = [positionsIn(labels, classes), columns];
    const stated = statedPositive(classes, options.positive);
    if (classes.length === 2) {
      const positive = stated ?? positiveOfScores(classes, truth, columns, weights);
      if (columns.length === 1) scores = [flipped(columns[0]), columns[0]];
      else if (positive === 0) scores = columns.toReversed();
      if (positive === 0) truth = flipped(truth);
    }
    const weight = weights ? sum(weights) : truth.length;
    const value = metric.of({ weight, ...scoreTotals({ truth, scores, probabilities, weights }, top) });
    if (typeof value === 'number') return value;
    throw oneClassOnly(metric.label, truthGiven[weights?.findIndex((one) => one > 0) ?? 0]);
  };
}

export const ofScores = (metric: Metric): OfScores => ofScored(metric, 'scores');
export const ofProbabilities = (metric: Metric): OfScores => ofScored(metric, 'probabilities');

export const ofTop =
  (metric: Metric): OfTop =>
  (truth, scores, options) => {
    checkOptions(options, ['top', ...CLASS_OPTIONS]);
    const { top, ...rest } = options ?? {};
    if (!(Number.isInteger(top) ? top > 0 : top > 0 && top < 1))
      throw invalidInput(
        `${metric.label} needs the length of the list: a whole number of rows, or a share below 1.`,
        'Add { top: 50 }.',
      );
    return ofScored(metric, 'scores', top)(truth, scores, rest);
  };
