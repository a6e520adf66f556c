// Tests a model's grades on the rows that it has scored since training.
import { type Notes, raise } from '../../core/context.js';
import { listOf } from '../../core/errors.js';
import { type GradeOutcome, gradeOutcomes, testedGrades, underestimated } from '../../metrics/grades/outcomes.js';
import type { GradeScale } from '../../metrics/grades/scale.js';
import { type Scored, takeScored } from '../../metrics/metrics.js';
import { type GradeSubject, gradeNames, gradesOutOfOrder, gradesTooLow } from '../../model/predict/grade-findings.js';

export interface WatchedGrades {
  /** Over all the periods. */
  all: GradeOutcome[];
  byPeriod: GradeOutcome[][];
}

/** `scored` has a truth of NaN where the outcome is not known. */
export function watchGrades(
  scale: GradeScale,
  scored: Scored,
  { names, members }: { names: readonly string[]; members: readonly Int32Array[] },
  subject: Omit<GradeSubject, 'rows'>,
  notes: Notes,
): WatchedGrades {
  const outcomesOf = (rows: Int32Array): GradeOutcome[] => gradeOutcomes(takeScored(scored, rows), scale);
  const all = outcomesOf(Int32Array.from(members.flatMap((rows) => [...rows])));
  const byPeriod = members.map(outcomesOf);
  const tables = byPeriod.filter((outcomes) => testedGrades(outcomes).length > 0).length;
  const failed = byPeriod.flatMap((outcomes, at) => {
    const grades = underestimated(outcomes, tables);
    return grades.length > 0 ? { period: names[at], grades } : [];
  });
  const overall = { ...subject, rows: 'the labelled rows of all periods' };
  const [whole] = gradesTooLow(underestimated(all), overall);
  // A bad period can hide among the good ones, so the latest is told if the whole holds.
  const latest = whole ? undefined : failed.pop();
  const [finding] = latest
    ? gradesTooLow(latest.grades, { ...subject, rows: `the rows of ${latest.period}` })
    : [whole];
  if (finding) {
    const others = failed.map(({ period, grades }) => `${period} (${gradeNames(grades)})`);
    const more = others.length > 0 && tables > 1 ? ` The test also fails in ${listOf(others, 4)}.` : '';
    raise(notes, { ...finding, message: finding.message + more });
  }
  raise(notes, ...gradesOutOfOrder(all, overall));
  return { all, byPeriod };
}
