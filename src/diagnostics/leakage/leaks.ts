import { hasClasses, hasLabel, type LabelledTarget } from '../../core/stage/target.js';
import type { TrainingSet } from '../../core/stage/training-set.js';
import { takeTrainingRows } from '../../core/stage/training-set.js';
import { type Column, keepRows, type Table, takeValues } from '../../core/table/table.js';
import { rank, rankedTotals } from '../../metrics/ranking.js';
import { weightedMean } from '../../metrics/weighted.js';
import { createRandom } from '../../numeric/random.js';
import { countBelow, indexes, present, sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps, stepwise } from '../../numeric/steps.js';
import { type Bins, type OutOfFold, outOfFold } from './out-of-fold.js';

const MAX_ROWS = 4000;
export const MIN_ROWS = 40;
/** Among fewer groups than this, a column that is constant in each can line up with the label by chance. */
const MIN_GROUPS = 12;
const MAX_BINS = 64;
const SUSPICIOUS = 0.98;

export interface Leak {
  column: string;
  /** How well the column alone predicts rows that it was not fitted on. */
  evidence: string;
}

/** Each row's category or quantile. */
function binsOf(column: Column): Bins {
  if (column.kind === 'text') return { ofRow: column.codes.map((code) => code + 1), ordered: false };
  const { values } = column;
  const sorted = present(values).sort();
  const bins = Math.min(MAX_BINS, Math.ceil(values.length / 10));
  // Equal values share a bin, and a rare flag still gets its own.
  const tops: number[] = [];
  for (let i = 0; i < sorted.length && tops.length <= MAX_BINS; i++)
    if (sorted[i] !== sorted[i - 1]) tops.push(sorted[i]);
  const edges =
    tops.length <= MAX_BINS
      ? Float64Array.from(tops)
      : new Float64Array(bins - 1).map((_, bin) => sorted[Math.ceil(((bin + 1) * sorted.length) / bins) - 1]);
  const ofRow = indexes(values.length).map((row) =>
    Number.isNaN(values[row]) ? 0 : 1 + countBelow(edges, values[row]),
  );
  return { ofRow, ordered: true };
}

/** Returns a function that scores, from 0 to 1, how well a column's bins predict the labels. */
function scorerOf(
  target: LabelledTarget,
  { judged, predict }: OutOfFold,
  weights?: Float64Array,
): (bins: Bins) => number {
  const judgedWeights = weights && takeValues(weights, judged);
  if (!hasClasses(target)) {
    // Ranks, so that a few huge values neither hide a leak nor fake one.
    const sorted = target.values.toSorted();
    const ranks = target.values.map((value) => countBelow(sorted, value));
    const centre = weightedMean(ranks, weights);
    const variance =
      (weightedMean(
        ranks.map((value) => (value - centre) ** 2),
        weights,
      ) *
        ranks.length) /
      (ranks.length - 1);
    return (bins) => {
      const errors = predict(bins, ranks).map((value, i) => (value - ranks[judged[i]]) ** 2);
      return 1 - weightedMean(errors, judgedWeights) / variance;
    };
  }
  const classes = target.classes.length === 2 ? [1] : [...target.classes.keys()].slice(0, 10);
  const members = classes.map((k) => target.values.map((label) => (label === k ? 1 : 0)));
  const areaOf = (bins: Bins, member: Float64Array): number =>
    rankedTotals(rank(predict(bins, member), takeValues(member, judged), 1, judgedWeights)).auc ?? 0;
  return (bins) => Math.min(...members.map((member) => areaOf(bins, member)));
}

function isTooFewGroupsFor({ ofRow }: Bins, groups: Int32Array | undefined): boolean {
  if (!groups) return false;
  const binOfGroup = new Map<number, number>();
  for (let row = 0; row < groups.length && binOfGroup.size < MIN_GROUPS; row++) binOfGroup.set(groups[row], ofRow[row]);
  return binOfGroup.size < MIN_GROUPS && groups.every((group, row) => binOfGroup.get(group) === ofRow[row]);
}

/** Kish's effective sample size. */
const effectiveRows = (weights: Float64Array): number =>
  sum(weights) ** 2 / sum(weights.map((weight) => weight * weight));

/** The columns that predict the label almost perfectly on their own. Each is tested on rows that the experiment's split would hold out. */
export const findLeaks = stepwise(function* (
  data: TrainingSet<Table>,
  among: Int32Array = indexes(data.features.rowCount),
): Steps<Leak[]> {
  const counts = data.weightsAreCounts ? data.weights : undefined;
  const usable = counts ? keepRows(among, (row) => counts[row] > 0) : among;
  if (usable.length < MIN_ROWS) return [];
  const random = createRandom(0, 'leaks');
  const sample = takeTrainingRows(
    { ...data, weights: counts },
    keepRows(usable, () => random.next() * usable.length < MAX_ROWS),
  );
  yield;
  const { features, target, groups, times } = sample;
  if (!hasLabel(target)) return [];
  // When a few rows outweigh the rest, any column can look perfect by chance.
  const weights = sample.weights && effectiveRows(sample.weights) >= MIN_ROWS ? sample.weights : undefined;
  const strengthOf = scorerOf(target, outOfFold(features.rowCount, { groups, times, weights }), weights);
  yield;
  const leaks = yield* mapInSteps(features.columns, (column) => {
    const bins = binsOf(column);
    const strength = isTooFewGroupsFor(bins, groups) ? 0 : strengthOf(bins);
    const evidence = `${hasClasses(target) ? 'AUC' : 'R² of ranks'} ${strength.toFixed(3)}`;
    return strength >= SUSPICIOUS ? [{ column: column.name, evidence }] : [];
  });
  return leaks.flat();
});
