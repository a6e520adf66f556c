import type { Book } from '../../metrics/book.js';
import { gradeOutcomes, rowsByGrade, underestimated } from '../../metrics/grades/outcomes.js';
import { type ClassRule, calibrate } from '../../model/predict/decision.js';
import { gradesOutOfOrder, gradesTooLow } from '../../model/predict/grade-findings.js';
import { sigmoid, sum } from '../../numeric/stats.js';
import { scoredCheck } from '../check.js';
import { pooledScores } from '../review/held-out.js';
import { tableFrom } from '../review/table-from.js';
import { basisOf, bookOf } from './book.js';
import { type Graded, type GradeLosses, gradesSection } from './grades-section.js';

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

function lossesOf({ truth, scores, weights }: Book, amounts: Float64Array, rows: Int32Array): GradeLosses {
  const known = Array.from(rows).filter((row) => !Number.isNaN(amounts[row]));
  const total = (chance: (row: number) => number): number =>
    sum(known.map((row) => chance(row) * amounts[row] * weights[row]));
  return { amount: total(() => 1), expected: total((row) => scores[1][row]), real: total((row) => truth[row]) };
}

export const grades = scoredCheck({
  type: 'grades',
  summary: 'Tests each rating grade against the outcomes of its held-out rows.',
  run(subject) {
    const { rule, tested, label, settings } = subject;
    const scale = rule?.grades;
    if (!scale || tested.length === 0) return undefined;
    const book = bookOf(subject);
    const scored = { ...pooledScores(subject), groups: book.groups };
    const { weights, money: { amount } = {} } = scored;
    const [outcomes, members] = [gradeOutcomes(scored, scale), rowsByGrade(scored, scale)];
    const result: Graded = {
      ...basisOf(subject),
      outcomes,
      minPoints: rule.points && scale.slice(0, -1).map(({ upTo }) => fewestPoints(upTo, rule)),
      losses: amount?.some(Number.isFinite) ? members.map((rows) => lossesOf(book, amount, rows)) : undefined,
      isChosen: typeof settings.grades === 'number',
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
    const rows = areOwn ? 'the held-out rows' : 'these rows';
    const of = { label: label.name, rows, rate: rule.calibration?.rate, areOwn };
    const findings = [...gradesTooLow(underestimated(outcomes), of), ...gradesOutOfOrder(outcomes, of)];
    return { result, findings, adds: { tables: { grades: table } } };
  },
  describe: gradesSection,
});
