// The report's section on rating grades.
import type { GradeOutcome } from '../../metrics/grades/outcomes.js';
import { gradeChart, gradeSentences, gradeTable, JEFFREYS_NOTE, probabilityRange } from '../../report/grades.js';
import { grouped, money } from '../../report/wording.js';
import type { RunSection, RunTable } from '../../runs/store/run-section.js';
import { type Basis, said } from './book.js';

/** The totals over a grade's rows that have an amount. */
export type GradeLosses = Record<'amount' | 'expected' | 'real', number>;

export interface Graded extends Basis {
  outcomes: GradeOutcome[];
  /** For a scorecard: the fewest points of each grade but the last. Null where no number of points parts two grades. */
  minPoints?: (number | null)[];
  losses?: GradeLosses[];
  isChosen: boolean;
}

function pointsText(minPoints: readonly (number | null)[], at: number): string | null {
  const isLast = at === minPoints.length;
  const cut = minPoints[isLast ? at - 1 : at];
  return typeof cut === 'number' ? `${isLast ? 'under' : 'from'} ${cut.toFixed(2)}` : null;
}

const lossCells = ({ amount, expected, real }: GradeLosses): (string | null)[] => [
  ...[amount, expected, real].map(money),
  amount > 0 ? ((100 * expected) / amount).toFixed(2) : null,
];

function scaleTables({ outcomes, minPoints, losses }: Graded): RunTable[] {
  if (!minPoints && !losses) return [];
  const columns = [
    ...['Grade', 'Probability', ...said(minPoints && 'Points')],
    ...(losses ? ['Amount', 'Expected loss', 'Real loss', 'Expected loss per 100'] : []),
  ];
  const rows = outcomes.map(({ grade }, at) => [
    ...[grade, probabilityRange(outcomes, at)],
    ...(minPoints ? [pointsText(minPoints, at)] : []),
    ...(losses ? lossCells(losses[at]) : []),
  ]);
  const title = `${minPoints && losses ? 'Points and money' : losses ? 'Money' : 'Points'} by grade`;
  const note =
    losses && 'The expected loss per 100 of the amount is what the price of a grade must cover for risk alone.';
  return [{ title, note, columns, rows }];
}

const notesOf = ({ isChosen, folds, isWeighted, sample, losses }: Graded): string[] =>
  said(
    JEFFREYS_NOTE,
    isChosen && 'The grades were chosen on out-of-fold predictions of the training rows.',
    folds > 1 && 'The folds are pooled, and each is graded on the scale of the saved model.',
    folds > 1 &&
      isChosen &&
      'That scale was chosen with these rows, so their order proves little. Test it on other rows.',
    isWeighted && 'Shares and rates are by weight. The test uses the effective number of rows, which is smaller.',
    sample &&
      `The test is of a sample of ${grouped(sample.rows)} rows.${losses ? ` The money is scaled up to all ${grouped(sample.of)} held-out rows.` : ''}`,
  );

export function gradesSection(graded: Graded): RunSection[] {
  const { outcomes } = graded;
  const [sentences, table] = [gradeSentences(outcomes), gradeTable(outcomes)];
  return [
    {
      title: 'Grades',
      text: sentences.join(' '),
      conclusions: sentences,
      charts: [gradeChart(outcomes)],
      tables: [{ title: 'Each grade against its outcomes', ...table }, ...scaleTables(graded)],
      notes: notesOf(graded),
      summary: [table, ...sentences],
    },
  ];
}
