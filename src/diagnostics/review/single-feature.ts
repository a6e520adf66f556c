// A simple baseline for a model: the one feature that predicts best on the training rows.
import { hasClasses } from '../../core/stage/target.js';
import { type NumberColumn, takeValues } from '../../core/table/table.js';
import type { Selection } from '../../experiment/row-set.js';
import { truthOf } from '../../experiment/score.js';
import { fitCalibration } from '../../metrics/calibration.js';
import type { Scored } from '../../metrics/metrics.js';
import { rank, rankedTotals } from '../../metrics/ranking.js';
import { weightedMean } from '../../metrics/weighted.js';
import { decide } from '../../model/predict/decision.js';
import { median, present } from '../../numeric/stats.js';
import type { Steps } from '../../numeric/steps.js';

const MAX_ROWS = 50_000;

export interface SingleFeature {
  name: string;
  score(selection: Selection): Scored;
}

interface Candidate {
  /** Higher is better. */
  merit: number;
  fit(): (values: Float64Array) => Pick<Scored, 'predicted' | 'scores' | 'probabilities'>;
}

/** Scores a feature by its AUC, in either direction. A logistic curve on its logarithm gives probabilities that keep its order. */
function asRanking(values: Float64Array, truth: Float64Array, weights?: Float64Array): Candidate {
  const auc = rankedTotals(rank(values, truth, 1, weights)).auc ?? 0.5;
  const margins = (given: Float64Array): Float64Array =>
    given.map((value) => Math.sign(auc - 0.5) * Math.sign(value) * Math.log1p(Math.abs(value)));
  return {
    merit: Math.abs(auc - 0.5),
    fit() {
      const calibration = fitCalibration('platt', margins(values), truth, false, weights);
      return (given) => decide([margins(given).map((margin) => -margin), margins(given)], true, { calibration });
    },
  };
}

/** Scores a feature by the variance that a least-squares line explains. */
function asLine(values: Float64Array, truth: Float64Array, weights?: Float64Array): Candidate {
  const meanOf = (term: (value: number, row: number) => number): number => weightedMean(values.map(term), weights);
  const [centre, level] = [weightedMean(values, weights), weightedMean(truth, weights)];
  const covariance = meanOf((value, row) => (value - centre) * (truth[row] - level));
  const slope = covariance / meanOf((value) => (value - centre) ** 2);
  return {
    merit: slope * covariance,
    fit: () => (given) => ({ predicted: given.map((value) => level + slope * (value - centre)) }),
  };
}

/** Undefined with more than two classes, or where no numeric feature varies. A blank is replaced by the training median. */
export function* bestSingleFeature({ data, rows: all }: Selection): Steps<SingleFeature | undefined> {
  const { target, features } = data;
  if (hasClasses(target) && target.classes.length !== 2) return undefined;
  const rows = all.filter((_, at) => at % Math.ceil(all.length / MAX_ROWS) === 0);
  const { truth, weights } = truthOf({ data, rows });
  const judge = hasClasses(target) ? asRanking : asLine;
  let best: (Candidate & { name: string; valuesOf(selection: Selection): Float64Array }) | undefined;
  for (const [at, column] of features.columns.entries()) {
    yield;
    const known = column.kind === 'number' ? present(takeValues(column.values, rows)) : [];
    if (known.length === 0) continue;
    const fill = median(known);
    const valuesOf = (selection: Selection): Float64Array =>
      takeValues((selection.data.features.columns[at] as NumberColumn).values, selection.rows).map((value) =>
        Number.isFinite(value) ? value : fill,
      );
    const candidate = judge(valuesOf({ data, rows }), truth, weights);
    if (candidate.merit > (best?.merit ?? 0)) best = { ...candidate, name: column.name, valuesOf };
  }
  if (!best) return undefined;
  const { name, valuesOf } = best;
  const predict = best.fit();
  return { name, score: (selection) => ({ ...truthOf(selection), ...predict(valuesOf(selection)) }) };
}
