// From class scores to a decision: calibration, the threshold, a scorecard's points, the grade and the expected loss.

import type { PointsScale } from '../../core/stage/estimator.js';
import { type ColumnSchema, isNumeric } from '../../core/table/columns.js';
import { type Column, markedAs, numberColumn } from '../../core/table/table.js';
import { type Calibration, MIN_PROBABILITY } from '../../metrics/calibration.js';
import { cutsOf, type Grade, type GradeScale } from '../../metrics/grades/scale.js';
import type { MistakeCosts, Money } from '../../metrics/policy.js';
import { costRule } from './money.js';
import {
  ARRAY_MATH,
  type CurveOperation,
  line,
  outputColumns,
  type PredictionOutput,
  type ScoreMath,
  scoresOfEachClass,
} from './outputs.js';

/** Each part applies only to two classes. */
export interface ClassRule {
  /** A row is positive when its calibrated score is above this. */
  threshold?: number;
  calibration?: Calibration;
  /** For a scorecard. Points come from the estimator's own probability, before calibration. */
  points?: PointsScale;
  /** In place of `threshold`, which is then only shown: a row with fewer points is positive. */
  minPoints?: number;
  /** In place of `threshold`: a row is positive when that has the lower expected cost. At least one cost is a column. */
  costs?: MistakeCosts;
  grades?: Grade[];
  /** The column of the money at risk. */
  amount?: string;
}

export interface Decision<Value = Float64Array> {
  /** The position of the predicted class. */
  predicted: Value;
  scores: Value[];
  probabilities: boolean;
  points?: Value;
  money?: Money<Value>;
}

export const defaultThreshold = (probabilities: boolean): number => (probabilities ? 0.5 : 0);

function curveOperations(calibration: Calibration): CurveOperation[] {
  if (calibration.method === 'isotonic') {
    return [{ kind: 'piecewise', input: 0, corners: calibration.scores, heights: calibration.probabilities }];
  }
  const logOdds: CurveOperation[] = [
    { kind: 'clamp', low: MIN_PROBABILITY, high: 1 - MIN_PROBABILITY },
    { kind: 'link', link: 'logit' },
  ];
  return [
    ...(calibration.input === 'margin' ? [] : logOdds),
    line(calibration.slope, calibration.intercept),
    { kind: 'inverseLink', link: 'logit' },
  ];
}

function calibrationOperations(calibration: Calibration): CurveOperation[] {
  const { floor } = calibration;
  return [...curveOperations(calibration), ...(floor ? [{ kind: 'clamp', low: floor, high: 1 } as const] : [])];
}

export const calibrate = (scores: Float64Array, calibration: Calibration): Float64Array =>
  ARRAY_MATH.apply(calibrationOperations(calibration), scores);

/** 1 where letting a row pass is expected to cost more than flagging it. */
function isWorthFlagging<Value>(
  math: ScoreMath<Value>,
  probability: Value,
  costs: MistakeCosts,
  money?: Money<Value>,
): Value {
  const expected = (chance: Value, kind: keyof MistakeCosts): Value => {
    const cost = costs[kind];
    if (typeof cost === 'number') return math.apply([line(cost, 0)], chance);
    return math.times(chance, math.notNegative(money?.[kind] as Value, costRule(cost)));
  };
  const ofMiss = expected(probability, 'falseNegative');
  return math.exceeds(ofMiss, expected(math.apply([line(-1, 1)], probability), 'falsePositive'));
}

/**
 * With two classes, a row is positive when its score is above the threshold; `raw` then ends with the positive class's
 * score. With more, the class with the highest score wins.
 */
export function decideWith<Value>(
  math: ScoreMath<Value>,
  raw: readonly Value[],
  areMargins: boolean,
  { threshold, calibration, points: scale, minPoints, costs }: ClassRule,
  money?: Money<Value>,
): Decision<Value> {
  const probabilities = !areMargins || calibration !== undefined;
  if (raw.length > 2) return { predicted: math.positionOfGreatest(raw), scores: [...raw], probabilities };
  const scores = calibration ? [math.apply(calibrationOperations(calibration), raw[raw.length - 1])] : [...raw];
  const score = scores[scores.length - 1];
  const points = scale && math.apply([line(scale.factor, scale.offset)], math.negativeLogOdds(raw));
  const predicted = costs
    ? isWorthFlagging(math, score, costs, money)
    : points !== undefined && minPoints !== undefined
      ? math.isAbove(math.apply([line(-1, 0)], points), -minPoints)
      : math.isAbove(score, threshold ?? defaultThreshold(probabilities));
  return { predicted, scores, probabilities, ...(points !== undefined && { points }), ...(money && { money }) };
}

/** The decision for rows in memory, with a score for each class. */
export function decide(raw: readonly Float64Array[], areMargins: boolean, rule: ClassRule, money?: Money): Decision {
  const decision = decideWith(ARRAY_MATH, raw, areMargins, rule, money);
  return { ...decision, scores: scoresOfEachClass(decision.scores) };
}

/** Turns class positions into the label's own values. */
export function classColumn(
  name: string,
  positions: Float64Array,
  classes: readonly string[],
  label: ColumnSchema,
): Column {
  const values = classes.map(Number);
  // A long id may have a numeric type and still not fit a double exactly.
  if (isNumeric(label.type) && values.every((value, k) => String(value) === classes[k])) {
    const numbers = positions.map((position) => values[position]);
    return markedAs(numberColumn(name, numbers), label);
  }
  return markedAs({ kind: 'text', name, codes: new Int32Array(positions), levels: classes }, label);
}

const scoreKind = (probabilities: boolean): string => (probabilities ? 'probability' : 'score');

/** The names of the score columns. Two classes have one, for the positive class; more have one each. */
export function scoreNames(classes: readonly string[], probabilities: boolean): string[] {
  const kind = scoreKind(probabilities);
  return classes.length === 2 ? [kind] : classes.map((name) => `${kind}_${name}`);
}

/** What the columns of a classification's predictions are named by. */
export interface ClassNaming {
  classes: readonly string[];
  label: ColumnSchema;
  grades?: GradeScale;
}

/** `grade` and `expected_loss`, where there are grades and an amount. */
export function riskOutputs<Value>(
  math: ScoreMath<Value>,
  probability: Value,
  grades?: GradeScale,
  amount?: Value,
): PredictionOutput<Value>[] {
  const outputs: PredictionOutput<Value>[] = [];
  if (grades) {
    const levels = grades.map(({ name }) => name);
    outputs.push({
      position: math.countBelow(cutsOf(grades), probability),
      count: grades.length,
      columnsAt: (positions) => [{ kind: 'text', name: 'grade', codes: new Int32Array(positions), levels }],
    });
  }
  if (amount !== undefined)
    outputs.push({ name: 'expected_loss', value: math.times(probability, amount), mayBeBlank: true });
  return outputs;
}

export function decisionOutputs<Value>(
  math: ScoreMath<Value>,
  { predicted, scores, probabilities, points, money }: Decision<Value>,
  { classes, label, grades }: ClassNaming,
): PredictionOutput<Value>[] {
  const columnsAt = (positions: Float64Array): Column[] => [classColumn('prediction', positions, classes, label)];
  const names = scoreNames(classes, probabilities);
  const group = names.length > 1 ? scoreKind(probabilities) : undefined;
  return [
    { position: predicted, count: classes.length, columnsAt },
    ...scores.slice(-names.length).map((value, at) => ({ name: names[at], value, group })),
    ...(points === undefined ? [] : [{ name: 'points', value: points }]),
    ...(probabilities ? riskOutputs(math, scores[scores.length - 1], grades, money?.amount) : []),
  ];
}

export const decisionColumns = (decision: Decision, naming: ClassNaming): Column[] =>
  outputColumns(decisionOutputs(ARRAY_MATH, decision, naming));
