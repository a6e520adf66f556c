// Predicts membership of one group from binned features. Each row is predicted by what the other folds show, so a feature
// with many values gains nothing from them.
import { type Column, rowsWhere, takeValues } from '../../core/table/table.js';
import { countBelow, present, sum } from '../../numeric/stats.js';
import { rank, rankedTotals } from '../ranking.js';

export const FOLDS = 5;
const MAX_BINS = 32;
/** A bin's effect is shrunk as if it had this many more rows with no effect. */
const PRIOR_ROWS = 5;
/** The additive model takes at most this many features, each of which stands out from noise by `MIN_SIGNAL` deviations. */
const [MAX_TERMS, MIN_SIGNAL, SWEEPS] = [20, 2, 4];

export interface Binned {
  /** Each row's bin, from 0. */
  bins: Int32Array;
  count: number;
}

export interface Membership {
  /** 1 for the rows of the group. */
  truth: Float64Array;
  /** Their mean is 1. */
  weights: Float64Array;
  /** Each row's fold, from 0. */
  folds: Int32Array;
}

/** Categories are their own bins. Numbers get quantile bins, unless they have few values. Bin 0 holds the blanks. */
export function binned(column: Column): Binned {
  if (column.kind === 'text') {
    const places = new Map([[-1, 0]]);
    const bins = column.codes.map((code) => places.get(code) ?? places.set(code, places.size).size - 1);
    return { bins, count: places.size };
  }
  const { values } = column;
  const sorted = present(values).sort();
  const distinct = sorted.filter((value, at) => value !== sorted[at - 1]);
  const size = Math.min(MAX_BINS, Math.ceil(Math.sqrt(sorted.length) / 2));
  const tops =
    distinct.length <= Math.max(MAX_BINS, Math.sqrt(sorted.length))
      ? distinct
      : new Float64Array(size).map((_, at) => sorted[Math.ceil(((at + 1) * sorted.length) / size) - 1]);
  const bins = new Int32Array(values.length).map((_, row) =>
    Number.isNaN(values[row]) ? 0 : 1 + countBelow(tops, values[row]),
  );
  return { bins, count: tops.length + 1 };
}

/** The weight of each bin, and that of the group's rows in it. */
interface Counts {
  all: Float64Array;
  members: Float64Array;
}

export interface FoldCounts {
  held: Counts;
  /** Of the other folds. */
  learned: Counts;
}

export function countByFold({ bins, count }: Binned, { truth, weights, folds }: Membership): FoldCounts[] {
  const empty = (): Counts => ({ all: new Float64Array(count), members: new Float64Array(count) });
  const [whole, parts] = [empty(), Array.from({ length: FOLDS }, empty)];
  for (let row = 0; row < bins.length; row++) {
    const { all, members } = parts[folds[row]];
    all[bins[row]] += weights[row];
    members[bins[row]] += weights[row] * truth[row];
    whole.all[bins[row]] += weights[row];
    whole.members[bins[row]] += weights[row] * truth[row];
  }
  const rest = (held: Counts, key: keyof Counts): Float64Array => whole[key].map((one, bin) => one - held[key][bin]);
  return parts.map((held) => ({ held, learned: { all: rest(held, 'all'), members: rest(held, 'members') } }));
}

export const areaOf = (scores: Float64Array, truth: Float64Array, weights: Float64Array): number | null =>
  rankedTotals(rank(scores, truth, 1, weights)).auc;

/** Folds are ranked apart, because each has scores of its own. Pooled, they would give noise an AUC under a half. */
function meanArea(folds: readonly [scores: Float64Array, truth: Float64Array, weights: Float64Array][]): number {
  let [total, pairs] = [0, 0];
  for (const [scores, truth, weights] of folds) {
    const members = sum(weights.map((weight, at) => weight * truth[at]));
    const count = members * (sum(weights) - members);
    total += count * (areaOf(scores, truth, weights) ?? 0.5);
    pairs += count;
  }
  return pairs > 0 ? total / pairs : 0.5;
}

/** The AUC of one feature. Each bin is ranked as two rows: its members, and its other rows. */
export const areaOfBins = (counts: readonly FoldCounts[]): number =>
  meanArea(
    counts.map(({ held, learned: { all, members } }) => {
      const share = sum(members) / sum(all) || 0;
      const twice = (of: (bin: number, isMember: number) => number): Float64Array =>
        new Float64Array(2 * all.length).map((_, at) => of(at >> 1, at & 1));
      return [
        twice((bin) => (members[bin] - share * all[bin]) / (all[bin] + PRIOR_ROWS)),
        twice((_, isMember) => isMember),
        twice((bin, isMember) => (isMember ? held.members[bin] : Math.max(0, held.all[bin] - held.members[bin]))),
      ];
    }),
  );

/** Pearson's chi-squared, in standard deviations above what noise gives. */
export function signalOf({ all, members }: Counts): number {
  const share = sum(members) / sum(all);
  const terms = all.map((weight, bin) => (weight > 1e-9 ? (members[bin] - share * weight) ** 2 / weight : 0));
  const freedom = all.filter((weight) => weight > 1e-9).length - 1;
  return (sum(terms) / (share * (1 - share)) - freedom) / Math.sqrt(2 * freedom) || 0;
}

/** Fits one effect for each bin of each feature by least squares, in turns (backfitting). It scores every row. */
function additiveScores(terms: readonly Binned[], truth: Float64Array, weights: Float64Array): Float64Array {
  const scores = new Float64Array(truth.length).fill(
    sum(weights.map((one, row) => one * truth[row])) / sum(weights) || 0,
  );
  const effects = terms.map(({ count }) => new Float64Array(count));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const [at, { bins, count }] of terms.entries()) {
      const [before, totals, sizes] = [effects[at], new Float64Array(count), new Float64Array(count)];
      for (let row = 0; row < bins.length; row++) {
        totals[bins[row]] += weights[row] * (truth[row] - scores[row] + before[bins[row]]);
        sizes[bins[row]] += weights[row];
      }
      const after = totals.map((total, bin) => total / (sizes[bin] + PRIOR_ROWS));
      for (let row = 0; row < bins.length; row++) scores[row] += after[bins[row]] - before[bins[row]];
      effects[at] = after;
    }
  }
  return scores;
}

/** The AUC of all features together. `signals` has, for each feature, its signal in the rows that each fold learns from. */
export function areaTogether(
  features: readonly Binned[],
  signals: readonly (readonly number[])[],
  { truth, weights, folds }: Membership,
): number {
  return meanArea(
    Array.from({ length: FOLDS }, (_, fold) => {
      const terms = [...features.keys()]
        .filter((at) => signals[at][fold] > MIN_SIGNAL)
        .sort((a, b) => signals[b][fold] - signals[a][fold])
        .slice(0, MAX_TERMS);
      const learned = weights.map((weight, row) => (folds[row] === fold ? 0 : weight));
      const scores = additiveScores(
        terms.map((at) => features[at]),
        truth,
        learned,
      );
      const held = rowsWhere(truth.length, (row) => folds[row] === fold);
      return [takeValues(scores, held), takeValues(truth, held), takeValues(weights, held)];
    }),
  );
}
