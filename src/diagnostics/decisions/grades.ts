import { type GradeOutcome, gradeOutcomes, rowsByGrade, underestimated } from '../../metrics/grades/outcomes.js';
import type { Scored } from '../../metrics/metrics.js';
import { type ClassRule, calibrate } from '../../model/predict/decision.js';
import { gradesOutOfOrder, gradesTooLow } from '../../model/predict/grade-findings.js';
import { sigmoid, sum } from '../../numeric/stats.js';
import { gradeChart, gradeSentences, gradeTable, JEFFREYS_NOTE, probabilityRange } from '../../report/grades.js';
import { grouped, rounded } from '../../report/wording.js';
import type { RunSection, RunTable } from '../../runs/store/run-section.js';
import { scoredCheck } from '../check.js';
import { firstRepeat, pooledScores } from '../review/held-out.js';
import { tableFrom } from '../review/table-from.js';

/** The sums over a grade's rows that have an amount. */
type Losses = Record<'amount' | 'expected' | 'real', number>;

interface Graded {
  outcomes: GradeOutcome[];
  /** For a scorecard: the fewest points of each grade but the last. Null for a grade that no row can get. */
  minPoints?: (number | null)[];
  losses?: Losses[];
  isChosen: boolean;
  hasFolds: boolean;
  isWeighted: boolean;
  /** Set where a cluster sent only this many of the held-out rows. */
  sampled?: number;
}

/** Finds the fewest points whose probability, after calibration, is at most `upTo`. */
function fewestPoints(upTo: number, { points, calibration }: ClassRule): number | null {
  const probabilityAt = (logOdds: number): number =>
    calibration ? calibrate(Float64Array.of(sigmoid(logOdds)), calibration)[0] : sigmoid(logOdds);
  let [low, high] = [-25, 25];
  if (!points || probabilityAt(low) > upTo || probabilityAt(high) <= upTo) return null;
  for (let step = 0; step < 60; step++) {
    const middle = (low + high) / 2;
    [low, high] = probabilityAt(middle) > upTo ? [low, middle] : [middle, high];
  }
  return points.offset - points.factor * low;
}

function lossesOf({ truth, scores = [], weights }: Scored, amounts: Float64Array, rows: Int32Array): Losses {
  const known = Array.from(rows).filter((row) => !Number.isNaN(amounts[row]));
  const total = (chance: (row: number) => number): number =>
    sum(known.map((row) => chance(row) * amounts[row] * (weights?.[row] ?? 1)));
  return { amount: total(() => 1), expected: total((row) => scores[1][row]), real: total((row) => truth[row]) };
}

/** The scale in points, and the money in each grade. */
function scaleTable({ outcomes, minPoints, losses }: Graded): RunTable[] {
  if (!minPoints && !losses) return [];
  const pointsText = (at: number): string | null => {
    const isLast = at === outcomes.length - 1;
    const cut = minPoints?.[isLast ? at - 1 : at];
    return typeof cut === 'number' ? `${isLast ? 'under' : 'from'} ${cut.toFixed(2)}` : null;
  };
  const rows = outcomes.map(({ grade }, at) => [
    grade,
    probabilityRange(outcomes, at),
    ...(minPoints ? [pointsText(at)] : []),
    ...(losses
      ? [losses[at].amount, losses[at].expected, losses[at].real].map((one) =>
          grouped(Number(one.toFixed(one < 100 ? 2 : 0))),
        )
      : []),
    ...(losses ? [losses[at].amount > 0 ? rounded((100 * losses[at].expected) / losses[at].amount) : null] : []),
  ]);
  const columns = [
    'Grade',
    'Probability',
    ...(minPoints ? ['Points'] : []),
    ...(losses ? ['Amount', 'Expected loss', 'Real loss', 'Expected loss per 100'] : []),
  ];
  const title = `${minPoints && losses ? 'Points and money' : losses ? 'Money' : 'Points'} by grade`;
  const note =
    losses && 'The expected loss per 100 of the amount is what the price of a grade must cover for risk alone.';
  return [{ title, note, columns, rows }];
}

function describe(graded: Graded): RunSection[] {
  const { outcomes, isChosen, hasFolds, isWeighted, sampled } = graded;
  const [sentences, table] = [gradeSentences(outcomes), gradeTable(outcomes)];
  const notes = [
    JEFFREYS_NOTE,
    isChosen && 'The grades were chosen on out-of-fold predictions of the training rows.',
    hasFolds &&
      `The folds are pooled, and each is graded on the scale of the saved model.${isChosen ? ' That scale was chosen with these rows, so their order proves little: test it on other rows.' : ''}`,
    isWeighted &&
      'Shares and rates are by weight. The test counts as many rows as the weights are worth, which is fewer than there are.',
    sampled && `These figures are of a sample of ${grouped(sampled)} held-out rows.`,
  ];
  return [
    {
      title: 'Grades',
      text: sentences.join(' '),
      conclusions: sentences,
      charts: [gradeChart(outcomes)],
      tables: [{ title: 'Each grade against its outcomes', ...table }, ...scaleTable(graded)],
      notes: notes.filter((note) => typeof note === 'string'),
      summary: [table, ...sentences],
    },
  ];
}

export const grades = scoredCheck({
  type: 'grades',
  summary: 'Tests each rating grade against the outcomes of its held-out rows.',
  run(subject) {
    const { rule, tested, label, settings } = subject;
    const scale = rule?.grades;
    if (!scale || tested.length === 0) return undefined;
    const scored = pooledScores(subject);
    const { truth, weights, money: { amount } = {} } = scored;
    const outcomes = gradeOutcomes(scored, scale);
    const members = rowsByGrade(scored, scale);
    const result: Graded = {
      outcomes,
      minPoints: rule.points && scale.slice(0, -1).map(({ upTo }) => fewestPoints(upTo, rule)),
      losses: amount?.some(Number.isFinite) ? members.map((rows) => lossesOf(scored, amount, rows)) : undefined,
      ...{
        isChosen: typeof settings.grades === 'number',
        hasFolds: tested.length > 1,
        isWeighted: weights !== undefined,
      },
      sampled: truth.length < sum(firstRepeat(subject).map(({ rowCount }) => rowCount)) ? truth.length : undefined,
    };
    const table = tableFrom(outcomes, {
      grade: ({ grade }) => grade,
      rows: ({ rows }) => rows,
      predicted: ({ predicted }) => predicted,
      actual: ({ actual }) => actual,
      p_value: ({ pValue }) => pValue,
      weight: (_, at) => weights && sum(Array.from(members[at], (row) => weights[row])),
    });
    const areOwn = 'final' in subject;
    const of = {
      label: label.name,
      rows: areOwn ? 'the held-out rows' : 'these rows',
      rate: rule.calibration?.rate,
      areOwn,
    };
    const findings = [...gradesTooLow(underestimated(outcomes), of), ...gradesOutOfOrder(outcomes, of)];
    return { result, findings, adds: { tables: { grades: table } } };
  },
  describe,
});
