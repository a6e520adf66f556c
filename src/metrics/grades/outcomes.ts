// Tests each grade against what happened to its rows.
import { rowsWhere, takeValues } from '../../core/table/table.js';
import { incompleteBeta, normalCdf } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';
import type { Interval } from '../intervals.js';
import type { Scored } from '../metrics.js';
import { effectiveRows, meanOf, shareOf, weighingOf } from '../segments.js';
import { type GradeScale, gradePositions } from './scale.js';

/** The chance of any false alarm, which all the tests of one report share. */
const RISK = 0.01;
/** With many rows even a small miss is significant. It matters where the real odds are this many times the predicted ones. */
const MIN_ODDS_RATIO = 1.2;
/** With one or two bads, the Jeffreys test rejects far more often than its level says. */
const MIN_BADS = 3;

/** Rates and shares are by weight. */
export interface GradeOutcome {
  grade: string;
  /** The greatest probability of the grade. */
  upTo: number;
  rows: number;
  /** Of all rows. */
  share: number;
  /** The rows whose outcome is known. */
  labelled: number;
  /** As many independent rows as would tell as much. Weights and groups make it less than `labelled`. */
  effectiveRows: number;
  /** The mean probability: of the labelled rows, if there are any. */
  predicted: number | null;
  /** The share of the labelled rows that are positive, and its 95% interval. */
  actual: number | null;
  interval: Interval | null;
  /** The one-sided Jeffreys test. A small value means that `predicted` is too low. */
  pValue: number | null;
}

export type GradedScores = Pick<Scored, 'truth' | 'scores' | 'weights' | 'groups'>;

/** How probable it is that the real rate is at most `predicted`, under the Jeffreys prior Beta(½, ½). */
export const jeffreysP = (bads: number, rows: number, predicted: number): number =>
  incompleteBeta(predicted, bads + 0.5, rows - bads + 0.5);

/** The rows of each grade. A row of weight 0 is no row. */
export function rowsByGrade({ scores = [], weights }: GradedScores, scale: GradeScale): Int32Array[] {
  const positions = gradePositions(scores[1], scale);
  return scale.map((_, at) => rowsWhere(positions.length, (row) => positions[row] === at && weights?.[row] !== 0));
}

type Test = Omit<GradeOutcome, 'grade' | 'upTo' | 'rows' | 'share'>;

function testOf(scored: GradedScores, all: Int32Array): Test {
  const labelled = all.filter((row) => !Number.isNaN(scored.truth[row]));
  const rows = labelled.length > 0 ? labelled : all;
  const part = weighingOf(scored, rows);
  const predicted = rows.length > 0 ? meanOf(takeValues(scored.scores?.[1] as Float64Array, rows), part).value : null;
  if (predicted === null || labelled.length === 0)
    return { labelled: 0, effectiveRows: 0, predicted, actual: null, interval: null, pValue: null };
  const truth = takeValues(scored.truth, rows);
  const { value: actual, variance } = meanOf(truth, part);
  // The rows of one customer go bad together, so they tell less than their number.
  const ofGroups = part.groups && (variance > 0 ? (actual * (1 - actual)) / variance : new Set(part.groups).size);
  const trials = Math.min(effectiveRows(part.weights), ofGroups || Number.POSITIVE_INFINITY);
  const pValue = jeffreysP(actual * trials, trials, Math.min(predicted, 1));
  const { interval } = shareOf(truth, part);
  return { labelled: labelled.length, effectiveRows: trials, predicted, actual, interval, pValue };
}

/** One outcome for each grade, even an empty one. The truth is NaN where it is not known. */
export function gradeOutcomes(scored: GradedScores, scale: GradeScale): GradeOutcome[] {
  const members = rowsByGrade(scored, scale);
  // New rows need no weight until their outcome is known.
  const sizes = members.map((rows) => sum(weighingOf(scored, rows).weights.filter((weight) => weight > 0)));
  return scale.map(({ name, upTo }, at) => ({
    ...{ grade: name, upTo, rows: members[at].length, share: sizes[at] / (sum(sizes) || 1) },
    ...testOf(scored, members[at]),
  }));
}

export type TestedGrade = GradeOutcome & Record<'predicted' | 'actual' | 'pValue', number>;

export const testedGrades = (outcomes: readonly GradeOutcome[]): TestedGrade[] =>
  outcomes.filter((one): one is TestedGrade => one.pValue !== null);

/** The grades that went bad clearly more often than predicted. `tables` is how many such tables are tested together. */
export function underestimated(outcomes: readonly GradeOutcome[], tables = 1): TestedGrade[] {
  const tested = testedGrades(outcomes);
  return tested.filter(
    ({ predicted, actual, effectiveRows: trials, pValue }) =>
      pValue < RISK / (tested.length * tables) &&
      Math.round(actual * trials) >= MIN_BADS &&
      actual * (1 - predicted) > MIN_ODDS_RATIO * predicted * (1 - actual),
  );
}

/** A grade that went bad more often than the next riskier one. */
export interface Reversal {
  safer: TestedGrade;
  riskier: TestedGrade;
  /** True if chance cannot explain it. */
  isClear: boolean;
}

export function reversalsOf(outcomes: readonly GradeOutcome[]): Reversal[] {
  const tested = testedGrades(outcomes);
  return tested.slice(1).flatMap((riskier, at) => {
    const safer = tested[at];
    if (safer.actual <= riskier.actual) return [];
    const [first, second] = [safer.effectiveRows, riskier.effectiveRows];
    const pooled = (safer.actual * first + riskier.actual * second) / (first + second);
    const z = (safer.actual - riskier.actual) / Math.sqrt(pooled * (1 - pooled) * (1 / first + 1 / second));
    const hasRows = Math.min(first, second) * Math.min(pooled, 1 - pooled) >= MIN_BADS;
    return { safer, riskier, isClear: hasRows && normalCdf(-z) < RISK / (tested.length - 1) };
  });
}
