// The findings for grades that do not hold. A run, `evaluate` and `monitor` share them.
import { joinedWith } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { type GradeOutcome, reversalsOf, type TestedGrade } from '../../metrics/grades/outcomes.js';
import { predictFinding } from '../findings.js';
import { rateText } from './mean-off.js';

const MAX_TOLD = 3;

export interface GradeSubject {
  label: string;
  /** Names the rows, such as `the held-out rows`. */
  rows: string;
  /** The rate that the calibration is anchored to. */
  rate?: number;
  /** True if the rows come from the data that the model was trained on. */
  areOwn?: boolean;
}

/** Such as `grade A` or `grades A and C`. */
export const gradeNames = (grades: readonly GradeOutcome[]): string =>
  `${grades.length > 1 ? 'grades' : 'grade'} ${joinedWith(
    'and',
    grades.map(({ grade }) => grade),
  )}`;

export function gradesTooLow(
  grades: readonly TestedGrade[],
  { label, rows, rate, areOwn }: GradeSubject,
): RaisedFinding[] {
  if (grades.length === 0) return [];
  const figures = grades
    .slice(0, MAX_TOLD)
    .map(
      ({ grade, actual, predicted }) =>
        `${grade} has a bad rate of ${rateText(actual)} against ${rateText(predicted)} predicted`,
    );
  const anchor =
    rate === undefined
      ? ''
      : ` \`calibration.rate\` holds the mean probability at ${rateText(rate)}, which may be the reason.`;
  const message = `On ${rows}, the risk of ${gradeNames(grades)} is clearly higher than predicted: ${figures.join('; ')}.${anchor}`;
  // An anchor is meant to depart from the rate of the model's own data.
  const severity = anchor && areOwn ? 'info' : 'warning';
  return [predictFinding('calibration.grade-too-low', message, { columns: [label], severity })];
}

export function gradesOutOfOrder(outcomes: readonly GradeOutcome[], { label, rows }: GradeSubject): RaisedFinding[] {
  const pairs = reversalsOf(outcomes)
    .filter(({ isClear }) => isClear)
    .map(
      ({ safer, riskier }) =>
        `${safer.grade} has a bad rate of ${rateText(safer.actual)}, and the riskier ${riskier.grade} only ${rateText(riskier.actual)}`,
    );
  if (pairs.length === 0) return [];
  const message = `On ${rows}, the grades are clearly out of order: ${pairs.join('; ')}.`;
  return [predictFinding('calibration.grades-out-of-order', message, { columns: [label] })];
}
