// From class scores to a decision: calibration, the threshold, and a scorecard's points.
import type { PointsScale } from '../../core/stage/estimator.js';
import { type ColumnSchema, isNumeric } from '../../core/table/columns.js';
import { type Column, markedAs, numberColumn } from '../../core/table/table.js';
import { type Calibration, MIN_PROBABILITY } from '../../metrics/calibration.js';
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
}

export interface Decision<Value = Float64Array> {
  /** The position of the predicted class. */
  predicted: Value;
  scores: Value[];
  probabilities: boolean;
  points?: Value;
}

export const defaultThreshold = (probabilities: boolean): number => (probabilities ? 0.5 : 0);

function calibrationOperations(calibration: Calibration): CurveOperation[] {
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

export const calibrate = (scores: Float64Array, calibration: Calibration): Float64Array =>
  ARRAY_MATH.apply(calibrationOperations(calibration), scores);

/**
 * With two classes, a row is positive when its score is above the threshold; `raw` then ends with the positive class's
 * score. With more, the class with the highest score wins.
 */
export function decideWith<Value>(
  math: ScoreMath<Value>,
  raw: readonly Value[],
  areMargins: boolean,
  { threshold, calibration, points }: ClassRule,
): Decision<Value> {
  const probabilities = !areMargins || calibration !== undefined;
  if (raw.length > 2) return { predicted: math.positionOfGreatest(raw), scores: [...raw], probabilities };
  const scores = calibration ? [math.apply(calibrationOperations(calibration), raw[raw.length - 1])] : [...raw];
  const predicted = math.isAbove(scores[scores.length - 1], threshold ?? defaultThreshold(probabilities));
  const decision: Decision<Value> = { predicted, scores, probabilities };
  if (points) decision.points = math.apply([line(points.factor, points.offset)], math.negativeLogOdds(raw));
  return decision;
}

/** The decision for rows in memory, with a score for each class. */
export function decide(raw: readonly Float64Array[], areMargins: boolean, rule: ClassRule): Decision {
  const decision = decideWith(ARRAY_MATH, raw, areMargins, rule);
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

export function decisionOutputs<Value>(
  { predicted, scores, probabilities, points }: Decision<Value>,
  classes: readonly string[],
  label: ColumnSchema,
): PredictionOutput<Value>[] {
  const columnsAt = (positions: Float64Array): Column[] => [classColumn('prediction', positions, classes, label)];
  const names = scoreNames(classes, probabilities);
  const group = names.length > 1 ? scoreKind(probabilities) : undefined;
  return [
    { position: predicted, count: classes.length, columnsAt },
    ...scores.slice(-names.length).map((value, at) => ({ name: names[at], value, group })),
    ...(points === undefined ? [] : [{ name: 'points', value: points }]),
  ];
}

export const decisionColumns = (decision: Decision, classes: readonly string[], label: ColumnSchema): Column[] =>
  outputColumns(decisionOutputs(decision, classes, label));
