// The score in use today as a rival: the same paired test that `assay compare` makes of two runs.
import { type NumberColumn, rowsWhere, takeValues } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import type { TwoClassScored } from '../../metrics/gains.js';
import { rank, rankedTotals } from '../../metrics/ranking.js';
import { mean, sum } from '../../numeric/stats.js';
import { estimate, pairedDifference, type Spread } from '../../runs/compare/intervals.js';
import type { Evaluation, RunRecord } from '../../runs/store/record.js';
import type { Rival } from '../../runs/store/review.js';

export interface RivalFold {
  scored: TwoClassScored;
  rival: NumberColumn;
}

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

/** `repeats` says how often the folds hold each row out. */
export function rivalOf(
  { experiment, context }: RunContext,
  evaluation: Evaluation,
  all: readonly RivalFold[],
  repeats: number,
): Rival | undefined {
  const { name } = all[0].rival;
  const both = all.map(({ scored, rival: { values } }) => {
    const rows = rowsWhere(values.length, (row) => !Number.isNaN(values[row]));
    return {
      model: rankedBy(scored.scores[1], scored, rows),
      rival: rankedBy(values, scored, rows),
      blanks: values.length - rows.length,
    };
  });
  const blanks = Math.round(sum(both.map((fold) => fold.blanks)) / repeats);
  context.count({
    step: 'evaluate',
    what: 'held-out rows with no baseline score left out of that comparison',
    column: name,
    count: blanks,
  });
  const areas = both.map(({ rival }) => totalsOf(rival).auc);
  const folds = both.filter((_, at) => areas[at] !== null);
  if (folds.length === 0) {
    context.warn(
      `The held-out rows that have the baseline "${name}" do not hold both classes, so it is not compared with the model.`,
    );
    return undefined;
  }
  const risky = mean(areas.filter((area) => area !== null)) < 0.5 ? 'low' : 'high';
  if (risky === 'low') for (const { rival } of folds) rival.scores.reverse();
  const [model, rival] = (['model', 'rival'] as const).map((side): { auc: number; ks: number; spread?: Spread } => {
    const totals = folds.map((fold) => totalsOf(fold[side]));
    const [auc, ks] = (['auc', 'ks'] as const).map((metric) => mean(totals.map((one) => one[metric] as number)));
    const record = {
      task: 'classification',
      config: experiment.settings,
      metrics: { auc },
      evaluation: { ...evaluation, folds: folds.length > 1 ? totals : undefined },
    } as unknown as RunRecord;
    return { auc, ks, spread: estimate(record, ['auc'], folds.length > 1 ? undefined : folds[0][side]).spreads.auc };
  });
  const interval = model.spread && rival.spread ? pairedDifference(model.spread, rival.spread).interval : null;
  return {
    column: name,
    risky,
    rows: Math.round(sum(folds.map((fold) => fold.model.truth.length)) / repeats),
    blanks,
    auc: { model: model.auc, rival: rival.auc },
    ks: { model: model.ks, rival: rival.ks },
    interval,
    verdict:
      interval && interval.low > 0 ? 'better' : interval && interval.high < 0 ? 'worse' : 'not clearly different',
  };
}
