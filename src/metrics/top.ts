// The top of the list: the rows with the highest scores.
import type { Bootstrap } from './bootstrap.js';
import type { Ranking } from './ranking.js';
import type { RankedRows } from './resampled-ranking.js';
import type { TopTotals } from './totals.js';

/** How many of `total` rows `top` means. A share may end in a part of a row. */
export const sizeOfTop = (top: number, total: number): number => Math.min(top < 1 ? top * total : top, total);

/** The positive rows among the first `size`. Rows that tie for the last place count in proportion, whatever their order. */
function hitsAmong(size: number, { truePositives, falsePositives }: Ranking): number {
  let [rows, hits] = [0, 0];
  for (let place = 0; place < truePositives.length; place++) {
    const next = truePositives[place] + falsePositives[place];
    if (next >= size) return hits + ((truePositives[place] - hits) * (size - rows)) / (next - rows);
    [rows, hits] = [next, truePositives[place]];
  }
  return hits;
}

export function topTotals(ranking: Ranking, top: number): TopTotals {
  const rows = sizeOfTop(top, ranking.positives + ranking.negatives);
  return { rows, hits: hitsAmong(rows, ranking), positives: ranking.positives };
}

/**
 * The positive rows at the top of each resample. A resample has more or fewer rows above the original cut than its top
 * holds. The difference is made up by rows from near the cut, at the rate of positives that those have.
 */
export function topHitDraws(ranked: RankedRows, top: number, bootstrap: Bootstrap): Float64Array {
  const { placeOfRow, sideOfRow, truePositives, falsePositives, positives, negatives } = ranked;
  const total = positives + negatives;
  const size = sizeOfTop(top, total);
  const upTo = (place: number): number => (place < 0 ? 0 : truePositives[place] + falsePositives[place]);
  const inside = truePositives.map((_, place) =>
    Math.min(Math.max((size - upTo(place - 1)) / (upTo(place) - upTo(place - 1)), 0), 1),
  );
  const [from, to] = [0.6 * size, Math.min(1.4 * size, total)];
  const rateAtCut = (hitsAmong(to, ranked) - hitsAmong(from, ranked)) / (to - from);
  const rows = bootstrap.totals((row) => inside[placeOfRow[row]]);
  return bootstrap
    .totals((row) => inside[placeOfRow[row]] * sideOfRow[row])
    .map((hits, at) => hits + rateAtCut * (sizeOfTop(top, bootstrap.weight[at]) - rows[at]));
}
