// From an estimator's output to the columns of `assay predict`.
import type { ScoreOperation } from '../../core/stage/operations.js';
import { type Column, cellAt } from '../../core/table/table.js';
import { type Calibration, MIN_PROBABILITY } from '../../metrics/calibration.js';
import type { ClassificationBody, RowBody } from '../../model/file/data.js';
import { clusterColumns } from '../../model/predict/clusters.js';
import { classColumn, defaultThreshold, scoreNames } from '../../model/predict/decision.js';
import type { NamedValue } from './columns.js';
import { extremeOf, oneIf, type Program } from './program.js';
import { writeScores } from './scores.js';

export interface ProgramResult extends NamedValue {
  /** Where these are given, the value is a position among them. */
  choices?: (string | number | null)[];
  /** For the score of one class among three or more: the name of them all. */
  group?: string;
}

const upTo = (count: number): Float64Array => Float64Array.from(new Array(count).keys());

const choice = (column: Column, count: number, value: string): ProgramResult => ({
  name: column.name,
  value,
  choices: Array.from({ length: count }, (_, row) => cellAt(column, row)),
});

function calibrationOperations(calibration: Calibration): ScoreOperation[] {
  if (calibration.method === 'isotonic') {
    return [{ kind: 'piecewise', input: 0, corners: calibration.scores, heights: calibration.probabilities }];
  }
  const logOdds: ScoreOperation[] = [
    { kind: 'clamp', low: MIN_PROBABILITY, high: 1 - MIN_PROBABILITY },
    { kind: 'link', link: 'logit' },
  ];
  return [
    ...(calibration.input === 'margin' ? [] : logOdds),
    { kind: 'linear', coefficients: [[calibration.slope]], intercepts: [calibration.intercept] },
    { kind: 'inverseLink', link: 'logit' },
  ];
}

/** As `decide` and `decisionColumns` do. */
function classResults(
  { classes, label, calibration, threshold, points }: ClassificationBody,
  scores: readonly string[],
  givesMargins: boolean,
  program: Program,
): ProgramResult[] {
  const areProbabilities = !givesMargins || calibration !== undefined;
  const names = scoreNames(classes, areProbabilities);
  const prediction = (position: string): ProgramResult =>
    choice(classColumn('prediction', upTo(classes.length), classes, label), classes.length, position);
  if (classes.length !== 2) {
    const group = areProbabilities ? 'probability' : 'score';
    const each = names.map((name, k) => ({ name, value: scores[k], group }));
    return [prediction(extremeOf('greatest', scores, program).position), ...each];
  }
  const raw = scores[scores.length - 1];
  const [positive] = writeScores(calibration ? calibrationOperations(calibration) : [], [raw], program);
  const isPositive = program.step('Less', threshold ?? defaultThreshold(areProbabilities), positive);
  const results = [prediction(oneIf(isPositive, program)), { name: names[0], value: positive }];
  if (!points) return results;
  const logOdds = program.step('Log', program.step('Div', program.step('Sub', 1, raw), raw));
  const value = program.step('Add', points.offset, program.step('Mul', points.factor, logOdds));
  return [...results, { name: 'points', value }];
}

export function writeResults(
  body: RowBody,
  scores: readonly string[],
  givesMargins: boolean,
  program: Program,
): ProgramResult[] {
  if (body.task === 'classification') return classResults(body, scores, givesMargins, program);
  if (body.task === 'regression') return [{ name: 'prediction', value: scores[0] }];
  const { length } = body.ranks;
  return clusterColumns(upTo(length), body).map((column) => choice(column, length, scores[0]));
}
