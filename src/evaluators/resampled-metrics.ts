import { countBelow, extent, mean } from '../numeric/stats.js';
import type { Bootstrap } from './bootstrap.js';
import type { Scored } from './metrics.js';
import { type RankingMetrics, rank, rankingMetrics } from './ranking.js';

const LEAST_PROBABILITY = 1e-15;

export interface Costs {
  falsePositive: number;
  falseNegative: number;
}

/** A metric in every resample; NaN where it is undefined. */
export interface Resampled {
  draws: Float64Array;
  /** For a share: how many rows decide it. */
  trials?: number;
}

/** Each measure is worked out only when it is asked for. */
export type Measures = Record<string, (() => Resampled) | undefined>;

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

const ratio = (parts: Float64Array, wholes: Float64Array): Float64Array => parts.map((part, i) => part / wholes[i]);

export function regressionMeasures({ truth, predicted }: Scored, bootstrap: Bootstrap): Measures {
  const rows = bootstrap.totals(() => 1);
  const average = (valueOfRow: (row: number) => number): Float64Array => ratio(bootstrap.totals(valueOfRow), rows);
  const squared = once(() => average((row) => (predicted[row] - truth[row]) ** 2));
  return {
    rmse: () => ({ draws: squared().map(Math.sqrt) }),
    mae: () => ({ draws: average((row) => Math.abs(predicted[row] - truth[row])) }),
    mape: () => ({ draws: average((row) => Math.abs((predicted[row] - truth[row]) / truth[row])) }),
    r2: () => {
      const centre = mean(truth);
      const shifts = average((row) => truth[row] - centre);
      const squares = average((row) => (truth[row] - centre) ** 2);
      // A resample whose true values are all equal has a variance of rounding noise.
      const variances = squares.map((square, i) =>
        square - shifts[i] ** 2 > 1e-12 * square ? square - shifts[i] ** 2 : 0,
      );
      return { draws: ratio(squared(), variances).map((unexplained) => 1 - unexplained) };
    },
  };
}

/** For each row, its place among the distinct scores, highest first; and the counts at or above each place. */
function ranked(
  scores: Float64Array,
  truth: Float64Array,
  positive: number,
): ReturnType<typeof rank> & { placeOfRow: Int32Array } {
  const ranking = rank(scores, truth, positive);
  const ascending = ranking.thresholds.toReversed();
  const placeOfRow = new Int32Array(scores.length);
  for (let row = 0; row < scores.length; row++)
    placeOfRow[row] = ascending.length - 1 - countBelow(ascending, scores[row]);
  return { ...ranking, placeOfRow };
}

/** AUC is the mean of DeLong's placement values over either class, so resampling those needs no further sorting. */
function areaDraws(scores: Float64Array, truth: Float64Array, positive: number, bootstrap: Bootstrap): Float64Array {
  const { placeOfRow, truePositives, falsePositives, positives, negatives } = ranked(scores, truth, positive);
  const above = (counts: Float64Array, place: number): number =>
    (counts[place] + (place > 0 ? counts[place - 1] : 0)) / 2;
  const isPositive = (row: number): boolean => truth[row] === positive;
  const ofPositives = ratio(
    bootstrap.totals((row) => (isPositive(row) ? 1 - above(falsePositives, placeOfRow[row]) / negatives : 0)),
    bootstrap.totals((row) => (isPositive(row) ? 1 : 0)),
  );
  const ofNegatives = ratio(
    bootstrap.totals((row) => (isPositive(row) ? 0 : above(truePositives, placeOfRow[row]) / positives)),
    bootstrap.totals((row) => (isPositive(row) ? 0 : 1)),
  );
  return ofPositives.map((value, i) => value + ofNegatives[i] - ofPositives[0]);
}

/** Sorts once, then counts each resample's rows by their weights. */
function curveDraws(
  metric: keyof RankingMetrics,
  scores: Float64Array,
  truth: Float64Array,
  bootstrap: Bootstrap,
): Float64Array {
  const { placeOfRow, thresholds } = ranked(scores, truth, 1);
  const { unitOfRow } = bootstrap;
  const [yes, no] = [new Float64Array(thresholds.length), new Float64Array(thresholds.length)];
  return bootstrap.draws((weights) => {
    yes.fill(0);
    no.fill(0);
    for (let row = 0; row < truth.length; row++) {
      yes[placeOfRow[row]] += truth[row] * weights[unitOfRow[row]];
      no[placeOfRow[row]] += (1 - truth[row]) * weights[unitOfRow[row]];
    }
    let [positives, negatives, first] = [0, 0, 0];
    for (let place = 0; place < yes.length; place++) {
      positives += yes[place];
      negatives += no[place];
      yes[place] = positives;
      no[place] = negatives;
      if (positives + negatives === 0) first = place + 1;
    }
    const counts = { truePositives: yes.subarray(first), falsePositives: no.subarray(first) };
    return rankingMetrics({ thresholds, ...counts, positives, negatives })[metric] ?? Number.NaN;
  });
}

function scoreMeasures({ truth, scores = [] }: Scored, bootstrap: Bootstrap, rows: Float64Array): Measures {
  const counted = scores.length === 2 ? [1] : [...scores.keys()];
  const curve = (metric: keyof RankingMetrics) => (): Resampled => ({
    draws: curveDraws(metric, scores[1], truth, bootstrap),
  });
  const average = (valueOfRow: (row: number) => number): Resampled => ({
    draws: ratio(bootstrap.totals(valueOfRow), rows),
  });
  const chanceOfTruth = (row: number): number =>
    Math.min(Math.max(scores[truth[row]][row], LEAST_PROBABILITY), 1 - LEAST_PROBABILITY);
  return {
    auc: () => {
      const areas = counted
        .map((k) => areaDraws(scores[k], truth, k, bootstrap))
        .filter((draws) => !Number.isNaN(draws[0]));
      const draws = bootstrap.draws((_, i) => mean(areas.map((area) => area[i]).filter(Number.isFinite)));
      const ones = truth.reduce((count, value) => count + (value === 1 ? 1 : 0), 0);
      return { draws, trials: scores.length === 2 ? Math.min(ones, truth.length - ones) : truth.length };
    },
    ...(scores.length === 2 && { prAuc: curve('prAuc'), averagePrecision: curve('averagePrecision'), ks: curve('ks') }),
    logLoss: () => average((row) => -Math.log(chanceOfTruth(row))),
    brier: () =>
      average((row) => counted.reduce((total, k) => total + (scores[k][row] - (truth[row] === k ? 1 : 0)) ** 2, 0)),
  };
}

export function classificationMeasures(scored: Scored, bootstrap: Bootstrap, costs?: Costs): Measures {
  const { truth, predicted, scores } = scored;
  const classCount = scores?.length ?? Math.max(1, extent(truth)[1], extent(predicted)[1]) + 1;
  const rows = bootstrap.totals(() => 1);
  const count = (test: (row: number) => boolean): Float64Array => bootstrap.totals((row) => (test(row) ? 1 : 0));
  const classes = once(() =>
    (classCount === 2 ? [1] : Array.from({ length: classCount }, (_, k) => k)).map((k) => ({
      right: count((row) => truth[row] === k && predicted[row] === k),
      actual: count((row) => truth[row] === k),
      called: count((row) => predicted[row] === k),
    })),
  );
  /** The right calls as a share of `whole`: for the positive class of two, or else averaged by class size. */
  const share = (whole: (actual: number, called: number) => number) => (): Resampled => {
    const of = ({ right, actual, called }: ReturnType<typeof classes>[number], i: number): number =>
      right[i] / whole(actual[i], called[i]);
    if (classCount > 2) {
      const weighted = (i: number): number =>
        classes().reduce((total, one) => total + (of(one, i) || 0) * one.actual[i], 0);
      return { draws: rows.map((all, i) => weighted(i) / all), trials: truth.length };
    }
    const [positive] = classes();
    return { draws: rows.map((_, i) => of(positive, i)), trials: whole(positive.actual[0], positive.called[0]) };
  };
  const costOfRow = (row: number): number =>
    !costs || truth[row] === predicted[row] ? 0 : truth[row] === 1 ? costs.falseNegative : costs.falsePositive;
  return {
    accuracy: () => ({
      draws: ratio(
        count((row) => truth[row] === predicted[row]),
        rows,
      ),
      trials: truth.length,
    }),
    precision: share((_, called) => called),
    recall: share((actual) => actual),
    f1: share((actual, called) => (actual + called) / 2),
    cost: costs && (() => ({ draws: ratio(bootstrap.totals(costOfRow), rows) })),
    ...(scores && scoreMeasures(scored, bootstrap, rows)),
  };
}
