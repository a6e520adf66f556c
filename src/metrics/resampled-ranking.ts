// Ranking metrics over bootstrap resamples. Sorting every resample would take seconds on a large table. To first order,
// each of these metrics is a sum with one term for each row. So the rows are sorted once, and those terms are
// resampled.
import { countBelow } from '../numeric/stats.js';
import { type Bootstrap, ratio } from './bootstrap.js';
import { type Ranking, rank, rankedTotals } from './ranking.js';

export interface RankedRows extends Ranking {
  /** Each row's place among the distinct scores, highest first. */
  placeOfRow: Int32Array;
  /** 1 for a row of the positive class, otherwise 0. */
  sideOfRow: Float64Array;
}

/** Undefined unless the class and some other both occur. No weight may be 0. */
export function rankRows(
  scores: Float64Array,
  truth: Float64Array,
  positive: number,
  weights?: Float64Array,
): RankedRows | undefined {
  const ranking = rank(scores, truth, positive, weights);
  if (ranking.positives === 0 || ranking.negatives === 0) return undefined;
  const ascending = ranking.thresholds.toReversed();
  const placeOfRow = new Int32Array(scores.length);
  const sideOfRow = new Float64Array(scores.length);
  for (let row = 0; row < scores.length; row++) {
    placeOfRow[row] = ascending.length - 1 - countBelow(ascending, scores[row]);
    sideOfRow[row] = truth[row] === positive ? 1 : 0;
  }
  return { ...ranking, placeOfRow, sideOfRow };
}

/** In each resample, the mean of a value over the negative rows, and over the positive ones. */
function meansBySide({ sideOfRow }: RankedRows, values: Float64Array, bootstrap: Bootstrap): Float64Array[] {
  const sizes = bootstrap.counts(sideOfRow, 2);
  return bootstrap.counts(sideOfRow, 2, values).map((totals, side) => ratio(totals, sizes[side]));
}

/** AUC is the mean of DeLong's placement values over either class. */
export function areaDraws(ranked: RankedRows, bootstrap: Bootstrap): Float64Array {
  const { placeOfRow, sideOfRow, truePositives, falsePositives, positives, negatives } = ranked;
  const placements = new Float64Array(sideOfRow.length);
  for (let row = 0; row < placements.length; row++) {
    const place = placeOfRow[row];
    const others = sideOfRow[row] ? falsePositives : truePositives;
    const above = (others[place] + (place > 0 ? others[place - 1] : 0)) / 2;
    placements[row] = sideOfRow[row] ? 1 - above / negatives : above / positives;
  }
  const [ofNegatives, ofPositives] = meansBySide(ranked, placements, bootstrap);
  return ofPositives.map((value, i) => value + ofNegatives[i] - ofPositives[0]);
}

/** KS in each resample: the gap between the classes, at the score where the original rows have the widest gap. */
export function gapDraws(ranked: RankedRows, bootstrap: Bootstrap): Float64Array {
  const { placeOfRow, truePositives, falsePositives, positives, negatives } = ranked;
  const gaps = truePositives.map((hits, place) => hits / positives - falsePositives[place] / negatives);
  const widest = gaps.reduce((best, gap, place) => (Math.abs(gap) > Math.abs(gaps[best]) ? place : best), 0);
  const flagged = new Float64Array(placeOfRow).map((place) => (place <= widest ? 1 : 0));
  const [fallout, recall] = meansBySide(ranked, flagged, bootstrap);
  return recall.map((value, i) => (gaps[widest] < 0 ? fallout[i] - value : value - fallout[i]));
}

/**
 * The area under precision against recall. A row counts at its own rank, and changes the precision at every lower rank.
 */
export function precisionDraws(
  area: 'prAuc' | 'averagePrecision',
  ranked: RankedRows,
  bootstrap: Bootstrap,
): Float64Array {
  const { placeOfRow, sideOfRow, truePositives, falsePositives, positives } = ranked;
  const totals = rankedTotals(ranked);
  const effects = [0, 1].map(() => new Float64Array(truePositives.length));
  let [lost, gained] = [0, 0];
  for (let place = truePositives.length - 1; place >= 0; place--) {
    const called = truePositives[place] + falsePositives[place];
    const precision = truePositives[place] / called;
    const found = truePositives[place] - (place > 0 ? truePositives[place - 1] : 0);
    lost += (found * precision) / called;
    gained += (found * (1 - precision)) / called;
    effects[0][place] = -lost;
    effects[1][place] = gained + precision - Number(totals.averagePrecision);
  }
  const shifts = bootstrap.totals((row) => effects[sideOfRow[row]][placeOfRow[row]] / positives);
  return shifts.map((shift) => Number(totals[area]) + shift - shifts[0]);
}
