import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { metricFinding } from './findings.js';
import type { Ranking } from './ranking.js';

export type ThresholdGoal =
  'f1' | { precision: number } | { recall: number } | { cost: { falsePositive: number; falseNegative: number } };

/** How well calling the top rows positive meets the goal; higher is better. Meeting a target beats any near miss. */
function merit(goal: ThresholdGoal, hits: number, falseAlarms: number, positives: number): number {
  const precision = hits + falseAlarms > 0 ? hits / (hits + falseAlarms) : 0;
  const recall = hits / positives;
  if (goal === 'f1') return (2 * hits) / (hits + falseAlarms + positives);
  if ('cost' in goal) return -goal.cost.falsePositive * falseAlarms - goal.cost.falseNegative * (positives - hits);
  if ('precision' in goal) return precision >= goal.precision ? recall : precision - 1;
  return recall >= goal.recall ? precision : recall - 1;
}

/** A value that the chosen rows' scores lie above, midway to the next score. */
export function chooseThreshold(ranking: Ranking, goal: ThresholdGoal, notes: Notes): number {
  const { thresholds, truePositives, falsePositives, positives } = ranking;
  let best = { point: -1, merit: merit(goal, 0, 0, positives) };
  for (let point = 0; point < thresholds.length; point++) {
    const value = merit(goal, truePositives[point], falsePositives[point], positives);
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
  if (best.point < 0) return thresholds[0];
  const lowest = thresholds[best.point];
  const middle = (lowest + (thresholds[best.point + 1] ?? lowest - 1e-9 * (1 + Math.abs(lowest)))) / 2;
  return middle < lowest ? middle : thresholds[best.point + 1];
}
