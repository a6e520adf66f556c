// Tests each run against the best. If all runs are equally good, the chance that any is called "worse" is 5%, whatever their number.

import { fingerprint } from '../../core/codec.js';
import { isScoredInSample, measurementOf } from '../../core/task.js';
import { criticalT, type Interval, riskOfEachPair } from '../../metrics/intervals.js';
import { lossOf } from '../../metrics/metrics.js';
import { sampleVariance } from '../../numeric/stats.js';
import type { RunRecord } from '../store/record.js';
import { pairedDifference, type Spread } from './intervals.js';

export type Verdict = 'best' | 'worse' | 'tie' | 'not-comparable';

export interface Judgement {
  /** This run's metric minus the best run's. Null for the best run, and for one that is not comparable. */
  difference: number | null;
  /** Widened for the number of runs, so that it excludes 0 exactly when the verdict is "worse". */
  differenceInterval: Interval | null;
  verdict: Verdict;
  /** Why the run is not comparable, or why its verdict has no interval. */
  reason?: string;
}

/** A run, and the spread of the metric that ranks it. */
export interface RunWithSpread {
  run: RunRecord;
  spread?: Spread;
  /** The best run's spread over the rows that it shares with this one. Default: the best run's own. */
  against?: Spread;
  /** Where the spreads are means over seeds on fixed rows: the difference under each seed. */
  bySeed?: readonly number[];
}

type Tested = RunWithSpread & Record<'spread' | 'against', Spread>;

export const UNPAIRED = { difference: null, differenceInterval: null };

/** Metrics of training rows have no sampling error to test against. Those within this share of the best are a tie. */
const IN_SAMPLE_TIE = 0.005;
/** A difference below this share of the metric is only rounding. */
const ROUNDING = 1e-9;
/** With fewer `decidingRows`, the bootstrap says too little about new rows. */
const MIN_DECIDING_ROWS = 20;

/** The verdict on a run that cannot be tested. Undefined if it can be. */
function withoutTest({ run, spread, against }: RunWithSpread, best: RunRecord, metric: string): Judgement | undefined {
  if (isScoredInSample(best)) {
    const bestValue = Number(best.metrics[metric]);
    const difference = Number(run.metrics[metric]) - bestValue;
    const close = Math.abs(difference) <= IN_SAMPLE_TIE * Math.abs(bestValue);
    return { difference, differenceInterval: null, verdict: close ? 'tie' : 'worse' };
  }
  if (!spread || !against) {
    const reason = `${spread ? "the best run's" : 'its'} held-out predictions are not available`;
    return { ...UNPAIRED, verdict: 'not-comparable', reason };
  }
  if (spread.pairing !== against.pairing) {
    return { ...UNPAIRED, verdict: 'not-comparable', reason: 'different held-out rows' };
  }
  const { value, interval } = pairedDifference(spread, against);
  const fewRows = (against.decidingRows ?? Number.POSITIVE_INFINITY) < MIN_DECIDING_ROWS;
  if (interval && !fewRows) return undefined;
  const few = fewRows || spread.method === 'bootstrap' ? 'rows' : `${measurementOf(run).repeat}s`;
  const difference = Number.isFinite(value) ? value : null;
  return { difference, differenceInterval: null, verdict: 'tie', reason: `too few ${few} to tell` };
}

/** Adds the uncertainty of a mean over a few seeds to that of the rows. */
function widened(
  { value, interval }: ReturnType<typeof pairedDifference>,
  bySeed: Tested['bySeed'],
  risk: number,
): Interval | null {
  if (!interval || !bySeed || bySeed.length < 2) return interval;
  const margin = criticalT(bySeed.length - 1, risk) * Math.sqrt(sampleVariance(bySeed) / bySeed.length);
  return {
    low: value - Math.hypot(value - interval.low, margin),
    high: value + Math.hypot(interval.high - value, margin),
  };
}

function test({ run, spread, against, bySeed }: Tested, best: RunRecord, metric: string, risk: number): Judgement {
  const gap = pairedDifference(spread, against, risk);
  const losses = (of: RunRecord, own: Spread): Spread => ({ ...own, values: own.values.map(lossOf(of, metric)) });
  const lost = widened(pairedDifference(losses(run, spread), losses(best, against), risk), bySeed, risk);
  const rounding = ROUNDING * Math.abs(Number(best.metrics[metric]));
  const figures = { difference: gap.value, differenceInterval: widened(gap, bySeed, risk) };
  // The same scores, added up in another order, differ in their last digits.
  if (lost && Math.max(Math.abs(lost.low), Math.abs(lost.high)) <= rounding)
    return { difference: 0, differenceInterval: { low: 0, high: 0 }, verdict: 'tie' };
  if ((lost?.high ?? 0) < -rounding)
    return { ...figures, verdict: 'tie', reason: 'it leads on these rows, but trails another run on others' };
  return { ...figures, verdict: (lost?.low ?? 0) > rounding ? 'worse' : 'tie' };
}

/**
 * Gives a verdict on each of `given`. The best was picked from all the runs, so this uses Tukey's range test. Runs that
 * it finds worse are removed, and the rest are tested again as a smaller set, as in Holm's method (1979).
 */
export function judge(best: RunWithSpread, given: readonly RunWithSpread[], metric: string): Judgement[] {
  const others = given.map((other) => ({ against: best.spread, ...other }));
  const judgements = new Map<RunWithSpread, Judgement | undefined>(
    others.map((other) => [other, withoutTest(other, best.run, metric)]),
  );
  let left = others.filter((other) => !judgements.get(other)) as Tested[];
  while (left.length > 0) {
    // Runs with identical results count once: repeating an experiment adds no chance of a false "worse".
    const results = left.map(({ spread, against }) => [fingerprint(spread.values), fingerprint(against.values)]);
    const distinct = new Set(results.flatMap(([own, ofBest]) => (own === ofBest ? [] : own)));
    const risk = riskOfEachPair(distinct.size + 1);
    for (const other of left) judgements.set(other, test(other, best.run, metric, risk));
    const tied = left.filter((other) => judgements.get(other)?.verdict === 'tie');
    left = tied.length < left.length ? tied : [];
  }
  return others.map((other) => judgements.get(other) as Judgement);
}
