// The steps from an estimator's scores to the prediction columns. A task writes them once, against `ScoreMath`. A value
// is then an array in memory, an expression in SQL, or the name of a step in ONNX and JavaScript.

import { AssayError } from '../../core/errors.js';
import type { ScoreOperation } from '../../core/stage/operations.js';
import { type Column, numberColumn } from '../../core/table/table.js';
import { endsOf, type Limits } from '../../metrics/limits.js';
import type { Money } from '../../metrics/policy.js';
import { interpolate } from '../../numeric/isotonic.js';
import { countBelow, sigmoid } from '../../numeric/stats.js';

/** An operation from one number to one number. */
export type CurveOperation =
  | Extract<ScoreOperation, { kind: 'clamp' | 'piecewise' }>
  | { kind: 'link' | 'inverseLink'; link: 'logit' }
  | { kind: 'linear'; coefficients: [[number]]; intercepts: [number] };

export const line = (slope: number, intercept: number): CurveOperation => ({
  kind: 'linear',
  coefficients: [[slope]],
  intercepts: [intercept],
});

export interface ScoreMath<Value> {
  apply(operations: readonly CurveOperation[], value: Value): Value;
  /** 1 where the value is above the limit, and otherwise 0. */
  isAbove(value: Value, limit: number): Value;
  /** 1 where the first value is above the second, and otherwise 0. */
  exceeds(value: Value, other: Value): Value;
  /** The product, which is blank where either value is. */
  times(value: Value, other: Value): Value;
  /** How many of the ascending numbers are below the value. */
  countBelow(ascending: readonly number[], value: Value): Value;
  /** The value itself. Scoring fails with `message` where it is blank or negative. */
  notNegative(value: Value, message: string): Value;
  /** The position of the greatest value. The first wins a tie. */
  positionOfGreatest(values: readonly Value[]): Value;
  /** The log-odds of the negative class. The last probability is that of the positive class; an export has no other. */
  negativeLogOdds(probabilities: readonly Value[]): Value;
}

/** A regression's prediction, or an end of its interval, kept within the limits. */
export const limited = <Value>(math: ScoreMath<Value>, value: Value, limits: Limits | undefined): Value =>
  limits ? math.apply([{ kind: 'clamp', ...endsOf(limits) }], value) : value;

export interface NumberOutput<Value> {
  name: string;
  value: Value;
  /** A name shared by outputs that ONNX joins into one, such as the probabilities of three classes. */
  group?: string;
  /** True if some rows may have no value, as where an amount is blank. */
  mayBeBlank?: boolean;
}

/** Columns whose values are chosen by a position from 0 to `count - 1`, such as the name of a class. */
export interface ChoiceOutput<Value> {
  position: Value;
  count: number;
  columnsAt(positions: Float64Array): Column[];
}

export type PredictionOutput<Value> = NumberOutput<Value> | ChoiceOutput<Value>;

export interface Predicted<Value> {
  /** What the metrics take as the prediction: a quantity, or the position of a class or a cluster. */
  predicted: Value;
  /** One for each class. With two classes, the negative one's may be left out. */
  scores?: readonly Value[];
  /** True if `scores` are probabilities. */
  probabilities?: boolean;
  /** The costs and the amount that the decision read. */
  money?: Money<Value>;
  /** The prediction columns, in order. */
  outputs: PredictionOutput<Value>[];
}

/** The columns of a choice, with one row for each position. An export writes them as lookup tables. */
export const choicesOf = ({ count, columnsAt }: ChoiceOutput<unknown>): Column[] =>
  columnsAt(Float64Array.from({ length: count }, (_, position) => position));

export function outputColumns(outputs: readonly PredictionOutput<Float64Array>[]): Column[] {
  const columns: Column[] = [];
  for (const output of outputs) {
    if ('name' in output) columns.push(numberColumn(output.name, output.value));
    else columns.push(...output.columnsAt(output.position));
  }
  return columns;
}

function curveAt(operation: CurveOperation, x: number): number {
  switch (operation.kind) {
    case 'clamp':
      return Math.min(Math.max(x, operation.low), operation.high);
    case 'piecewise':
      return interpolate(operation.corners, operation.heights, x);
    case 'link':
      return Math.log(x / (1 - x));
    case 'inverseLink':
      return sigmoid(x);
    case 'linear':
      return operation.intercepts[0] + operation.coefficients[0][0] * x;
  }
}

export const ARRAY_MATH: ScoreMath<Float64Array> = {
  apply(operations, given) {
    const values = given.slice();
    for (const operation of operations)
      for (let row = 0; row < values.length; row++) values[row] = curveAt(operation, values[row]);
    return values;
  },

  isAbove(values, limit) {
    const flags = new Float64Array(values.length);
    for (let row = 0; row < flags.length; row++) flags[row] = values[row] > limit ? 1 : 0;
    return flags;
  },

  exceeds: (values, others) => values.map((value, row) => (value > others[row] ? 1 : 0)),
  times: (values, others) => values.map((value, row) => value * others[row]),
  countBelow: (ascending, values) => values.map((value) => countBelow(ascending, value)),

  notNegative(values, message) {
    const faulty = values.find((value) => !(value >= 0));
    if (faulty === undefined) return values;
    throw new AssayError('INVALID_DATA', `${message} A row has ${Number.isNaN(faulty) ? 'a blank' : faulty}.`, {
      hint: 'Correct those rows, or fill them in.',
    });
  },

  positionOfGreatest(values) {
    const best = new Float64Array(values[0].length);
    for (let k = 1; k < values.length; k++) {
      for (let row = 0; row < best.length; row++) if (values[k][row] > values[best[row]][row]) best[row] = k;
    }
    return best;
  },

  negativeLogOdds: ([negative, positive]) => negative.map((value, row) => Math.log(value / positive[row])),
};

/** Adds the negative class's probability, where only the positive one's is given. */
export const scoresOfEachClass = (scores: readonly Float64Array[]): Float64Array[] =>
  scores.length === 1 ? [scores[0].map((p) => 1 - p), scores[0]] : [...scores];
