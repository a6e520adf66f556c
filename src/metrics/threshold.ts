import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { metricFinding } from './findings.js';
import type { Ranking } from './ranking.js';
import type { Costs } from './totals.js';

export type ThresholdGoal = 'f1' | { precision: number } | { recall: number } | { top: number } | { cost: Costs };

/** Equal scores may keep the flagged share from its goal. A miss by more than this part of the goal is reported. */
const MAX_TOP_MISS = 0.2;

/** How well calling the top rows positive meets the goal; higher is better. Meeting a target beats any near miss. */
function merit(goal: ThresholdGoal, hits: number, falseAlarms: number, { positives, negatives }: Ranking): number {
  const precision = hits + falseAlarms > 0 ? hits / (hits + falseAlarms) : 0;
  const recall = hits / positives;
  if (goal === 'f1') return (2 * hits) / (hits + falseAlarms + positives);
  if ('cost' in goal) return -goal.cost.falsePositive * falseAlarms - goal.cost.falseNegative * (positives - hits);
  if ('top' in goal) return -Math.abs((hits + falseAlarms) / (positives + negatives) - goal.top);
  if ('precision' in goal) return precision >= goal.precision ? recall : precision - 1;
  return recall >= goal.recall ? precision : recall - 1;
}

/** A value that the chosen rows' scores lie above, midway to the next score. */
export function chooseThreshold(ranking: Ranking, goal: ThresholdGoal, notes: Notes): number {
  const { thresholds, truePositives, falsePositives, positives, negatives } = ranking;
  // The top of the list is never empty.
  const isTop = typeof goal === 'object' && 'top' in goal;
  let best = { point: -1, merit: isTop ? Number.NEGATIVE_INFINITY : merit(goal, 0, 0, ranking) };
  for (let point = 0; point < thresholds.length; point++) {
    const value = merit(goal, truePositives[point], falsePositives[point], ranking);
    if (value > best.merit) best = { point, merit: value };
  }
  if (typeof goal === 'object' && 'precision' in goal && best.merit < 0) {
    raise(
      notes,
      metricFinding(
        'fit.precision-not-reached',
        `No threshold reaches precision ${goal.precision} on the training rows. The one chosen reaches ${(best.merit + 1).toFixed(3)}.`,
      ),
    );
  }
  if (isTop && -best.merit > MAX_TOP_MISS * goal.top) {
    const share = (truePositives[best.point] + falsePositives[best.point]) / (positives + negatives);
    const message = `No threshold flags a share of ${goal.top} of the training rows, because they are too few or too many have the same score. The one chosen flags ${Number(share.toPrecision(2))}.`;
    raise(notes, metricFinding('fit.top-not-reached', message));
  }
  if (best.point < 0) return thresholds[0];
  const lowest = thresholds[best.point];
  const middle = (lowest + (thresholds[best.point + 1] ?? lowest - 1e-9 * (1 + Math.abs(lowest)))) / 2;
  return middle < lowest ? middle : thresholds[best.point + 1];
}
