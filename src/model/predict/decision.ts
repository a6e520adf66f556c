import type { ColumnSchema } from '../../core/table/columns.js';
import { isNumeric } from '../../core/table/columns.js';
import { type Column, numberColumn } from '../../core/table/table.js';
import { calibrate } from '../../metrics/calibration.js';
import type { ClassificationBody } from '../file/data.js';

export interface Decision {
  /** Class positions. */
  predicted: Float64Array;
  scores: Float64Array[];
  probabilities: boolean;
  /** Of a scorecard. */
  points?: Float64Array;
}

export const defaultThreshold = (probabilities: boolean): number => (probabilities ? 0.5 : 0);

/** Of two classes, the positive one when its score is above the threshold; of more, the first with the highest score. */
export function decide(
  raw: Float64Array[],
  givesMargins: boolean,
  { threshold, calibration, points: scale }: Pick<ClassificationBody, 'threshold' | 'calibration' | 'points'>,
): Decision {
  const probabilities = !givesMargins || calibration !== undefined;
  const predicted = new Float64Array(raw[0].length);
  if (raw.length !== 2) {
    for (let k = 1; k < raw.length; k++) {
      for (let row = 0; row < predicted.length; row++) if (raw[k][row] > raw[predicted[row]][row]) predicted[row] = k;
    }
    return { predicted, scores: raw, probabilities };
  }
  const positive = calibration ? calibrate(raw[1], calibration) : raw[1];
  const limit = threshold ?? defaultThreshold(probabilities);
  for (let row = 0; row < predicted.length; row++) predicted[row] = positive[row] > limit ? 1 : 0;
  const points = scale && raw[0].map((good, row) => scale.offset + scale.factor * Math.log(good / raw[1][row]));
  return {
    predicted,
    scores: calibration ? [positive.map((p) => 1 - p), positive] : raw,
    probabilities,
    ...(points && { points }),
  };
}

/** Class positions as the label's own values. */
export function classColumn(
  name: string,
  positions: Float64Array,
  classes: readonly string[],
  label: ColumnSchema,
): Column {
  const values = classes.map(Number);
  // A long id may be typed as a number and still not survive a double.
  if (isNumeric(label.type) && values.every((value, k) => String(value) === classes[k])) {
    return numberColumn(
      name,
      positions.map((position) => values[position]),
    );
  }
  return { kind: 'text', name, codes: new Int32Array(positions), levels: classes };
}

/** The names of the columns for the last class scores: of two classes, the positive one's; of more, each one's. */
export function scoreNames(classes: readonly string[], probabilities: boolean): string[] {
  const kind = probabilities ? 'probability' : 'score';
  return classes.length === 2 ? [kind] : classes.map((name) => `${kind}_${name}`);
}

export function decisionColumns(
  { predicted, scores, probabilities, points }: Decision,
  classes: readonly string[],
  label: ColumnSchema,
): Column[] {
  const prediction = classColumn('prediction', predicted, classes, label);
  const names = scoreNames(classes, probabilities);
  return [
    prediction,
    ...scores.slice(-names.length).map((values, at) => numberColumn(names[at], values)),
    ...(points ? [numberColumn('points', points)] : []),
  ];
}
