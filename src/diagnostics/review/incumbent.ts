// Compares the model with the incumbent, the score in use today, by the paired test of `assay compare`.

import { type NumberColumn, rowsWhere, takeValues } from '../../core/table/table.js';
import { metricFinding } from '../../metrics/findings.js';
import type { TwoClassScored } from '../../metrics/gains.js';
import { rank, rankedTotals } from '../../metrics/ranking.js';
import { mean, sum } from '../../numeric/stats.js';
import { estimate, pairedDifference, type Spread } from '../../runs/compare/intervals.js';
import type { RunRecord } from '../../runs/store/record.js';
import type { Incumbent } from '../../runs/store/review.js';
import { type ScoredRun, scoredCheck } from '../check.js';

/** Some of the rows, ranked by `risk`. */
function rankedBy(
  risk: Float64Array,
  { truth, predicted, weights, groups }: TwoClassScored,
  rows: Int32Array,
): TwoClassScored {
  const scores = takeValues(risk, rows);
  return {
    truth: takeValues(truth, rows),
    predicted: takeValues(predicted, rows),
    scores: [scores.map((score) => -score), scores],
    weights: weights && takeValues(weights, rows),
    groups: groups && rows.map((row) => groups[row]),
  };
}

const totalsOf = ({ scores, truth, weights }: TwoClassScored): ReturnType<typeof rankedTotals> =>
  rankedTotals(rank(scores[1], truth, 1, weights));

/** `position` is that of the incumbent's score among the evaluated columns. Undefined if its rows lack a class. */
function compareWith(
  position: number,
  { settings, context, evaluation, tested, repeats }: ScoredRun,
): Incumbent | undefined {
  const { name } = tested[0].evaluated[position];
  const both = tested.map(({ sample, evaluated }) => {
    const [scored, { values }] = [sample as TwoClassScored, evaluated[position] as NumberColumn];
    const rows = rowsWhere(values.length, (row) => !Number.isNaN(values[row]));
    return {
      model: rankedBy(scored.scores[1], scored, rows),
      incumbent: rankedBy(values, scored, rows),
      blanks: values.length - rows.length,
    };
  });
  const blanks = Math.round(sum(both.map((fold) => fold.blanks)) / repeats);
  context.count({
    step: 'evaluate',
    what: 'held-out rows with no baseline score left out of that comparison',
    one: 'held-out row with no baseline score left out of that comparison',
    column: name,
    count: blanks,
  });
  const areas = both.map((fold) => totalsOf(fold.incumbent).auc);
  const folds = both.filter((_, at) => areas[at] !== null);
  if (folds.length === 0) return undefined;
  const risky = mean(areas.filter((area) => area !== null)) < 0.5 ? 'low' : 'high';
  if (risky === 'low') for (const fold of folds) fold.incumbent.scores.reverse();
  const [model, other] = (['model', 'incumbent'] as const).map((side): { auc: number; ks: number; spread?: Spread } => {
    const totals = folds.map((fold) => totalsOf(fold[side]));
    const [auc, ks] = (['auc', 'ks'] as const).map((metric) => mean(totals.map((one) => one[metric] as number)));
    const record = {
      task: settings.task,
      config: settings,
      metrics: { auc },
      evaluation: { ...evaluation, folds: folds.length > 1 ? totals : undefined },
    } as unknown as RunRecord;
    return { auc, ks, spread: estimate(record, ['auc'], folds.length > 1 ? undefined : folds[0][side]).spreads.auc };
  });
  const interval = model.spread && other.spread ? pairedDifference(model.spread, other.spread).interval : null;
  return {
    column: name,
    risky,
    rows: Math.round(sum(folds.map((fold) => fold.model.truth.length)) / repeats),
    blanks,
    auc: { model: model.auc, rival: other.auc },
    ks: { model: model.ks, rival: other.ks },
    interval,
    verdict:
      interval && interval.low > 0 ? 'better' : interval && interval.high < 0 ? 'worse' : 'not clearly different',
  };
}

export const incumbent = scoredCheck({
  type: 'incumbent',
  summary: 'Compares a two-class model with the score in use today, which `evaluate.baseline` names.',
  run(subject) {
    const { by = [], baseline } = subject.settings.evaluate ?? {};
    if (baseline === undefined) return undefined;
    const comparison = compareWith(by.length, subject);
    if (comparison) return { adds: { review: { rival: comparison } } };
    const { name } = subject.tested[0].evaluated[by.length];
    const message = `The held-out rows that have the baseline "${name}" do not hold both classes, so it is not compared with the model.`;
    return {
      findings: [metricFinding('metric.undefined', message, { columns: [name], subject: 'evaluate.baseline' })],
    };
  },
});
