// Exact counts at any threshold, from the ranking of the held-out rows.
import type { Ranking } from '../../../metrics/ranking.js';
import { extent } from '../../../numeric/stats.js';
import type { Cut } from './api.js';

const MAX_STOPS = 1000;
/** Margins have long tails. The slider leaves out this share of the rows at each end. */
const TAIL = 0.002;

/** Where a cost is a column, entry `n` of `costs` is what the mistakes cost when the `n` highest scores are flagged. */
export type PricedRanking = Ranking & { costs?: Float64Array };

export function cutAt(ranking: PricedRanking, threshold: number): Cut {
  const { thresholds, positives, negatives } = ranking;
  let [above, end] = [0, thresholds.length];
  while (above < end) {
    const middle = (above + end) >>> 1;
    if (thresholds[middle] > threshold) above = middle + 1;
    else end = middle;
  }
  const [truePositives, falsePositives] = [
    ranking.truePositives[above - 1] ?? 0,
    ranking.falsePositives[above - 1] ?? 0,
  ];
  const [falseNegatives, trueNegatives] = [positives - truePositives, negatives - falsePositives];
  const cost = ranking.costs && { cost: ranking.costs[above] };
  return { threshold, truePositives, falsePositives, falseNegatives, trueNegatives, ...cost };
}

/** A number of few digits, near the middle, that is at least `from` and less than `below`. */
function shortWithin(from: number, below: number): number {
  for (let digits = 1; digits < 17; digits++) {
    const short = Number((from / 2 + below / 2).toPrecision(digits));
    if (short >= from && short < below) return short;
  }
  return from;
}

/** A threshold that flags the rows of the `count` highest scores. No probability's threshold flags a score of 0. */
export function thresholdFlagging({ thresholds }: Ranking, count: number, areProbabilities: boolean): number {
  const [lowestFlagged, highestOther] = [thresholds[count - 1], thresholds[count]];
  if (lowestFlagged === undefined) return areProbabilities ? 1 : Math.ceil(highestOther);
  if (highestOther === undefined) return areProbabilities ? 0 : Math.ceil(lowestFlagged) - 1;
  return shortWithin(highestOther, lowestFlagged);
}

export function cornersOf(ranking: PricedRanking, areProbabilities: boolean): Cut[] {
  const { thresholds, truePositives, falsePositives, costs } = ranking;
  const x = (count: number): number => (count ? falsePositives[count - 1] : 0);
  const y = (count: number): number => (count ? truePositives[count - 1] : 0);
  const most = thresholds.length - Number(areProbabilities && thresholds.at(-1) === 0);
  const cutFlagging = (count: number): Cut => cutAt(ranking, thresholdFlagging(ranking, count, areProbabilities));
  // With costs by row the cheapest cut need not be a corner, and no other costs can be typed.
  if (costs) return [cutFlagging(costs.indexOf(extent(costs.subarray(0, most + 1))[0]))];
  const hull = [0];
  for (let count = 1; count <= most; count++) {
    for (; hull.length > 1; hull.pop()) {
      const [a, b] = [hull[hull.length - 2], hull[hull.length - 1]];
      if ((y(b) - y(a)) * (x(count) - x(a)) > (y(count) - y(a)) * (x(b) - x(a))) break;
    }
    hull.push(count);
  }
  return hull.map(cutFlagging);
}

/** Round thresholds that span the scores, and the run's own threshold. */
export function stopsOf(ranking: PricedRanking, own: number, areProbabilities: boolean): Cut[] {
  const { thresholds, truePositives, falsePositives, positives, negatives } = ranking;
  const scoreAt = (share: number): number =>
    thresholds.find((_, at) => truePositives[at] + falsePositives[at] >= share * (positives + negatives)) ?? own;
  const low = areProbabilities ? 0 : Math.min(own, scoreAt(1 - TAIL));
  const high = Math.max(own, areProbabilities ? thresholds[0] : scoreAt(TAIL));
  const least = (high - low || 1) / MAX_STOPS;
  const power = Math.floor(Math.log10(least));
  const factor = [1, 2, 5].find((one) => Number(`${one}e${power}`) >= least) ?? 10;
  const step = factor * 10 ** power;
  const first = Math.floor(low / step) - Number(!areProbabilities);
  const count = Math.max(2, Math.ceil(high / step - 1e-9) - first + 1);
  return Array.from({ length: count }, (_, at) => cutAt(ranking, Number(`${(first + at) * factor}e${power}`)));
}
