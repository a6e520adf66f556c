// The table, chart and sentences of rating grades. A run's report and a monitoring share them.
import { counted } from '../core/errors.js';
import { type GradeOutcome, reversalsOf, testedGrades, underestimated } from '../metrics/grades/outcomes.js';
import { gradeNames } from '../model/predict/grade-findings.js';
import { rateText } from '../model/predict/mean-off.js';
import { sum } from '../numeric/stats.js';
import type { RunChart, RunTable } from '../runs/store/run-section.js';
import { capitalised, grouped, percent, pValueText, range } from './wording.js';

export const JEFFREYS_NOTE =
  'The p-value is that of the one-sided Jeffreys test: a small one means that the grade went bad more often than predicted. Of 20 sound grades, about one is under 0.05 by chance. So a grade is marked only if its p-value is under 0.01 divided by the number of grades, its real odds are at least a fifth above the predicted ones, and it has at least three bads. The test takes defaults to be independent, so a bad year can fail a sound scale.';

/** An end is shown with all its digits, because it is the rule itself. */
const endText = (probability: number): string => `${Number((100 * probability).toPrecision(10))}%`;

export const probabilityRange = (grades: readonly { upTo: number }[], at: number): string =>
  at > 0 && at === grades.length - 1 ? `above ${endText(grades[at - 1].upTo)}` : `up to ${endText(grades[at].upTo)}`;

/** Columns that say nothing of these rows are left out. */
export function gradeTable(outcomes: readonly GradeOutcome[]): RunTable {
  const marked: readonly GradeOutcome[] = underestimated(outcomes);
  const isPartlyLabelled = outcomes.some(({ rows, labelled }) => labelled < rows) && testedGrades(outcomes).length > 0;
  const all: [string, (one: GradeOutcome, at: number) => string | false | null][] = [
    ['Grade', ({ grade }) => grade],
    ['Probability', (_, at) => probabilityRange(outcomes, at)],
    ['Rows', ({ rows }) => grouped(rows)],
    ['Share', ({ share }) => percent(share)],
    ['Labelled', ({ labelled }) => isPartlyLabelled && grouped(labelled)],
    ['Predicted', ({ predicted }) => predicted !== null && rateText(predicted)],
    ['Bad rate', ({ actual }) => actual !== null && rateText(actual)],
    ['95% interval', ({ interval }) => interval && range(interval, rateText)],
    ['p-value', ({ pValue }) => pValue !== null && pValueText(pValue)],
    ['Test', (one) => marked.includes(one) && 'riskier than predicted'],
  ];
  const columns = all.filter(([, cell]) => outcomes.some(cell));
  return {
    columns: columns.map(([heading]) => heading),
    rows: outcomes.map((one, at) =>
      columns.map(([heading, cell]) => cell(one, at) || (heading === 'Test' ? '' : null)),
    ),
  };
}

export function gradeChart(outcomes: readonly GradeOutcome[]): RunChart {
  const pointsOf = (key: 'predicted' | 'actual'): number[][] =>
    outcomes.flatMap((one, at) => (one[key] === null ? [] : [[at, one[key]]]));
  return {
    kind: 'line',
    title: 'Bad rate by grade',
    note: 'In a sound scale both lines rise, and they stay close together.',
    xNames: outcomes.map(({ grade }) => grade),
    ...{ x: 'Grade', y: 'Bad rate', percent: ['y'] },
    series: [
      { name: 'Predicted', points: pointsOf('predicted') },
      { name: 'Real', points: pointsOf('actual') },
    ],
  };
}

/** With fewer bads than this in all, to find nothing says little. */
const FEW_BADS = 30;

function orderSentence(outcomes: readonly GradeOutcome[]): string {
  const tested = testedGrades(outcomes);
  const [first, last] = [tested[0], tested[tested.length - 1]];
  if (first === last)
    return `All labelled rows are in ${gradeNames(tested)}, with a bad rate of ${rateText(first.actual)}.`;
  const span = `from ${rateText(first.actual)} in grade ${first.grade} to ${rateText(last.actual)} in grade ${last.grade}`;
  const reversals = reversalsOf(outcomes);
  if (reversals.length === 0) return `The bad rate ${last.actual > first.actual ? 'rises' : 'runs'} ${span}.`;
  const clear = reversals.filter(({ isClear }) => isClear);
  const [{ safer, riskier }, ...others] = clear.length > 0 ? clear : reversals;
  const more =
    others.length > 0 ? `, and ${counted(others.length, 'other pair is', 'other pairs are')} out of order too` : '';
  const pair = `${safer.grade} has a higher one than ${riskier.grade}${more}`;
  return `The bad rate runs ${span}. ${capitalised(`grade ${pair}`)}, ${clear.length > 0 ? 'by more than chance explains' : 'which chance can explain'}.`;
}

/** Whether the grades are in order, and whether they hold. Empty if no outcome is known. */
export function gradeSentences(outcomes: readonly GradeOutcome[]): string[] {
  const tested = testedGrades(outcomes);
  if (tested.length === 0) return [];
  const marked = underestimated(outcomes);
  const bads = sum(tested.map(({ actual, effectiveRows }) => actual * effectiveRows));
  const doubt = bads < FEW_BADS ? ', but with so few bads only a large miss would show' : '';
  const verdict =
    marked.length > 0
      ? `${capitalised(gradeNames(marked))} went bad clearly more often than predicted.`
      : `No grade went bad clearly more often than predicted${doubt}.`;
  return [`${orderSentence(outcomes)} ${verdict}`];
}
