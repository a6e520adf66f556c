// Tests each run against the best. If all runs are equally good, the chance that any is called "worse" is 5%, whatever their number.

import { fingerprint } from '../../core/codec.js';
import { isScoredInSample, measurementOf } from '../../core/task.js';
import { type Interval, riskOfEachPair } from '../../metrics/intervals.js';
import { lossOf } from '../../metrics/metrics.js';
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
}

type Tested = Required<RunWithSpread>;

export const UNPAIRED = { difference: null, differenceInterval: null };

/** Metrics of training rows have no sampling error to test against. Those within this share of the best are a tie. */
const IN_SAMPLE_TIE = 0.005;
/** A difference below this share of the metric is only rounding. */
const ROUNDING = 1e-9;
/** With fewer `decidingRows`, the bootstrap says too little about new rows. */
const MIN_DECIDING_ROWS = 20;

/** The verdict on a run that cannot be tested. Undefined if it can be. */
function withoutTest({ run, spread }: RunWithSpread, best: RunWithSpread, metric: string): Judgement | undefined {
  if (isScoredInSample(best.run)) {
    const bestValue = Number(best.run.metrics[metric]);
    const difference = Number(run.metrics[metric]) - bestValue;
    const close = Math.abs(difference) <= IN_SAMPLE_TIE * Math.abs(bestValue);
    return { difference, differenceInterval: null, verdict: close ? 'tie' : 'worse' };
  }
  if (!spread || !best.spread) {
    const reason = `${spread ? "the best run's" : 'its'} held-out predictions are not available`;
    return { ...UNPAIRED, verdict: 'not-comparable', reason };
  }
  if (spread.pairing !== best.spread.pairing) {
    return { ...UNPAIRED, verdict: 'not-comparable', reason: 'different held-out rows' };
  }
  const { value, interval } = pairedDifference(spread, best.spread);
  const fewRows = (best.spread.decidingRows ?? Number.POSITIVE_INFINITY) < MIN_DECIDING_ROWS;
  if (interval && !fewRows) return undefined;
  const few = fewRows || spread.method === 'bootstrap' ? 'rows' : `${measurementOf(run).repeat}s`;
  const difference = Number.isFinite(value) ? value : null;
  return { difference, differenceInterval: null, verdict: 'tie', reason: `too few ${few} to tell` };
}

function test(other: Tested, best: Tested, metric: string, risk: number): Judgement {
  const { value, interval } = pairedDifference(other.spread, best.spread, risk);
  const losses = ({ run, spread }: Tested): Spread => ({ ...spread, values: spread.values.map(lossOf(run, metric)) });
  const minGap = pairedDifference(losses(other), losses(best), risk).interval?.low ?? 0;
  const isWorse = minGap > ROUNDING * Math.abs(Number(best.run.metrics[metric]));
  return { difference: value, differenceInterval: interval, verdict: isWorse ? 'worse' : 'tie' };
}

/**
 * Gives a verdict on each of `others`. The best was picked from all the runs, so this uses Tukey's range test. Runs that
 * it finds worse are removed, and the rest are tested again as a smaller set, as in Holm's method (1979).
 */
export function judge(best: RunWithSpread, others: readonly RunWithSpread[], metric: string): Judgement[] {
  const judgements = new Map(others.map((other) => [other, withoutTest(other, best, metric)]));
  let left = others.filter((other) => !judgements.get(other)) as Tested[];
  while (left.length > 0) {
    // Runs with identical results count once: repeating an experiment adds no chance of a false "worse".
    const distinct = new Set([best as Tested, ...left].map(({ spread }) => fingerprint(spread.values)));
    const risk = riskOfEachPair(distinct.size);
    for (const other of left) judgements.set(other, test(other, best as Tested, metric, risk));
    const tied = left.filter((other) => judgements.get(other)?.verdict === 'tie');
    left = tied.length < left.length ? tied : [];
  }
  return others.map((other) => judgements.get(other) as Judgement);
}
