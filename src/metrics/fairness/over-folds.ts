// The impact ratio under cross-validation. Each fold has a least ratio of its own, but their mean is biased low: in a
// small fold, some group is always unlucky. So the folds are pooled.
import { poolScored } from '../folds.js';
import type { Metrics, Scored } from '../metrics.js';
import {
  type ApprovalTotals,
  approvalRate,
  approvalTotals,
  type GroupTotals,
  type LeastRatio,
  leastRatio,
  ratioBetween,
} from './impact.js';

const totalsOf = (scored: Scored): ApprovalTotals[] => approvalTotals(scored) ?? [];

/** How far each fold of one repeat pulls the ratio, to first order (the delta method). The pulls add up to 0. */
function pullsOf(folds: readonly Scored[], { column, group, reference }: LeastRatio): number[] {
  const { totals: all } = totalsOf(poolScored(folds))[column];
  const ratio = ratioBetween(all[group], all[reference]);
  const surplus = (part: readonly GroupTotals[], at: number): number =>
    (part[at].approved - approvalRate(all[at]) * part[at].weight) / all[at].weight || 0;
  return folds.map((fold) => {
    const { totals } = totalsOf(fold)[column];
    const pull = (surplus(totals, group) - ratio * surplus(totals, reference)) / approvalRate(all[reference]);
    return Number.isFinite(pull) ? folds.length * pull : 0;
  });
}

/**
 * `metrics` gets the ratio of the pooled folds of the first repeat, as the table `fairness` has it. Each of `folds` gets a
 * linearised value. Their mean is that ratio, and their spread gives its interval and pairs it with other runs.
 */
export function pooledImpact(
  tested: readonly { metrics: Metrics; sample: Scored }[],
  repeats: number,
): { folds: Metrics[]; metrics: Metrics } {
  const [folds, samples] = [tested.map(({ metrics }) => metrics), tested.map(({ sample }) => sample)];
  if (!samples[0]?.protected) return { folds, metrics: {} };
  const count = samples.length / repeats;
  const ofRepeat = (repeat: number): Scored[] => samples.slice(repeat * count, (repeat + 1) * count);
  const least = leastRatio(totalsOf(poolScored(ofRepeat(0))));
  const pulls = least && count > 1 ? [...new Array(repeats).keys()].flatMap((at) => pullsOf(ofRepeat(at), least)) : [];
  return {
    folds: folds.map((fold, at) => ({ ...fold, impactRatio: least ? least.value + (pulls[at] ?? 0) : null })),
    metrics: { impactRatio: least?.value ?? null },
  };
}
