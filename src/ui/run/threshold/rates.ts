// What follows from a confusion matrix.
import type { Costs } from '../../../metrics/totals.js';
import type { Counts, Cut } from '../../../serve/ui/threshold/api.js';

export const totalOf = (counts: Counts): number =>
  counts.truePositives + counts.falsePositives + counts.falseNegatives + counts.trueNegatives;

export const flaggedOf = (counts: Counts): number => counts.truePositives + counts.falsePositives;

export const costOf = (counts: Counts, costs: Costs): number =>
  counts.cost ?? counts.falsePositives * costs.falsePositive + counts.falseNegatives * costs.falseNegative;

const ratio = (part: number, whole: number): number | undefined => (whole > 0 ? part / whole : undefined);

export const ratesOf = (
  counts: Counts,
  costs: Costs,
): Record<'flagged' | 'precision' | 'recall' | 'cost', number | undefined> => ({
  flagged: ratio(flaggedOf(counts), totalOf(counts)),
  precision: ratio(counts.truePositives, flaggedOf(counts)),
  recall: ratio(counts.truePositives, counts.truePositives + counts.falseNegatives),
  cost: ratio(costOf(counts, costs), totalOf(counts)),
});

/** Of equally cheap cuts, the first. */
export const cheapestOf = (corners: readonly Cut[], costs: Costs): Cut =>
  corners.reduce((best, cut) => (costOf(cut, costs) < costOf(best, costs) ? cut : best));
