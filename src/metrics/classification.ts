import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { listOf } from '../core/errors.js';
import { sum } from '../numeric/stats.js';
import { approvalTotals } from './fairness/impact.js';
import { metricFinding } from './findings.js';
import { type Metrics, metricsOfTotals, type Scored } from './metrics.js';
import { areConstant, COST_KINDS, costsOfRows, type Policy } from './policy.js';
import { rank, rankedTotals } from './ranking.js';
import { topTotals } from './top.js';
import { type LossTotals, NO_WEIGHT, rankedClasses, type Totals, totalsOfConfusion } from './totals.js';

export const MIN_PROBABILITY = 1e-15;

/** Indexed by the actual class, then the predicted one. */
export function confusionMatrix({ truth, predicted, weights }: Scored, classCount: number): number[][] {
  const matrix = Array.from({ length: classCount }, () => new Array<number>(classCount).fill(0));
  for (let row = 0; row < truth.length; row++) matrix[truth[row]][predicted[row]] += weights ? weights[row] : 1;
  return matrix;
}

/** What one row adds to each loss. */
export function lossesOfRow(
  truth: Float64Array,
  scores: readonly Float64Array[],
): Record<keyof LossTotals, (row: number) => number> {
  const classes = rankedClasses(scores.length);
  return {
    logarithmic: (row) => -Math.log(Math.min(Math.max(scores[truth[row]][row], MIN_PROBABILITY), 1 - MIN_PROBABILITY)),
    squared(row) {
      let total = 0;
      for (const k of classes) total += (scores[k][row] - (truth[row] === k ? 1 : 0)) ** 2;
      return total;
    },
  };
}

/** What one row's mistake costs, where the rows have costs of their own. */
export function costOfRow(scored: Scored, { costs }: Policy): ((row: number) => number) | undefined {
  const own = areConstant(costs) ? undefined : costsOfRows(scored, costs);
  const { truth, predicted } = scored;
  return own && ((row) => (truth[row] === predicted[row] ? 0 : own[COST_KINDS[truth[row]]][row]));
}

function costTotals(scored: Scored, policy: Policy): Pick<Totals, 'costs' | 'costOfMistakes'> {
  if (areConstant(policy.costs)) return { costs: policy.costs };
  const costOf = costOfRow(scored, policy);
  const { truth, weights } = scored;
  return costOf ? { costOfMistakes: sum(truth.map((_, row) => costOf(row) * (weights ? weights[row] : 1))) } : {};
}

export function scoreTotals(
  { truth, scores, probabilities, weights }: Omit<Scored, 'predicted'>,
  topSize?: number,
): Pick<Totals, 'ranked' | 'top' | 'losses'> {
  if (!scores) return {};
  let top: Totals['top'];
  const ranked = rankedClasses(scores.length).map((k) => {
    const ranking = rank(scores[k], truth, k, weights);
    if (topSize && scores.length === 2) top = topTotals(ranking, topSize);
    return rankedTotals(ranking);
  });
  if (!probabilities) return { ranked, top };
  const { logarithmic, squared } = lossesOfRow(truth, scores);
  const losses = { logarithmic: 0, squared: 0 };
  for (let row = 0; row < truth.length; row++) {
    const weight = weights ? weights[row] : 1;
    losses.logarithmic += weight * logarithmic(row);
    losses.squared += weight * squared(row);
  }
  return { ranked, top, losses };
}

/** Says why any metric of this confusion matrix is null, and when a model has learned only one answer. */
export function warnOfConfusion(
  matrix: readonly (readonly number[])[],
  classes: readonly string[],
  notes: Notes,
  { costs }: Policy = {},
): void {
  const occurring = classes.filter((_, k) => sum(matrix[k]) > 0);
  const called = classes.filter((_, k) => matrix.some((counts) => counts[k] > 0));
  if (occurring.length === 0) raise(notes, metricFinding('metric.undefined', NO_WEIGHT, { subject: 'weights' }));
  if (occurring.length === 1) {
    const lost = classes.length === 2 && occurring[0] === classes[0] ? 'AUC and recall are' : 'AUC is';
    raise(
      notes,
      metricFinding(
        'metric.undefined',
        `The scored rows hold only class "${occurring[0]}", so ${lost} undefined. Hold out more rows, or use fewer folds.`,
        { subject: 'auc' },
      ),
    );
  }
  if (called.length === 1) {
    const lost = classes.length === 2 && called[0] === classes[0] ? ', so precision is undefined' : '';
    const advice = costs
      ? 'By the costs under `threshold`, that is the cheaper answer for every row. Check the costs, their units, and which class is positive.'
      : 'Try sampling, or a threshold such as "threshold: f1".';
    raise(
      notes,
      metricFinding('fit.class-never-predicted', `The model predicts only one class, "${called[0]}"${lost}. ${advice}`),
    );
  } else if (classes.length > 2 && occurring.some((name) => !called.includes(name))) {
    const missed = occurring.filter((name) => !called.includes(name));
    raise(
      notes,
      metricFinding(
        'fit.class-never-predicted',
        `The model never predicts ${listOf(missed)}; precision counts as 0 there.`,
      ),
    );
  }
}

export function classificationMetrics(
  scored: Scored,
  classes: readonly string[],
  notes: Notes,
  policy: Policy = {},
): Metrics {
  const confusion = confusionMatrix(scored, classes.length);
  warnOfConfusion(confusion, classes, notes, policy);
  return metricsOfTotals('classification', {
    ...totalsOfConfusion(confusion),
    ...scoreTotals(scored, policy.top),
    ...costTotals(scored, policy),
    approvals: approvalTotals(scored),
  });
}

/** What always answering with the training rows' class shares, and so their majority class, gives. */
export function majorityBaseline(
  truth: Float64Array,
  trainingCounts: readonly number[],
  weights?: Float64Array,
): Scored {
  const rows = sum(trainingCounts);
  return {
    truth,
    predicted: new Float64Array(truth.length).fill(trainingCounts.indexOf(Math.max(...trainingCounts))),
    scores: trainingCounts.map((count) => new Float64Array(truth.length).fill(count / rows)),
    probabilities: true,
    weights,
  };
}
