// Compares the model with the incumbent, the score in use today, by the paired test of `assay compare`.

import type { NumberColumn } from '../../core/table/table.js';
import { metricFinding } from '../../metrics/findings.js';
import type { TwoClassScored } from '../../metrics/gains.js';
import type { Scored } from '../../metrics/metrics.js';
import { rank, rankedTotals } from '../../metrics/ranking.js';
import { mean, sum } from '../../numeric/stats.js';
import { adviceOnReading } from '../../report/verdict.js';
import { pairedDifference, type Spread } from '../../runs/compare/intervals.js';
import type { Incumbent } from '../../runs/store/review.js';
import { oncePer, type ScoredRun, scoredCheck } from '../check.js';
import { firstRepeat, joinFolds } from './held-out.js';
import { inputsFrom } from './inputs-from.js';
import { type PairedFolds, pairedFolds, spreadOf, verdictOf } from './paired.js';
import { comparePredictions, describeRival } from './rival-prediction.js';

const rankedBy = (risk: Float64Array, scored: Scored): TwoClassScored => ({
  ...scored,
  scores: [risk.map((score) => -score), risk],
});

const totalsOf = ({ scores, truth, weights }: TwoClassScored): ReturnType<typeof rankedTotals> =>
  rankedTotals(rank(scores[1], truth, 1, weights));

/** Undefined if the rows that have the incumbent's score lack a class. */
function compareRankings(column: string, paired: PairedFolds, subject: ScoredRun): Incumbent | undefined {
  const both = paired.folds.map(({ scored, rival }) => ({
    model: scored as TwoClassScored,
    incumbent: rankedBy(rival, scored),
  }));
  const areas = both.map((fold) => totalsOf(fold.incumbent).auc);
  const folds = both.filter((_, at) => areas[at] !== null);
  if (folds.length === 0) return undefined;
  const risky = mean(areas.filter((area) => area !== null)) < 0.5 ? 'low' : 'high';
  if (risky === 'low') for (const fold of folds) fold.incumbent.scores.reverse();
  const [model, other] = (['model', 'incumbent'] as const).map((side): { auc: number; ks: number; spread?: Spread } => {
    const totals = folds.map((fold) => totalsOf(fold[side]));
    const [auc, ks] = (['auc', 'ks'] as const).map((metric) => mean(totals.map((one) => one[metric] as number)));
    return {
      auc,
      ks,
      spread: spreadOf(
        subject,
        'auc',
        totals.map((one) => one.auc as number),
        folds[0][side],
      ),
    };
  });
  const interval = model.spread && other.spread ? pairedDifference(model.spread, other.spread).interval : null;
  return {
    column,
    risky,
    rows: Math.round(sum(folds.map((fold) => fold.model.truth.length)) / subject.repeats),
    blanks: paired.blanks,
    auc: { model: model.auc, rival: other.auc },
    ks: { model: model.ks, rival: other.ks },
    interval,
    verdict: verdictOf(interval, 'higher'),
  };
}

/** The baseline comes after the columns of `evaluate.by`. */
const positionOf = ({ settings }: ScoredRun): number => settings.evaluate?.by?.length ?? 0;

/** Once for each run, because it counts the rows that lack the incumbent's score. */
const rankingsOf = oncePer((subject: ScoredRun): Incumbent | undefined => {
  const at = positionOf(subject);
  return compareRankings(subject.tested[0].evaluated[at].name, pairedFolds(at, subject), subject);
});

/** The incumbent's score for the rows of `pooledScores`, and as a `risk` that is higher for the riskier. */
export function incumbentRisk(
  subject: ScoredRun,
): (Pick<Incumbent, 'column' | 'risky'> & { values: NumberColumn; risk: Float64Array }) | undefined {
  const found = subject.settings.evaluate?.baseline === undefined ? undefined : rankingsOf(subject);
  if (!found) return undefined;
  const { column, risky } = found;
  const values = joinFolds(firstRepeat(subject).map(({ evaluated }) => evaluated[positionOf(subject)])) as NumberColumn;
  return { column, risky, values, risk: risky === 'low' ? values.values.map((score) => -score) : values.values };
}

export const incumbent = scoredCheck({
  type: 'incumbent',
  summary: 'Compares a model with the score or the prediction in use today, which `evaluate.baseline` names.',
  findings: {
    'metric.baseline-is-feature': {
      severity: 'info',
      meaning:
        'The model reads the column under `evaluate.baseline`, or a column that prep computes from it. The comparison then shows what the other columns add to that score, and not whether the model could replace it.',
      hint: 'To compare the two apart, add the column to `ignore`.',
    },
  },
  async run(subject) {
    if (subject.settings.evaluate?.baseline === undefined || subject.tested.length === 0) return undefined;
    const at = positionOf(subject);
    const { name } = subject.tested[0].evaluated[at];
    const inputs = await inputsFrom(subject, name);
    const readAs = inputs.length > 0 ? inputs : undefined;
    const rival = subject.classes && rankingsOf(subject);
    const result = subject.classes ? undefined : comparePredictions(name, pairedFolds(at, subject), subject);
    if (!rival && !result) {
      const fault = subject.classes
        ? `The held-out rows that have the baseline "${name}" do not hold both classes`
        : `No held-out row has the baseline "${name}"`;
      const message = `${fault}, so it is not compared with the model.`;
      return {
        findings: [metricFinding('metric.undefined', message, { columns: [name], subject: 'evaluate.baseline' })],
      };
    }
    return {
      result: result && { ...result, readAs },
      findings: readAs && [
        { code: 'metric.baseline-is-feature' as const, message: adviceOnReading(name, inputs), columns: [name] },
      ],
      adds: rival && { review: { rival: { ...rival, ...(readAs && { readAs }) } } },
    };
  },
  describe: describeRival,
});
